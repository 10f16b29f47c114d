//! A sheet of a workbook as text, with each cell as the spreadsheet shows it.

mod ods;
mod package;
mod sheet;
mod xls;
mod xlsx;

use super::number::looks_numeric;
use crate::error::{Error, Result};
use crate::input::Item;
pub(super) use sheet::Sheet;

/// Why a workbook cannot be read, as any of the libraries says it.
type Fault = Box<dyn std::error::Error>;

trait Workbook {
    /// The name of each sheet, and whether it is shown.
    fn sheets(&self) -> Vec<(String, bool)>;

    fn fill(&mut self, index: usize, sheet: &mut Sheet) -> std::result::Result<(), Fault>;
}

const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

/// A zip archive, or Excel's older container.
pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(COMPOUND_FILE)
}

fn open(bytes: &[u8]) -> std::result::Result<Box<dyn Workbook + '_>, Fault> {
    if bytes.starts_with(COMPOUND_FILE) {
        return Ok(Box::new(xls::Xls::open(bytes)?));
    }
    let package = package::Package::open(bytes)?;
    if package.has(ods::CONTENT) {
        Ok(Box::new(ods::Ods::open(package)?))
    } else {
        Ok(Box::new(xlsx::Xlsx::open(bytes, package)?))
    }
}

/// The chosen sheet, or the only one with data.
pub(super) fn read(name: &str, bytes: &[u8], choice: Option<Item>, is_text: bool) -> Result<Sheet> {
    let unreadable = |cause: Fault| match cause.downcast::<Error>() {
        Ok(error) => *error,
        Err(cause) => {
            Error::input(format!("cannot read {name} as a workbook: {cause}")).note("save it again as .xlsx or as CSV")
        }
    };
    let mut workbook = open(bytes).map_err(unreadable)?;
    let listed = workbook.sheets();
    let indices = match choice {
        Some(item) if item.as_text().is_some() => {
            vec![item.choice(&listed.iter().map(|sheet| sheet.0.as_str()).zip(0..).collect::<Vec<_>>())?]
        }
        Some(item) => vec![item.count(1..=listed.len())? - 1],
        None => (0..listed.len()).collect(),
    };
    // A sheet that is hidden, or has a single column of numbers, is meant only if there is no better.
    let (mut best, mut rivals) = (None::<((usize, bool), Sheet)>, Vec::new());
    for index in indices {
        let mut sheet = Sheet::named(&listed[index].0);
        workbook.fill(index, &mut sheet).map_err(unreadable)?;
        let rank = (width_of_data(&sheet, is_text), listed[index].1);
        match best.as_ref().map(|best| rank.cmp(&best.0)) {
            None | Some(std::cmp::Ordering::Greater) => (best, rivals) = (Some((rank, sheet)), Vec::new()),
            Some(std::cmp::Ordering::Equal) if rank.0 > 0 => rivals.push(sheet.name),
            _ => {}
        }
    }
    let sheet = best.map(|best| best.1).unwrap_or_default();
    if !rivals.is_empty() {
        return Err(Error::input(format!("{name} has data on more than one sheet")).note(format!(
            "pick one with `sheet`: {}, {}",
            sheet.name,
            rivals.join(", ")
        )));
    }
    sheet.checked(name)
}

/// 2 if a sheet has rows of two or more values, 1 if it has a column of them, and else 0.
fn width_of_data(sheet: &Sheet, is_text: bool) -> usize {
    let is_value = |cell: &&str| looks_numeric(cell) || super::clock::is_clock(cell);
    let values = |line: &str| if is_text && !line.is_empty() { 2 } else { line.split('\t').filter(is_value).count() };
    let has_rows_of = |width: &usize| sheet.text.lines().filter(|line| values(line) >= *width).nth(1).is_some();
    [2, 1].into_iter().find(has_rows_of).unwrap_or(0)
}
