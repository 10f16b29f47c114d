//! `opensees-mises` in Groundshock and in OpenSees: whole processes, one thread, no frames, the same answer.
//!
//!     cargo bench --bench opensees [-- small large]
//!
//! It needs `pip install openseespy`. `PYTHON` names the interpreter, if that is not `python3`.

mod harness;

use std::path::Path;
use std::process::Command;

use harness::*;

fn peer() -> Command {
    let mut command = Command::new(std::env::var("PYTHON").unwrap_or("python3".to_owned()));
    command.arg(repository("benches/opensees_peer.py")).env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
    command
}

/// One column of a table of numbers.
fn column(path: &Path, index: usize) -> Vec<f64> {
    std::fs::read_to_string(path)
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| line.split(',').nth(index).unwrap().parse().unwrap())
        .collect()
}

fn race(job: Job, steps: usize) {
    let (job, folder) = (job.steps(steps), tempfile::tempdir().unwrap());
    let [mesh, deck, answer] = ["mesh.msh", "deck.json", "answer.csv"].map(|name| folder.path().join(name));
    timed(job.command("mesh").arg("--output").arg(&mesh));
    timed(peer().arg("prepare").args([&mesh, &deck]));
    let (theirs, _) = timed(peer().arg("run").arg(&deck).arg(steps.to_string()).arg(&answer));
    let [ours] = side_by_side([&job], 5);

    let (expected, found) = (column(&answer, 1), column(&ours.folder.path().join("history.csv"), 1));
    let peak = expected.iter().fold(0.0, |most, value| value.abs().max(most));
    let misfit = expected.iter().zip(&found[1..]).fold(0.0, |most, (a, b)| (a - b).abs().max(most)) / peak;
    assert!(found.len() == steps + 1 && misfit < 1e-4, "the answers differ by {misfit} of the peak");
    let figures = format!(
        "OpenSees {theirs:.1} s in {} iterations; Groundshock {:.3} s in {}; {:.0} times faster; the answers differ by {misfit:.0e} of the peak",
        column(&answer, 2)[steps - 1],
        ours.seconds,
        ours.number("/iterations"),
        theirs / ours.seconds,
    );
    report(
        &format!("Against OpenSees, {} elements, {steps} steps", ours.number("/elements")),
        figures,
        "50 times",
        theirs > 50.0 * ours.seconds,
    );
}

fn main() {
    const MODEL: &str = "tests/data/reference/opensees-mises.toml";
    // In 60 steps the wave has reached the crown, so that there is an answer to compare.
    run_parts(&[("small", || race(Job::new(MODEL), 300)), ("large", || race(Job::new(MODEL).tank(128, 40), 60))]);
}
