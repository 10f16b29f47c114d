//! One pulse, in the layout of each instrument.

use encoding_rs::SHIFT_JIS;

use crate::common::*;
use crate::tables::*;

const IN_VOLTS: &str = "calibration = '100 kPa/V'";

pub const RIGOL: &str = "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1.500000e-03,1.500000e-03,
0,0.00e+00,0,\n1,0.00e+00,0,\n2,1.20e+00,2.4,\n3,6.00e-01,1.2,\n4,0.00e+00,0,\n";

pub const TEKTRONIX: &str = "Model,MDO3024\nFirmware Version,1.30\n\nHorizontal Units,s,,\nSample Interval,0.0015,,
Record Length,4,,\nProbe Attenuation,10,10\nVertical Units,V,kPa\nVertical Scale,0.5,20\nLabel,,crown\nTIME,CH1,CH2
0.0e+00,0,0\n1.5e-03,1.2,120\n3.0e-03,0.6,60\n4.5e-03,0,0\n";

pub const TEKTRONIX_BESIDE: &str = "Record Length,6.000000e+00,,  -0.001500,   0.00000,
Sample Interval,1.500000e-03,,   0.000000,   0.00000,\nTrigger Point,1.0e+00,,   0.001500,   1.20000,
,,,   0.003000,   0.60000,\nSource,CH1,,   0.004500,   0.00000,\nVertical Units,V,,   0.006000,   0.00000,\n";

pub const YOKOGAWA: &str = r#""Header Size",12
"Model Name","DLM4000"
"BlockNumber",1,1
"TraceName","CH1     ","P2      "
"BlockSize",5,5
"VUnit","mV  ","MPa "
"SampleRate",666.7,666.7
"HResolution",1.5E-03,1.5E-03
"HOffset",-1.5E-03,-1.5E-03
"HUnit","s   ","s   "
"Date","2026/01/05","2026/01/05"
"Time","10:00:00.1","10:00:00.1"

,0,0,
,0,0,
,1200,0.12,
,600,0.06,
,0,0,
"#;

pub const KYOWA: &str = r#""ID番号","EDX"
"測定CH数",2
"サンプリング周波数(Hz)",666.6666666666667
"CH名称","ひずみ","土圧"
"CH No","CH1","CH2"
"レンジ",5000,500
"校正係数",1,0.25
"オフセット",0,0
"単位","με","kPa"
0,0,0
1.5,240,120
3,120,60
4.5,0,0
"#;

pub const LABVIEW: &str = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo
***End_of_Header***\t\n\t\nChannels\t1\t\nSamples\t2\t\nY_Unit_Label\tkPa\t\nX0\t0,0E+0\t\nDelta_X\t1,500000E-3\t
***End_of_Header***\t\t\nX_Value\tPressure\tComment\n\t0,000\n\t120,000\tfired
\t\nChannels\t1\t\nSamples\t2\t\nY_Unit_Label\tkPa\t\nX0\t3,0E-3\t\nDelta_X\t1,500000E-3\t
***End_of_Header***\t\t\nX_Value\tPressure\tComment\n\t60,000\n\t0,000\n";

const LABVIEW_WITH_TIMES: &str = "LabVIEW Measurement,\nSeparator,Comma\nX_Columns,Multi\n***End_of_Header***,
Channels,2,,,\nY_Unit_Label,Volts,,MPa,\nX0,1,,0,\nDelta_X,1,,0.0015,\n***End_of_Header***,,,,
X_Value,Trigger,X_Value,Pressure,Comment\n1,5,0,0\n2,5,0.0015,0.12\n3,5,0.003,0.06\n4,5,0.0045,0\n";

pub const PEER: &str = "PEER NGA STRONG MOTION DATABASE RECORD\nMade up, 1/5/2026, Nowhere, 90
ACCELERATION TIME SERIES IN UNITS OF G\nNPTS=    4, DT=   .0015 SEC,
   .0000000E+00-.2000000E+00-.1000000E+00\n   .0000000E+00\n";

pub const K_NET: &str = "Origin Time       2026/01/05 10:00:00\nLat.              35.000
Sampling Freq(Hz) 500Hz\nDir.              N-S\nScale Factor      2000(gal)/8000\nMax. Acc. (gal)   100.000\nMemo.
    7000     7400     6800 \n    6800     7000 \n";

#[track_caller]
fn assert_all_give_the_pulse(files: &[(&str, &str)]) {
    let expected = typed_in();
    for (content, keys) in files {
        assert!(misfit(&settlement(&with_record(content, keys)), &expected) < 1e-9, "{content}\n{keys}");
    }
}

#[test]
fn a_header_gives_the_names_the_units_and_the_times() {
    let without_leading_cell = YOKOGAWA.replace("\n,", "\n");
    assert_all_give_the_pulse(&[
        (RIGOL, IN_VOLTS),
        (RIGOL, "value_column = 'CH2'\ncalibration = '20 mV/kPa'"),
        (&RIGOL.replace("0,0.00e+00,0,\n1,", "1,"), IN_VOLTS),
        (TEKTRONIX, IN_VOLTS),
        (TEKTRONIX, "value_column = 'crown'"),
        (TEKTRONIX_BESIDE, IN_VOLTS),
        (YOKOGAWA, IN_VOLTS),
        (YOKOGAWA, "value_column = 'P2'"),
        (&without_leading_cell, IN_VOLTS),
        (KYOWA, "calibration = '0.5 kPa/με'"),
        (KYOWA, "value_column = 'CH2'"),
        (LABVIEW, ""),
        (LABVIEW_WITH_TIMES, "value_column = 'Pressure'"),
    ]);
    let japanese = with_record(SHIFT_JIS.encode(KYOWA).0, "value_column = '土圧'");
    assert!(misfit(&settlement(&japanese), &typed_in()) < 1e-9);
}

#[test]
fn an_interval_serves_any_other_file() {
    let interval = "interval = '1.5 ms'";
    let in_kpa = |more: &str| format!("{interval}\nvalue_unit = 'kPa'\n{more}");
    assert_all_give_the_pulse(&[
        ("p (kPa)\n0\n120\n60\n0\n", interval),
        ("shot 3\n4 0.0015\n0\n1.2E+02\n6.0E+01\n0", &in_kpa("")),
        ("p (kPa)\n0\n0\n120\n60\n0\n", &in_kpa("start = '-1.5 ms'")),
        ("p (MPa)\n0,00\n0,12\n0,06\n0,00\n", "interval = 0.0015\ndecimal = ','"),
        ("No.,p (kPa)\n1,0\n2,120\n3,60\n4,0\n", interval),
        ("A (kPa),B (kPa)\n0,1\n120,2\n60,3\n0,4\n", interval),
        ("t (ms),p (kPa)\n-1.5,0\n0,0\n2,120\n3,60\n4.5,0\n", interval),
        ("0 0 0\n0 120 60\n0\n", &in_kpa("along_rows = true\nstart = -0.0045")),
    ]);
}

#[test]
fn a_clock_is_a_time() {
    assert_all_give_the_pulse(&[
        ("No.,Time,p (kPa)\n1,00:00.0000,0\n2,00:00.0015,120\n3,00:00.0045,0\n", ""),
        ("Time (mm:ss);p (kPa)\n59:59,9990;0\n00:00,0005;120\n00:00,0035;0\n", "start = 0"),
        ("Time,p (kPa)\n2026-01-05 23:59:59.999,0\n2026-01-06 00:00:00.0005,120\n2026-01-06 00:00:00.0035,0\n", ""),
    ]);
}

#[test]
fn times_that_were_rounded_are_made_even() {
    let pulse = |time: f64| (80.0 * time).min(180.0 - 40.0 * time);
    let written = |format: fn(f64) -> String| {
        let rows =
            (0..=180).map(|index| f64::from(index) / 40.0).map(|time| format!("{},{}\n", format(time), pulse(time)));
        format!("t (ms),p (kPa)\n{}", rows.collect::<String>())
    };
    assert_all_give_the_pulse(&[
        (&written(|time| format!("{time:.1}")), ""),
        (&written(|time| format!("{time:.1e}")), ""),
    ]);
}

#[test]
fn an_earthquake_is_read_along_its_rows() {
    let shaken = |shell: crate::shell::Shell| {
        shell.write(
            "tank.toml",
            shell.read("tank.toml").replace("'pressure', on = 'top'", "'base-acceleration', direction = 'y'"),
        );
        settlement(&shell)
    };
    let expected = shaken(column_under("points = [[0, 0], [0.0015, '-0.2 g'], [0.0045, 0]]"));
    for content in [PEER, &PEER.replace("NPTS=    4, DT=   .0015 SEC,", "4    0.0015    NPTS, DT")] {
        assert!(misfit(&shaken(with_record(content, "")), &expected) < 1e-12);
    }
    let expected = shaken(column_under("points = [[0, 0], [0.002, '1 m/s2'], [0.004, '-50 gal'], [0.006, '-50 gal']]"));
    assert!(misfit(&shaken(with_record(K_NET, "")), &expected) < 1e-12);
}

#[test]
fn what_could_mean_two_things_is_refused_with_the_key_that_settles_it() {
    let interval = "interval = 0.0015\nvalue_unit = 'kPa'";
    for (content, keys, words) in [
        ("p (kPa)\n0\n120\n60\n0\n", "", &["no column of times", "interval"][..]),
        ("p (kPa)\n0,0\n120,5\n60,5\n0,0\n", interval, &["decimal"]),
        ("0 0 0\n0 120 60\n0\n", interval, &["along_rows", "value_column"]),
        (&format!("12\n0.0015\n{}", "1.5\n".repeat(12)), interval, &["12", "count"]),
        ("t (ms),p (kPa)\n0,0\n1,0\n1,9\n2,9\n2,0\n3,0\n3,9\n4,9\n4,0\n5,0\n", "", &["stands still", "a moment apart"]),
        ("Time,p (kPa)\n10:00,0\n10:01,120\n10:02,0\n", "", &["\"Time\"", "hh:mm:ss"]),
        ("t (ms),p (kPa),q (kPa)\n0,OVER,0\n1,OVER,1\n2,OVER,0\n", "", &["\"p (kPa)\"", "OVER"]),
        ("t (ms),p (psia)\n0,14.7\n1,30\n2,14.7\n", "", &["psia"]),
        (RIGOL, "", &["Volt", "calibration"]),
        (RIGOL, "calibration = 100", &["needs a unit"]),
        (TEKTRONIX, "value_column = 'CH2'\ncalibration = '100 kPa/V'", &["calibrated already"]),
        ("t (ms),CH1\n0,0\n1,1200\n2,0\n", "calibration = '0.1 kPa/mV'", &["value_unit"]),
        (&LABVIEW.replace("3,0E-3", "9,0E-3"), "", &["segment"]),
        (&LABVIEW.replace("\tPressure", "\tPressure (MPa)"), "", &["kPa", "value_unit"]),
        (&PEER.replace("    4,", "    9,"), "", &["4 samples", "says 9"]),
    ] {
        with_record(content, keys).run(&[]).expect(2, words);
    }
}

#[test]
fn a_model_that_converts_the_unit_of_a_header_itself_keeps_its_answer() {
    let expected = typed_in();
    for (keys, value) in [("", "1 kPa"), ("", "1000"), ("scale = 1000", "1"), ("value_unit = 'none'", "1 kPa")] {
        let shell = with_record(LABVIEW, keys);
        let reply = shell.run(&[&format!("stages.0.loads.0.value={value}")]).expect(0, &[]);
        assert!(!reply.err.contains("header of"), "{}", reply.err);
        assert!(misfit(&shell.table("out/history.csv").column("top.uy"), &expected) < 1e-9);
    }
    with_record(LABVIEW, "").run(&["stages.0.loads.0.value=5 kPa"]).expect(0, &["header of", "leave `value` out"]);
}
