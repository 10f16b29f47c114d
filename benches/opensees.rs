//! `opensees-mises` in Groundshock and in OpenSees: whole processes, one thread, no frames, the same answer.
//!
//!     cargo bench --bench opensees [-- small large]
//!
//! It needs `pip install openseespy`. `PYTHON` names the interpreter, if that is not `python3`.

mod harness;

use harness::*;

fn race(job: Job, steps: usize, target: f64) {
    let (job, folder) = (job.steps(steps), tempfile::tempdir().unwrap());
    let [mesh, deck, answer] = ["mesh.msh", "deck.json", "answer.csv"].map(|name| folder.path().join(name));
    timed(job.command("mesh").arg("--output").arg(&mesh));
    timed(peer("opensees_peer.py").arg("prepare").args([&mesh, &deck]));
    let (theirs, _) = timed(peer("opensees_peer.py").arg("run").arg(&deck).arg(steps.to_string()).arg(&answer));
    let [ours] = side_by_side([&job], 5);

    let misfit = ours.misfit(&column(&answer, 1));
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
        &format!("{target} times"),
        theirs > target * ours.seconds,
    );
}

fn main() {
    // In 60 steps the wave has reached the crown, so that there is an answer to compare.
    run_parts(&[
        ("small", || race(Job::new(PEERS_MODEL), 300, 150.0)),
        ("large", || race(Job::new(PEERS_MODEL).tank(128, 40), 60, 100.0)),
    ]);
}
