//! `groundshock calibrate`. The records are made up: they are d'Alembert's solution, with noise added.

use std::f64::consts::TAU;

use fastrand::Rng;

use crate::common::*;
use crate::resume::wait_until;
use crate::shell::*;

const PRESSURE: f64 = 1e5;
const PULSE: f64 = 0.01;
const DEPTH: f64 = 2.0;
const YOUNG: f64 = 1e8;

const TWO: &str = "[unknowns]\n'materials.soil.young' = ['10 MPa', '1 GPa']\n'materials.soil.density' = [500, 8000]\n";

/// The pressure at a depth, for a wave that goes down; and the one that the fixed base sends back.
fn waves(depth: f64, time: f64) -> impl Iterator<Item = [f64; 2]> {
    let delay = move |distance: f64| time - distance / pressure_wave_speed();
    (0..20).map(move |trip| [depth, 2.0 * DEPTH - depth].map(|way| delay(way + 2.0 * DEPTH * f64::from(trip))))
}

fn alternating(terms: impl Iterator<Item = f64>) -> f64 {
    terms.zip([1.0, -1.0].into_iter().cycle()).map(|(term, sign)| term * sign).sum()
}

fn settlement(time: f64) -> f64 {
    let impulse = |time: f64| {
        let time = time.clamp(0.0, PULSE);
        0.5 * PRESSURE * (time - PULSE / TAU * (TAU * time / PULSE).sin())
    };
    alternating(waves(0.0, time).map(|[down, up]| impulse(up) - impulse(down))) / (DENSITY * pressure_wave_speed())
}

fn stress(time: f64) -> f64 {
    -PRESSURE * alternating(waves(1.0, time).map(|[down, up]| bump(down, PULSE) + bump(up, PULSE)))
}

/// Noise whose deviation is a `share` of the peak, and which lasts for about 20 samples.
fn record(signal: impl Fn(f64) -> f64, end: f64, share: f64, random: &mut Rng) -> String {
    const MEMORY: f64 = 0.95;
    let times: Vec<f64> = (-20..=500).map(|index| end * f64::from(index) / 480.0).collect();
    let mut normal = || (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
    let (size, mut noise) = (share * largest(times.iter().map(|&time| signal(time))), normal());
    let row = |&time: &f64| {
        noise = MEMORY * noise + (1.0 - MEMORY * MEMORY).sqrt() * normal();
        format!("{time},{}\n", signal(time) + size * noise)
    };
    times.iter().map(row).collect()
}

/// A column whose modulus is three times the true one, and whose density is a third.
fn with_records(calibration: &str, end: f64, noise: f64, seed: u64) -> Shell {
    let (shell, mut random) = (Shell::new(), Rng::with_seed(seed));
    let load = format!("{{ type = 'pressure', on = 'top', value = {PRESSURE}, curve = 'pulse' }}");
    let model = [
        "format = 2 # kept\n",
        &column(DEPTH, 8, "y").replace("young = 1e8", "young = 3e8 # a guess").replace("2000", "667"),
        &curve("pulse", PULSE, 50, |time| bump(time, PULSE)),
        &dynamic(end, 2e-4, &load),
        &probe("top", [0.0, 0.0], &["uy"]),
        "measured = 'data/top.csv'\n",
        &probe("cell", [0.0, -1.0], &["syy"]),
        "measured = 'data/cell.csv'\n",
    ];
    shell.write("column.toml", model.concat());
    shell.write("data/top.csv", record(settlement, end, noise, &mut random));
    shell.write("data/cell.csv", record(stress, end, noise, &mut random));
    shell.write("fit.toml", format!("format = 2\nmodel = 'column.toml'\n{calibration}"));
    shell
}

fn with_good_records(calibration: &str) -> Shell {
    with_records(calibration, 0.024, 0.01, 1)
}

fn calibrate(shell: &Shell) -> Reply {
    shell.call(&["calibrate", "fit.toml"])
}

fn listed(shell: &Shell, file: &str, column: &str) -> Vec<String> {
    cells(shell.path("output/fit").join(file), Some(column)).expect(column)
}

fn numbers(shell: &Shell, file: &str, column: &str) -> Vec<f64> {
    listed(shell, file, column).iter().map(|cell| cell.parse().unwrap()).collect()
}

#[track_caller]
fn assert_found(shell: &Shell, expected: &[f64], share: f64) {
    let found = numbers(shell, "constants.csv", "value");
    found.iter().zip(expected).for_each(|(&found, &expected)| assert_near(found, expected, share));
}

#[test]
fn the_constants_come_back_and_the_calibrated_model_runs() {
    let shell = with_good_records(TWO);
    let reply = calibrate(&shell).expect(0, &[]);
    assert!(!reply.err.contains("warning"), "{}", reply.err);
    assert_found(&shell, &[YOUNG, DENSITY], 0.02);
    let text = shell.read("output/fit/calibrated.toml");
    assert!(text.contains("# kept") && text.contains("GPa\" # a guess"), "{text}");
    shell.call(&["run", "output/fit/calibrated.toml", "--output", "out"]).expect(0, &[]);
    let summary = shell.json("out/summary.json");
    for column in ["rms", "magnitude", "phase"] {
        assert_near(summary["measured"][0][column].as_f64().unwrap(), numbers(&shell, "misfits.csv", column)[0], 1e-9);
    }
    let page = shell.read("output/fit/report.html");
    assert!(["before", "after", "measured", "Correlations"].iter().all(|word| page.contains(word)));
}

#[test]
fn the_intervals_hold_the_truth_though_the_noise_is_correlated() {
    const TRIALS: u64 = 30;
    let near = "starts = 1\nset.materials.soil = { young = 1.1e8, density = 1900 }\n";
    let (mut held, mut widths) = (0, Vec::new());
    for seed in 0..TRIALS {
        let shell = with_records(&[near, TWO].concat(), 0.024, 0.05, seed);
        calibrate(&shell).expect(0, &[]);
        let [low, high] = ["low", "high"].map(|column| numbers(&shell, "constants.csv", column));
        for (index, truth) in [YOUNG, DENSITY].into_iter().enumerate() {
            held += u64::from((low[index]..high[index]).contains(&truth));
            widths.push((high[index] - low[index]) / truth);
        }
    }
    widths.sort_by(f64::total_cmp);
    println!("{held} of {} held; the median width is {}", 2 * TRIALS, widths[widths.len() / 2]);
    assert!(100 * held >= 85 * 2 * TRIALS, "{held}");
    assert!(widths[widths.len() / 2] < 0.25);
}

#[test]
fn records_that_ring_do_not_lead_the_search_astray() {
    let shell = with_records(&format!("starts = 2\ncheck_resolution = false\n{TWO}"), 0.2, 0.01, 1);
    calibrate(&shell).expect(0, &[]);
    assert_found(&shell, &[YOUNG, DENSITY], 0.05);
}

#[test]
fn shots_share_the_constants_and_one_can_be_held_out() {
    let shot = |name: &str, load: f64| {
        let records = format!("'probes.top.measured' = '{name}-top.csv', 'probes.cell.measured' = '{name}-cell.csv'");
        format!("[[shots]]\nname = '{name}'\nset = {{ 'stages.0.loads.0.value' = {load}, {records} }}\n")
    };
    let offset = "unknowns.'probes.cell.measured.time_offset' = ['-3 ms', '3 ms']\n";
    let shell = with_good_records(&[TWO, &shot("late", 2e5), offset, &shot("third", 5e4), "held_out = true"].concat());
    let write = |name: &str, signal: &dyn Fn(f64) -> f64| {
        shell.write(name, record(signal, 0.024, 0.01, &mut Rng::with_seed(2)))
    };
    write("late-top.csv", &|time| 2.0 * settlement(time));
    write("late-cell.csv", &|time| 2.0 * stress(time - 1e-3));
    write("third-top.csv", &|time| 0.5 * settlement(time));
    write("third-cell.csv", &|time| 0.5 * stress(time));
    assert!(!calibrate(&shell).expect(0, &[]).err.contains("warning"));
    assert_found(&shell, &[YOUNG, DENSITY, -1e-3], 0.05);
    assert_eq!(listed(&shell, "misfits.csv", "shot"), ["model", "model", "late", "late", "third", "third"]);
    assert!(numbers(&shell, "misfits.csv", "magnitude").iter().all(|error| error.abs() < 0.03));

    let constants = shell.read("output/fit/constants.csv");
    write("third-top.csv", &|time| -settlement(time));
    calibrate(&shell).expect(0, &["the prediction is poor", "`top.uy` of shot \"third\""]);
    assert_eq!(shell.read("output/fit/constants.csv"), constants);
}

/// In a column, the modulus and Poisson's ratio act only through the constrained modulus.
#[test]
fn what_the_records_cannot_determine_is_named_until_a_sheet_does() {
    let unknowns = format!("{TWO}'materials.soil.poisson' = [0.1, 0.4]\n");
    let shell = with_good_records(&format!("set.materials.soil.poisson = 0.35\n{unknowns}"));
    calibrate(&shell)
        .expect(0, &["cannot determine `materials.soil.young`", "cannot determine `materials.soil.poisson`"]);
    assert_eq!(listed(&shell, "constants.csv", "determined"), ["false", "true", "false"]);

    let test =
        "{ name = 'cell', type = 'triaxial', confining = 1e5, axial_strain = 0.001, measured.file = 'sheet.csv' }";
    shell.write("fit.toml", format!("{}[[laboratory]]\nmaterial = 'soil'\ntests = [{test}]", shell.read("fit.toml")));
    let rows: String = (0..=10).map(|row| format!("{},{}\n", 0.01 * f64::from(row), 10 * row)).collect();
    shell.write("sheet.csv", format!("axial strain (%),q (kPa)\n{rows}"));
    calibrate(&shell).expect(0, &[]);
    assert_eq!(listed(&shell, "constants.csv", "determined"), ["true"; 3]);
    assert_found(&shell, &[YOUNG, DENSITY, 0.25], 0.03);
}

#[test]
fn a_value_at_its_bound_and_a_poor_fit_are_warned_of() {
    let shell = with_good_records(&TWO.replace("'10 MPa'", "'250 MPa'"));
    calibrate(&shell).expect(0, &["`materials.soil.young` ended at a bound", "the fit is poor"]);
    assert_found(&shell, &[2.5e8], 1e-9);
}

/// Below a yield stress of 87 kPa the block collapses, and above it that stress has no effect.
#[test]
fn runs_that_fail_are_passed_over() {
    let unknowns = "[unknowns]\nmaterials.soil.young = [1e7, 1e9]\nmaterials.soil.yield_stress = [1e4, 1e6]";
    let shell = with_good_records(unknowns);
    let block = "format = 2\nmesh = { generator = 'box', width = 1, depth = 1, across = 1, down = 1 }\n\
                 supports = [{ on = 'bottom', fix = ['y'] }, { on = 'left', fix = ['x'] }]\nsolver.max_cuts = 2\n";
    let soil = SOIL.replace("'elastic'", "'von-mises'\nyield_stress = 2e4").replace("1e8", "3e8");
    let gauge = |depth: f64| {
        let exact = -PRESSURE * (1.0 - 0.25 * 0.25) / YOUNG * (1.0 - depth);
        probe(&format!("at{depth}"), [0.0, -depth], &["uy"]) + &format!("measured.points = [[0, {exact}]]\n")
    };
    let load = statics(1, &format!("{{ type = 'pressure', on = 'top', value = {PRESSURE} }}"));
    shell.write("column.toml", [block, &soil, &load, &gauge(0.0), &gauge(0.25), &gauge(0.5)].concat());
    calibrate(&shell).expect(0, &["failed and were passed over", "cannot determine `materials.soil.yield_stress`"]);
    assert_found(&shell, &[YOUNG], 1e-3);
    shell.write("fit.toml", shell.read("fit.toml").replace("1e6]", "3e4]"));
    calibrate(&shell).expect(3, &["no other values"]);
}

#[test]
fn a_killed_calibration_goes_on_and_ends_as_any_other_does() {
    let shell = with_good_records(&format!("set.mesh.refinement = 2\n{TWO}"));
    shell.call(&["calibrate", "fit.toml", "--jobs", "3", "--output", "output/whole"]).expect(0, &[]);
    let journal =
        |folder: &str| std::fs::read(shell.path("output").join(folder).join("trials.cbor")).unwrap_or_default();
    let mut child = shell.command(&["calibrate", "fit.toml", "--quiet", "--jobs", "1"]).spawn().unwrap();
    wait_until(&mut child, || journal("fit").len() > journal("whole").len() / 8);
    child.kill().and_then(|()| child.wait()).unwrap();
    let kept = journal("fit");
    shell.write("output/fit/trials.cbor", &kept[..kept.len() - 5]);
    shell.call(&["calibrate", "fit.toml", "--jobs", "2"]).expect(0, &[]);
    assert!(journal("fit").starts_with(&kept[..kept.len() / 2]) && journal("fit").len() == journal("whole").len());
    for file in ["constants.csv", "misfits.csv", "calibrated.toml", "report.html"] {
        assert_eq!(shell.read(&format!("output/fit/{file}")), shell.read(&format!("output/whole/{file}")), "{file}");
    }
}

#[test]
fn a_record_can_be_set_for_a_reading_that_has_a_dot_in_its_name() {
    let shell = Shell::new();
    shell.write("gauge.csv", "0,0\n0.003,1\n");
    let gauges = [
        "pipes=[{ name = 'p', region = 'pipe', angles = [22.5] }]",
        "walls=[{ name = 'w', region = 'pipe', sections.roof = [0, -0.20025] }]",
        "pipes.p.measured.22.5.thrust=gauge.csv",
        "walls.w.measured.\"roof.moment\".file=gauge.csv",
    ];
    shell.run(&gauges).expect(0, &[]);
    let measured = &shell.json("out/summary.json")["measured"];
    assert_eq!([&measured[0]["column"], &measured[1]["column"]], ["p.22.5.thrust", "w.roof.moment"]);
}

#[test]
fn a_mistake_is_refused_with_its_place_before_any_run() {
    let shot = "[[shots]]\nname = 'a'\n";
    for (text, line, words) in [
        (TWO.replace("soil.young", "soil.yung"), 4, "did you mean \"young\""),
        (TWO.replace("[500, 8000]", "[8000, 500]"), 5, "must rise"),
        (TWO.replace("1 GPa", "1 km"), 4, "a length"),
        (TWO.replace("'10 MPa', '1 GPa'", "10, 1000"), 4, "a bare number is in SI"),
        (TWO.replace("materials.soil.density", "mesh.down"), 5, "every value"),
        (TWO.replace("unknowns", "unknown"), 3, "did you mean"),
        (format!("set.probes = []\n{TWO}"), 2, "no measured record"),
        (format!("set.probes.top.measured.time_offset = 5\n{TWO}"), 2, "nothing but zero"),
        (format!("{TWO}{shot}held_out = true"), 6, "every shot is held out"),
        (format!("{TWO}{shot}set.probes.top.measured = 'none.csv'"), 8, "none.csv"),
    ] {
        let shell = with_good_records(&text);
        calibrate(&shell).expect(2, &[&format!("fit.toml:{line}:"), words]);
        assert!(!shell.path("output").exists());
    }
}
