//! Three constants of the shock-tube clay, from made-up records: those of a finer mesh and step, with noise added.
//!
//!     cargo bench --bench calibration

mod harness;

use std::f64::consts::TAU;
use std::path::Path;

use fastrand::Rng;
use harness::*;

const MODEL: &str = "tests/data/tanks/flexible-pipe.toml";

/// Each with the value that makes the records, and the factor by which its start is off.
const UNKNOWNS: [(&str, f64, f64); 3] = [
    ("materials.clay.young", 2.3e6, 3.0),
    ("materials.clay.hardening.w", 0.021, 1.0 / 3.0),
    ("damping.ratio", 0.15, 3.0),
];

/// The bounds reach this factor below the start and above it, as far as the model allows.
const REACH: f64 = 5.0;

const GAUGES: &str = "probes=[{ name = 'crown', at = [0, -0.2], record = 'uy' }, \
                      { name = 'surface', at = [0.15, 0], record = 'uy' }, { name = 'cell', at = [0.15, -0.4], record = 'syy' }]";
const RECORDS: [(&str, &str); 3] = [("crown", "uy"), ("surface", "uy"), ("cell", "syy")];

/// Its deviation as a share of each record's peak, and the share of it that lasts from one sample to the next.
const NOISE: f64 = 0.02;
const MEMORY: f64 = 0.9;

fn column(path: &Path, name: &str) -> Vec<f64> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let index = reader.headers().unwrap().iter().position(|heading| heading == name).unwrap();
    reader.records().map(|row| row.unwrap()[index].parse().unwrap()).collect()
}

fn noisy(times: &[f64], values: &[f64], random: &mut Rng) -> String {
    let peak = values.iter().fold(0.0, |most, value| value.abs().max(most));
    let mut normal = || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
    let mut noise = normal();
    let row = |(time, value): (&f64, &f64)| {
        noise = MEMORY * noise + (1.0 - MEMORY * MEMORY).sqrt() * normal();
        format!("{time},{}\n", value + NOISE * peak * noise)
    };
    times.iter().zip(values).map(row).collect()
}

fn main() {
    let finer = Job::new(MODEL).set("format=2").set(GAUGES).set("mesh.refinement=2").set("stages.shot.step=0.03 ms");
    let truth = UNKNOWNS.iter().fold(finer, |job, (key, value, _)| job.set(format!("{key}={value}"))).run();
    let (folder, mut random) = (truth.folder.path(), Rng::with_seed(1));
    let history = folder.join("history.csv");

    let mut settings = vec!["format=2".to_owned(), GAUGES.to_owned()];
    for (gauge, reading) in RECORDS {
        let (path, values) = (folder.join(format!("{gauge}.csv")), column(&history, &format!("{gauge}.{reading}")));
        std::fs::write(&path, noisy(&column(&history, "time"), &values, &mut random)).unwrap();
        settings.push(format!("probes.{gauge}.measured={}", path.display()));
    }
    let mut text = format!("format = 2\nmodel = '{}'\n[unknowns]\n", repository(MODEL));
    for (key, value, factor) in UNKNOWNS {
        let start = value * factor;
        let highest = if key == "damping.ratio" { 1.0 } else { start * REACH };
        text += &format!("'{key}' = [{}, {highest}]\n", start / REACH);
        settings.push(format!("{key}={start}"));
    }
    std::fs::write(folder.join("fit.toml"), text).unwrap();

    let mut command = groundshock();
    command.args(["calibrate", "fit.toml", "--jobs", "2", "--output", "fit"]).current_dir(folder);
    let (seconds, printed) = timed(command.args(settings.iter().flat_map(|setting| ["--set", setting])));
    println!("{printed}");
    for ((key, value, _), found) in UNKNOWNS.iter().zip(column(&folder.join("fit/constants.csv"), "value")) {
        let error = found / value - 1.0;
        report(key, format!("off by {:.1}%", 100.0 * error), "5%", error.abs() <= 0.05);
    }
    report("The calibration, on two cores", format!("{seconds:.1} s"), "20 s", seconds < 20.0);
}
