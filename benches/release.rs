//! Groundshock against its release of format 1, which is built from its commit.
//!
//!     cargo bench --bench release

mod harness;

use std::path::{Path, PathBuf};
use std::process::Command;

use harness::*;

const RELEASED_COMMIT: &str = "74c42d6";

fn build_release() -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(RELEASED_COMMIT);
    if !folder.exists() {
        timed(Command::new("git").args(["clone", "--quiet", "--no-checkout", &repository("")]).arg(&folder));
    }
    timed(Command::new("git").args(["checkout", "--quiet", RELEASED_COMMIT]).current_dir(&folder));
    timed(
        Command::new("cargo").args(["build", "--release", "--locked", "--target-dir", "target"]).current_dir(&folder),
    );
    folder.join("target/release/groundshock")
}

/// A ramp, which any step follows exactly.
fn long_record(folder: &Path) -> PathBuf {
    let row = |index: u32| format!("{:.6e},{:.6e}\n", f64::from(index) * 1e-5, f64::from(index) * 1e-6);
    let path = folder.join("record.csv");
    std::fs::write(&path, format!("Time (ms),Share\n{}", (0..1_000_000).map(row).collect::<String>())).unwrap();
    path
}

fn main() {
    let program = build_release();
    let tank = || Job::new("tests/data/tanks/flexible-pipe.toml").set("format=1");
    let folder = tempfile::tempdir().unwrap();
    let record = format!("curves.pulse={{ file = '{}' }}", long_record(folder.path()).display());
    let races = [
        ("The flexible pipe, with its frames", tank().set("output.frames=100"), 41),
        ("The same without frames", tank(), 41),
        ("5,440 elements, 100 steps", tank().tank(128, 40).steps(100), 9),
        ("A record of a million rows, and one step", tank().set(record).steps(1), 5),
    ];
    for (name, job, rounds) in races {
        let released = Job { program: program.clone(), ..job.clone() };
        let [now, then] = side_by_side([&job, &released], rounds);
        let lowest = |run: &Timing| run.number("/peaks/crown.uy/min");
        assert!((lowest(&now) / lowest(&then) - 1.0).abs() < 1e-3, "the answers differ");
        let ratio = now.seconds / then.seconds;
        let figures = format!("{:.3} s against {:.3} s: {ratio:.2} times", now.seconds, then.seconds);
        report(name, figures, "1.05 times", ratio <= 1.05);
    }
}
