//! Filters and shock spectra, on a block whose motion is driven and so is known.

use std::f64::consts::{PI, TAU};

use crate::common::*;
use crate::shell::*;

/// The block follows the curve "drive" for 40 ms, by a load of this type.
fn driven(load: &str, drive: impl Fn(f64) -> f64, record: &str) -> Case {
    let text = [
        format!("mesh = {{ generator = 'box', width = 0.01, depth = 0.01, across = 1, down = 1 }}\n{SOIL}"),
        "[[supports]]\non = 'soil'\nfix = ['x', 'y']\n".to_owned(),
        curve("drive", 0.04, 4000, drive),
        dynamic(0.04, 1e-5, &format!("{{ {load}, direction = 'y', value = 1, curve = 'drive' }}")),
        probe("top", [0.0, 0.0], &[record]),
    ];
    Case::new(&text.concat()).set("output.frames=0")
}

fn slow(time: f64) -> f64 {
    1e-4 * bump(time, 0.04)
}

fn noisy(time: f64) -> f64 {
    slow(time) * (1.0 + 0.5 * (TAU * 5e3 * time).sin())
}

#[test]
fn a_filter_cleans_the_history_its_peaks_and_the_measured_record_alike() {
    let times = (0..=3000).map(|index| 0.04 * f64::from(index) / 3000.0);
    let record: String =
        times.map(|time| format!("{time},{}\n", slow(time) * (1.0 + (TAU * 7e3 * time).sin()))).collect();
    let run = driven("type = 'displacement', on = 'soil'", noisy, "uy")
        .with_file("gauge.csv", format!("t (s),uy (m)\n{record}"))
        .set("probes.0.measured=gauge.csv")
        .set("probes.0.filter=1 kHz")
        .run();
    let expected = |signal: fn(f64) -> f64| run.history.column("time").into_iter().map(signal).collect::<Vec<_>>();
    assert_follows(&run.history.column("top.uy"), &expected(slow), 1e-3);
    assert_follows(&run.table("unfiltered.csv").column("top.uy"), &expected(noisy), 1e-9);
    let number = |pointer: &str| run.summary.pointer(pointer).unwrap().as_f64().unwrap();
    assert_near(number("/peaks/top.uy/max"), 1e-4, 1e-3);
    assert_near(number("/peaks/top.uy/time_of_max"), 0.02, 1e-3);
    assert_near(number("/measured/0/measured_peak"), 1e-4, 1e-3);
    assert!(number("/measured/0/rms") < 1e-7);
}

#[test]
fn the_spectrum_of_a_shaken_base_is_that_of_its_half_sine() {
    let half_sine = |time: f64| if time < 0.011 { (PI * time / 0.011).sin() } else { 0.0 };
    let run = driven("type = 'base-acceleration'", half_sine, "ay").set("probes.0.spectrum=true").run();
    let table = run.table("spectra.csv");
    assert_eq!(table.columns, ["frequency", "top.ay"]);
    for (frequency, expected) in [(10.0, 0.4052), (30.0, 1.1088), (73.0, 1.6511), (100.0, 1.5914), (300.0, 1.1099)] {
        let above = table.rows.partition_point(|row| row[0] < frequency);
        let (low, high) = (&table.rows[above - 1], &table.rows[above]);
        assert_near(low[1] + (high[1] - low[1]) * (frequency - low[0]) / (high[0] - low[0]), expected, 2e-3);
    }
}

#[test]
fn a_filtered_run_can_be_lengthened() {
    let shell = Shell::new();
    let gauges = [
        "probes.crown.record=['uy', 'ay']",
        "probes.crown.filter=1 kHz",
        "probes.crown.spectrum=true",
        "pipes=[{ name = 'pipe', region = 'pipe', angles = 90, filter = '2 kHz' }]",
    ];
    let longer = [&gauges[..], &["stages.shot.duration=6 ms"]].concat();
    shell.call_with(&["run", "tank.toml", "--output", "whole"], &longer).expect(0, &[]);
    shell.run(&gauges).expect(0, &[]);
    // The second time it has no step left to take.
    for _ in 0..2 {
        shell.call_with(&["run", "tank.toml", "--output", "out", "--resume"], &longer).expect(0, &[]);
        for name in ["history.csv", "unfiltered.csv", "spectra.csv"] {
            assert!(shell.read(&format!("out/{name}")) == shell.read(&format!("whole/{name}")), "{name} differs");
        }
    }
    let [filtered, raw] = ["history", "unfiltered"].map(|name| shell.table(&format!("out/{name}.csv")));
    assert_eq!(filtered.column("invert.uy"), raw.column("invert.uy"));
    assert_ne!(filtered.column("pipe.90.thrust"), raw.column("pipe.90.thrust"));
}

#[test]
fn mistakes_in_filters_and_spectra_are_named() {
    let shell = Shell::new();
    shell.check(&["probes.crown.filter=2 ms"]).expect(2, &["filter"]);
    shell.check(&["probes.crown.filter=0"]).expect(2, &["filter"]);
    shell.check(&["probes.crown.filter=2"]).expect(0, &["flattens the readings", "a bare number is in Hz"]);
    shell.check(&["probes.crown.spectrum=true"]).expect(2, &["needs an acceleration", "\"ay\""]);
}
