//! Records that are read rightly, and could still be misused.

use crate::common::*;
use crate::grid::*;

/// It rises to 120 kPa in 0.4 ms, falls to 70 kPa at 3 ms, and ends at 8 ms.
fn pulse(milliseconds: f64) -> f64 {
    let lines = [300.0 * milliseconds, (120.0 - (milliseconds - 0.4) / 0.052).max(112.0 - 14.0 * milliseconds)];
    lines[0].min(lines[1]).max(0.0)
}

/// In Pa s.
const IMPULSE: f64 = 446.0;

/// Rows of a function of milliseconds, from 0 to 8 of them.
fn sampled(headings: &str, count: u32, row: impl Fn(f64) -> [f64; 2]) -> String {
    let rows = (0..=count).map(|index| row(8.0 * f64::from(index) / f64::from(count)));
    format!("{headings}\n{}", rows.map(|[time, value]| format!("{time},{value}\n")).collect::<String>())
}

fn gauge() -> String {
    sampled("t (ms),p (kPa)", 40, |time| [time, pulse(time)])
}

/// A column on an absorbing base, whose surface ends at the impulse over ρc.
fn under(record: &str, keys: &str) -> Case {
    let stage = dynamic(0.02, 8e-5, "{ type = 'pressure', on = 'top', curve = 'gauge' }");
    let parts = [column(0.5, 5, "y"), stage, probe("top", [0.0, 0.0], &["uy"])].concat();
    let case = Case::new(&format!("output.frames = 0\n{parts}[curves.gauge]\nfile = 'gauge.csv'\n{keys}"));
    case.with_file("gauge.csv", record).set("supports.0={ on = 'bottom', type = 'absorbing' }")
}

/// From the last half of a run, in which only the mesh still rings.
fn impulse(run: &Run) -> f64 {
    let settlement = run.history.column("top.uy");
    let late = &settlement[settlement.len() * 3 / 4..];
    -DENSITY * pressure_wave_speed() * late.iter().sum::<f64>() / late.len() as f64
}

#[test]
fn the_impulse_of_a_ringing_gauge_is_kept_at_any_step() {
    let ringing = |time: f64| [time, pulse(time) * (1.0 + 0.15 * (std::f64::consts::TAU * time / 0.02).cos())];
    let record = sampled("t (ms),p (kPa)", 1600, ringing);
    let run = under(&record, "").run();
    assert_near(impulse(&run), IMPULSE, 1e-3);
    assert_quiet(&run);
    for step in ["0.06 ms", "0.3 ms", "1 ms"] {
        let case = under(&record, "").set(format!("stages.0.step={step}")).set("stages.0.duration=0.12");
        assert_near(impulse(&case.run()), IMPULSE, 2e-3);
    }
}

#[test]
fn a_record_that_is_averaged_gives_the_same_in_one_stage_as_in_two() {
    let record = sampled("t (ms),p (kPa)", 1000, |time| [time, pulse(time) * (1.0 + 0.2 * (777.0 * time).sin())]);
    let staged = |later: &str| {
        let first = "{ type = 'dynamic', duration = 0.002, step = 8e-5, loads = [{ type = 'pressure', on = 'top', curve = 'gauge' }] }";
        under(&record, "")
            .set(format!("stages=[{first}, {{ type = 'dynamic', duration = 0.018, step = {later} }}]"))
            .run()
    };
    let whole = under(&record, "").run().history.column("top.uy");
    assert!(misfit(&staged("8e-5").history.column("top.uy"), &whole) < 1e-9);
    let other = staged("2e-4");
    assert!(misfit(&other.history.column("top.uy")[..26], &whole[..26]) < 1e-9);
    assert_near(impulse(&other), IMPULSE, 5e-3);
}

#[test]
fn a_record_that_barely_overlaps_the_run_is_warned_of_and_the_advice_mends_it() {
    let with_times = |heading: &str, time: fn(f64) -> f64| {
        sampled(&format!("{heading},p (kPa)"), 40, |milliseconds| [time(milliseconds), pulse(milliseconds)])
    };
    for (record, words, cure) in [
        (with_times("t (s)", |time| 58.3 + time / 1e3), ["not begun", "`start`"], "start = 0"),
        (with_times("t (ms)", |time| time - 9.0), ["before time zero", "`time_offset`"], "time_offset = '9 ms'"),
        (with_times("t (ms)", |time| time - 2.0), ["before time zero", "`start`"], "start = 0"),
        (with_times("Time", |time| time), ["sees little", "`time_unit`"], "time_unit = 'ms'"),
        (with_times("No.", |time| (5.0 * time).round()), ["counts the rows", "`interval`"], "interval = '0.2 ms'"),
    ] {
        assert_warns(&under(&record, "").run(), &words);
        let run = under(&record, cure).run();
        assert_near(impulse(&run), IMPULSE, 1e-3);
        assert_quiet(&run);
    }
    assert_quiet(&under(&gauge(), "").set("stages.0.duration=0.8 ms").run());
}

#[test]
fn a_record_that_ends_under_load_is_warned_of() {
    let cut_short = || under("t (ms),p (kPa)\n0,0\n0.4,120\n3,70\n", "");
    assert_warns(&cut_short().run(), &["ends under load", "70 kPa"]);
    assert_quiet(&cut_short().set("stages.0.duration=2.4 ms").run());
}

#[test]
fn an_interval_that_contradicts_the_file_is_warned_of() {
    assert_warns(&under(&gauge(), "interval = '0.25 ms'").run(), &["`interval` is 250 µs", "200 µs apart"]);
    let dropout = sampled("No.,p (kPa)", 40, |time| [(5.0 * time).round() + f64::from(time > 4.0), pulse(time)]);
    assert_warns(&under(&dropout, "interval = '0.2 ms'").run(), &["not evenly spaced"]);
}

#[test]
fn a_raw_shot_needs_no_spreadsheet() {
    let raw = |index: u32| {
        format!("{},{}\n", 58.0 + f64::from(index) * 1e-5, 35.0 + 10.0 * pulse(f64::from(index) / 100.0 - 2.0))
    };
    let record = format!("Time (s),Channel A (mV)\n{}", (0..1200).map(raw).collect::<String>());
    let run = under(&record, "calibration = '100 kPa/V'\nbaseline = [58, 58.001]\ntrigger = '10 %'").run();
    // A tenth of the rise comes before the trigger.
    let typed = under("", "")
        .set("curves.gauge={ points = [[-4e-5, 0], [3.6e-4, '120 kPa'], [2.96e-3, '70 kPa'], [7.96e-3, 0]] }");
    assert!(misfit(&run.history.column("top.uy"), &typed.run().history.column("top.uy")) < 1e-8);
    assert_quiet(&run);
    assert!(under(&record, "calibration = '100 kPa/V'\nbaseline = [0, 0.001]").refusal().contains("from 58 s"));
}

#[test]
fn millivolts_do_not_pass_for_volts() {
    let in_volts =
        |unit: &str, size: f64| sampled(&format!("t (ms),A ({unit})"), 40, |time| [time, pulse(time) / 100.0 / size]);
    for record in [in_volts("V", 1.0), in_volts("mV", 1e-3)] {
        assert_near(impulse(&under(&record, "calibration = '100 kPa/V'").run()), IMPULSE, 1e-3);
    }
    let by_value = |record: String| under(&record, "").set("stages.0.loads.0.value=100 Pa").run();
    assert_quiet(&by_value(in_volts("V", 1.0)));
    assert_warns(&by_value(in_volts("mV", 1e-3)), &["for each mV", "`calibration`"]);
}

#[test]
fn both_peaks_of_a_misfit_come_from_the_span_that_was_measured() {
    let first = under(&gauge(), "").run().history.series("top.uy");
    let rows: String = first[..20].iter().map(|(time, value)| format!("{time}\t{}\n", 1e3 * value)).collect();
    let header = "LabVIEW Measurement\nY_Unit_Label\tmm\nX_Value\tSettlement\n";
    let measured =
        |content: String| under(&gauge(), "").with_file("own.lvm", content).set("probes.0.measured=own.lvm").run();
    let run = measured(format!("{header}{rows}"));
    let peak = |key: &str| run.summary["measured"][0][key].as_f64().unwrap();
    assert_near(peak("computed_peak"), peak("measured_peak"), 1e-9);
    assert_quiet(&run);
    assert_warns(&measured(format!("{header}58\t0\n59\t1\n")), &["own.lvm", "not begun"]);
    assert_warns(&measured(format!("{}{rows}", header.replace("mm", "Volts"))), &["own.lvm", "`calibration`"]);
}
