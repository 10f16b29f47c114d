//! Pressure records as instruments and spreadsheets write them.

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use crate::common::*;
use crate::shell::*;

/// A column under a pulse that reaches 120 kPa at 1.5 ms and ends at 4.5 ms.
pub fn column_under(curve: &str) -> Shell {
    let (shell, load) = (Shell::new(), "{ type = 'pressure', on = 'top', curve = 'pulse' }");
    let parts = [column(1.0, 8, "y"), dynamic(0.005, 0.00025, load), probe("top", [0.0, 0.0], &["uy"])];
    shell.write("tank.toml", format!("format = 1\noutput.frames = 0\n{}[curves.pulse]\n{curve}\n", parts.concat()));
    shell
}

pub fn with_record(content: impl AsRef<[u8]>, keys: &str) -> Shell {
    let shell = column_under(&format!("file = 'data/gauge.csv'\n{keys}"));
    shell.write("data/gauge.csv", content);
    shell
}

pub fn settlement(shell: &Shell) -> Vec<f64> {
    shell.run(&[]).expect(0, &[]);
    shell.table("out/history.csv").column("top.uy")
}

pub fn typed_in() -> Vec<f64> {
    settlement(&column_under("points = [[0, 0], [0.0015, '120 kPa'], [0.0045, 0]]"))
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

const CLEAN: &str = "time (ms),p (kPa)\n0,0\n1.5,120\n4.5,0\n";

#[test]
fn every_layout_gives_the_result_of_the_points_typed_in() {
    let expected = typed_in();
    for (content, keys) in [
        (CLEAN, ""),
        ("TIME (MS),P (KPA)\n0,0\n1.5,120\n4.5,0\n", ""),
        ("t [ms];p [kPa]\n0;0\n1,5;120,0\n4,5;0\n", ""),
        ("t [ms]\tp [MPa]\r\n0\t0\r\n1,5\t0,12\r\n4,5\t0\r\n", ""),
        ("t [ms],p [kPa]\r0,0\r1.5,120\r4.5,0", ""),
        ("  time (ms)    pressure (kPa)\n  0.0    0.0\n  1.5  120.0\n  4.5    0.0\n", ""),
        ("\"t (ms)\",\"p (MPa)\"\n\"0\",\"0\"\n\"1,5\",\"0,12\"\n\"4,5\",\"0\"\n", ""),
        (
            "Shot 12, 3 May\nModel,TDS2024\nSample Interval,1.5e-3\n# gauge A\n\ntime (ms),p (kPa)\n0,0\n1.5,120\n4.5,0\n",
            "",
        ),
        ("time,p\nms,kPa\n0,0\n1.5,120\n4.5,0\n", ""),
        ("time,p\n[µs],[N/mm²]\n0,0\n1500,0.12\n4500,0\n", ""),
        ("時間（ｍｓ）,圧力［ｋＰａ］\n0,0\n1.5,120\n4.5,0\n", ""),
        ("t (ms),p (kPa),\n\n0,0,\n,,\n1.5,120,\n4.5,0,\n\n\n", ""),
        ("0,0\n1.5,120\n4.5,0\n", "time_unit = 'ms'\nvalue_unit = 'kPa'"),
        ("0 0\n+1.5E-03 +1.2E+05\n4.5D-03 0.\n", "value_unit = 'Pa'"),
        ("t (ms),p (kPa)\nms,-\n0,0\n1.5,120\n4.5,0\n", ""),
        ("t (ms),p (kPa)\n[ms],[kN/m2]\n0,0\n1.5,120\n4.5,0\n", ""),
        ("t (ms),p (MPa)\nms,kPa\n0,0\n1.5,120\n4.5,0\n", "value_unit = 'kPa'"),
        ("time since shot   top p\n[ms]              [kPa]\n\n0\t0\n1.5\t120\n4.5\t0\n", "value_column = 'top p'"),
        ("t,p at 20 cm\nms,kPa\n0,0\n1.5,120\n4.5,0\n", ""),
        ("t (ms),p (kPa)\n-2,0\n0,0\n1.5,120\n4.5,0\n", ""),
        ("t (ms),p (kPa)\n10,5\n11.5,65\n14.5,5\n", "time_offset = '-10 ms'\noffset = -5\nscale = 2"),
        ("n,time (ms),A (kPa),B (kPa)\n1,0,7,0\n2,1.5,7,120\n3,4.5,7,0\n", "value_column = 'B'"),
    ] {
        assert!(misfit(&settlement(&with_record(content, keys)), &expected) < 1e-12, "{content}");
    }
}

#[test]
fn every_encoding_gives_it_too() {
    let expected = typed_in();
    for content in [
        format!("\u{feff}{CLEAN}").into_bytes(),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        SHIFT_JIS.encode("衝撃試験\n時間（μs）,圧力（kPa）\n0,0\n1500,120\n4500,0\n").0.into_owned(),
        WINDOWS_1252.encode("Stoßrohr\nZeit [µs];Druck [N/mm²]\n0;0\n1500;0,12\n4500;0\n").0.into_owned(),
    ] {
        assert!(misfit(&settlement(&with_record(&content, "")), &expected) < 1e-12, "{content:?}");
    }
}

#[test]
fn a_workbook_gives_it_too() {
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = workbook.add_worksheet().set_name("Shot 2").unwrap();
    sheet.write(0, 0, "Shock tube").unwrap().write_row(2, 1, ["time (ms)", "p (kPa)"]).unwrap();
    sheet.write_row_matrix(3, 1, [[0.0, 0.0], [1.5, 120.0], [4.5, 0.0]]).unwrap();
    let bytes = workbook.save_to_buffer().unwrap();
    assert!(misfit(&settlement(&with_record(&bytes, "sheet = 'Shot 2'")), &typed_in()) < 1e-12);
    with_record(&bytes, "sheet = 'Shot 3'").run(&[]).expect(2, &["Shot 2"]);
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (content, words) in [
        (CLEAN.replace("1.5,120", "1.5,"), &["gauge.csv:3", "gap"][..]),
        (CLEAN.replace("1.5,120", "1.5,#N/A"), &["gauge.csv:3"]),
        (CLEAN.replace("1.5,120", "1.5,NaN"), &["gauge.csv:3"]),
        (CLEAN.replace("0,0", "n/a,0"), &["gauge.csv:2"]),
        (CLEAN.replace("kPa", "k Pa"), &["k Pa", "value_unit"]),
        (CLEAN.replace("4.5", "1.2"), &["gauge.csv:4", "backward"]),
        (CLEAN.replace("4.5", "1.5"), &["gauge.csv:4", "stands still"]),
        (CLEAN.replace("kPa", "furlong"), &["furlong", "value_unit"]),
        ("t (ms)\tp (Pa)\n0\t0\n1\t120,000\n4\t0\n".to_owned(), &["decimal"]),
        ("t (ms),p (MPa)\nms,kPa\n0,0\n1,120\n4,0\n".to_owned(), &["p (MPa)", "kPa", "value_unit"]),
        ("t (ms),p (kPa)\ns,kPa\n0,0\n1,120\n4,0\n".to_owned(), &["t (ms)", "time_unit"]),
        ("t (ms),p (kPa)\nms,mV\n0,0\n1,120\n4,0\n".to_owned(), &["mV", "value_unit"]),
        (String::new(), &["gauge.csv"]),
    ] {
        with_record(content, "").run(&[]).expect(2, words);
    }
}

#[test]
fn check_shows_how_a_table_was_read() {
    let reply = with_record("Shot 1\nt [ms];p [kPa]\n0;0\n1,5;120\n4,5;0\n", "").call(&["check", "tank.toml"]);
    reply.expect(0, &["semicolons", "3 rows on lines 3 to 5", "column 2 \"p [kPa]\", in kPa", "to 4.5 ms"]);
}

#[test]
fn a_model_from_notepad_is_read() {
    let (shell, expected) = (with_record(CLEAN, ""), typed_in());
    let text = shell.read("tank.toml").replace("'data/gauge.csv'", r#""data\gauge.csv""#).replace('\n', "\r\n");
    let marked = format!("\u{feff}{text}");
    for content in [text.replace('\\', "\\\\").into_bytes(), utf16(&marked, u16::to_le_bytes), marked.into_bytes()] {
        shell.write("tank.toml", content);
        assert!(misfit(&settlement(&shell), &expected) < 1e-12);
    }
}

#[test]
fn check_shows_a_record_beside_what_the_steps_see() {
    let rows = |settings: &[&str]| {
        let reply = with_record(CLEAN, "").check(settings).expect(0, &[]);
        let rows = reply.out.lines().skip_while(|line| !line.starts_with("Record")).skip(2);
        rows.map(|row| row.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
    };
    assert_eq!(rows(&[]), ["The record 0 s to 4.5 ms 120 kPa 270 Pa s", "The steps see 0 s to 5 ms 120 kPa 270 Pa s"]);
    assert_eq!(rows(&["stages.0.duration=0.75 ms"])[1], "The steps see 0 s to 750 µs 60 kPa 22.5 Pa s");
}
