//! `opensees-mises` in Groundshock and in a SciPy script: whole processes, one thread, no frames, the same answer.
//!
//!     cargo bench --bench script [-- short long large]
//!
//! It needs `pip install scipy`. `PYTHON` names the interpreter, if that is not `python3`.

mod harness;

use harness::*;

fn race(around: usize, rings: usize, steps: usize) {
    let (job, folder) = (Job::new(PEERS_MODEL).tank(around, rings).steps(steps), tempfile::tempdir().unwrap());
    let mesh = folder.path().join("mesh.msh");
    timed(job.command("mesh").arg("--output").arg(&mesh));
    let (theirs, printed) = timed(peer("scipy_peer.py").arg(&mesh).arg(steps.to_string()));
    let [ours] = side_by_side([&job], 5);
    let misfit = ours.misfit(&printed.lines().map(|line| line.parse().unwrap()).collect::<Vec<f64>>());
    let figures = format!(
        "the script {theirs:.1} s; Groundshock {:.3} s in {} iterations; {:.1} times faster; the answers differ by {misfit:.0e} of the peak",
        ours.seconds,
        ours.number("/iterations"),
        theirs / ours.seconds,
    );
    let measure = format!("Against the script, {} elements, {steps} steps", ours.number("/elements"));
    report(&measure, figures, "10 times", theirs > 10.0 * ours.seconds);
}

fn main() {
    // In 60 steps the wave has reached the crown, and the ground below is still. In 300 all of it moves.
    run_parts(&[("short", || race(128, 40, 60)), ("long", || race(128, 40, 300)), ("large", || race(256, 80, 60))]);
}
