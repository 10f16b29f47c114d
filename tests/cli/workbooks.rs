//! A workbook's cells are read as they are shown.

use std::fs;

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};

use crate::common::*;
use crate::tables::*;

pub fn stored(name: &str) -> Vec<u8> {
    fs::read(repository("tests/data/workbooks").join(name)).unwrap()
}

fn workbook(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill(workbook.add_worksheet());
    workbook.save_to_buffer().unwrap()
}

/// The same as the stored ones, with the last column in a format of numbers.
pub fn shot(format: &str, peak: f64) -> Vec<u8> {
    workbook(|sheet| {
        sheet.write_row(1, 0, ["Time", "raw (kPa)", "p (%)"]).unwrap().set_column_hidden(1).unwrap();
        for (row, share) in (2..).zip([0.0, 1.0, 0.5, 0.0]) {
            let days = f64::from(row - 2) * 0.0015 / 86_400.0;
            sheet.write_with_format(row, 0, days, &Format::new().set_num_format("mm:ss.000")).unwrap();
            sheet.write(row, 1, 360.0 * share).unwrap();
            sheet.write_with_format(row, 2, peak * share, &Format::new().set_num_format(format)).unwrap();
        }
    })
}

#[test]
fn clocks_per_cent_and_hidden_columns_are_as_shown_in_every_format() {
    let expected = typed_in();
    let text = |heading: &str| format!("t (ms),{heading}\n0,0\n1.5,100.00%\n4.5,0%\n").into_bytes();
    let books = [shot("0%", 1.0), shot("0.0%", 1.0), shot("0.0\"%\"", 100.0), stored("shot.xls"), stored("shot.ods")];
    for (index, content) in books.into_iter().chain([text("p"), text("p (%)")]).enumerate() {
        let shell = with_record(content, "");
        shell.run(&["stages.0.loads.0.value=120 kPa"]).expect(0, &[]);
        assert!(misfit(&shell.table("out/history.csv").column("top.uy"), &expected) < 1e-9, "file {index}");
    }
    for name in ["shot.xls", "shot.ods"] {
        let shell = with_record(stored(name), "sheet = 'Shot 2'\nvalue_column = 'raw'\nscale = 0.5");
        let larger: Vec<f64> = expected.iter().map(|value| 1.5 * value).collect();
        assert!(misfit(&settlement(&shell), &larger) < 1e-9);
    }
    with_record("t (ms),p\n0,0\n1,50%\n2,0.5\n", "").run(&[]).expect(2, &["0.5", "per cent"]);
}

#[test]
fn a_column_that_cannot_be_read_is_not_passed_over_for_its_neighbour() {
    for result in [Some("#REF!"), None] {
        let content = workbook(|sheet| {
            sheet.write_row(0, 0, ["t (ms)", "incident", "reflected (kPa)"]).unwrap();
            for row in 1..4 {
                sheet.write(row, 0, row).unwrap().write(row, 2, 100).unwrap();
                if let Some(result) = result {
                    sheet.write(row, 1, Formula::new("C2/2").set_result(result)).unwrap();
                }
            }
        });
        with_record(content, "").run(&[]).expect(2, &["column 2 \"incident\""]);
    }
}

#[test]
fn a_257th_column_is_refused() {
    let with_cell_in = |column: u16| {
        let content = workbook(|sheet| {
            sheet.write_row(0, 0, ["t (ms)", "p (kPa)"]).unwrap().write(0, column, "last").unwrap();
            sheet.write_row_matrix(1, 0, [[0.0, 0.0], [1.5, 120.0], [4.5, 0.0]]).unwrap();
        });
        with_record(content, "").run(&[])
    };
    with_cell_in(255).expect(0, &[]);
    with_cell_in(256).expect(2, &["256 columns"]);
}
