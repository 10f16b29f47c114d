//! Timing whole processes, side by side.
#![allow(unused, reason = "each benchmark uses its own share of this")]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use serde_json::Value;
use tempfile::TempDir;

pub fn repository(path: &str) -> String {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path).display().to_string()
}

/// Runs a command to its end, and gives its seconds and what it printed.
pub fn timed(command: &mut Command) -> (f64, String) {
    let clock = Instant::now();
    let output = command.output().unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}"));
    assert!(output.status.success(), "{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr));
    (clock.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn groundshock() -> Command {
    Command::new(env!("CARGO_BIN_EXE_groundshock"))
}

/// One of the peers in this folder, on one thread. `PYTHON` names the interpreter, if that is not `python3`.
pub fn peer(script: &str) -> Command {
    let mut command = Command::new(std::env::var("PYTHON").unwrap_or("python3".to_owned()));
    command.arg(repository(&format!("benches/{script}"))).env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
    command
}

/// One column of a table of numbers.
pub fn column(path: &Path, index: usize) -> Vec<f64> {
    let number = |line: &str| line.split(',').nth(index).unwrap().parse().unwrap();
    std::fs::read_to_string(path).unwrap().lines().skip(1).map(number).collect()
}

/// The model that the peers solve.
pub const PEERS_MODEL: &str = "tests/data/reference/opensees-mises.toml";

/// A model of the repository, with no frames and on one thread unless told otherwise.
#[derive(Clone)]
pub struct Job {
    pub program: PathBuf,
    pub model: String,
    pub settings: Vec<String>,
    pub threads: usize,
}

pub struct Timing {
    /// Of the whole process.
    pub seconds: f64,
    pub summary: Value,
    pub folder: TempDir,
}

impl Timing {
    pub fn number(&self, pointer: &str) -> f64 {
        self.summary.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }

    /// The most by which its first probe differs from a peer's value after each step, over the peak. It must be small.
    pub fn misfit(&self, expected: &[f64]) -> f64 {
        let found = column(&self.folder.path().join("history.csv"), 1);
        let peak = expected.iter().fold(0.0, |most, value| value.abs().max(most));
        let misfit = expected.iter().zip(&found[1..]).fold(0.0, |most, (a, b)| (a - b).abs().max(most)) / peak;
        assert!(found.len() == expected.len() + 1 && misfit < 1e-4, "the answers differ by {misfit} of the peak");
        misfit
    }

    /// All the time of the steps, without any factorisation, over the iterations.
    pub fn seconds_an_iteration(&self) -> f64 {
        (self.number("/timings/total") - self.number("/timings/setup") - self.number("/timings/factorizing"))
            / self.number("/iterations")
    }
}

impl Job {
    pub fn new(model: &str) -> Job {
        Job {
            program: env!("CARGO_BIN_EXE_groundshock").into(),
            model: repository(model),
            settings: vec!["output.frames=0".to_owned()],
            threads: 1,
        }
    }

    pub fn set(mut self, setting: impl Into<String>) -> Job {
        self.settings.push(setting.into());
        self
    }

    /// The tank with its 2 mm pipe, at some fineness.
    pub fn tank(self, around: usize, rings: usize) -> Job {
        let size = "width = 0.5, depth = 0.6, cover = 0.2, outer_diameter = 0.1, wall = 0.002";
        self.set(format!("mesh={{ generator = 'buried-pipe', {size}, around = {around}, rings = {rings} }}"))
    }

    pub fn steps(self, steps: usize) -> Job {
        self.set(format!("stages.0.duration={}e-5", 6 * steps))
    }

    pub fn command(&self, name: &str) -> Command {
        let mut command = Command::new(&self.program);
        command.args([name, &self.model]).args(self.settings.iter().flat_map(|setting| ["--set", setting]));
        command
    }

    pub fn run(&self) -> Timing {
        let folder = TempDir::new().unwrap();
        let (seconds, _) = timed(
            self.command("run")
                .args(["--quiet", "--threads", &self.threads.to_string(), "--output"])
                .arg(folder.path()),
        );
        let summary = serde_json::from_slice(&std::fs::read(folder.path().join("summary.json")).unwrap()).unwrap();
        Timing { seconds, summary, folder }
    }
}

/// Runs the jobs in turn, `rounds` times over, and keeps the median run of each.
pub fn side_by_side<const N: usize>(jobs: [&Job; N], rounds: usize) -> [Timing; N] {
    let mut runs: [Vec<Timing>; N] = std::array::from_fn(|_| Vec::new());
    for _ in 0..rounds {
        runs.iter_mut().zip(jobs).for_each(|(runs, job)| runs.push(job.run()));
        // Frames can be large, and only the tables are looked at.
        runs.iter().flatten().for_each(|run| drop(std::fs::remove_dir_all(run.folder.path().join("frames"))));
    }
    runs.map(|mut runs| {
        runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        runs.swap_remove(rounds / 2)
    })
}

/// Runs the parts that the command line names, or all of them.
pub fn run_parts(parts: &[(&str, fn())]) {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    parts.iter().filter(|part| wanted.is_empty() || wanted.iter().any(|name| name == part.0)).for_each(|part| part.1());
}

pub fn report(measure: &str, found: String, target: &str, is_met: bool) {
    println!("{measure}\n    {found}\n    target {target}: {}", if is_met { "met" } else { "MISSED" });
}
