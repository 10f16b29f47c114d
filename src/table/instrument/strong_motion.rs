//! Records of earthquakes, whose samples run along the rows: PEER's `.AT2`, `.VT2` and `.DT2`, and NIED's K-NET and
//! KiK-net.

use super::{Header, Recognised, setting};
use crate::error::Result;
use crate::table::{Heading, Row, Rows};

/// The whole numbers that a recorder writes.
pub(super) struct Counts {
    /// Of one, in the heading's unit.
    pub size: f64,
    /// As the header states it.
    pub peak: Option<f64>,
}

pub(super) fn read(rows: &Rows, head: &[Row]) -> Result<Option<Recognised>> {
    /// K-NET's header has 17.
    const MOST_LINES: usize = 20;
    let head = &head[..head.len().min(MOST_LINES)];
    if let Some(index) = head.iter().position(|row| row.text.contains("NPTS") && row.text.contains("DT"))
        && head.get(index + 1).is_some_and(|row| !row.text.trim_start().starts_with(char::is_alphabetic))
        && head[..index].iter().any(|row| row.text.to_uppercase().contains("UNITS OF"))
    {
        return peer(rows, head, index).map(Some);
    }
    match head.iter().position(|row| row.text.starts_with("Memo.")) {
        Some(index) if head[0].text.starts_with("Origin Time") => k_net(rows, head, index).map(Some),
        _ => Ok(None),
    }
}

fn numbers_in(text: &str) -> Vec<f64> {
    text.split([' ', '\t', ',', '=']).filter_map(setting).collect()
}

fn wrapped(header: Header, heading: Heading, interval: f64, start: usize) -> Recognised {
    let header = Header { intervals: vec![Some(interval)], lacks_times: true, ..header };
    Recognised { header, headings: vec![heading], start, is_wrapped: true, ..Recognised::default() }
}

/// `NPTS=  4096, DT=   .0100 SEC`, or in older files `4096    0.0100    NPTS, DT`.
fn peer(rows: &Rows, head: &[Row], index: usize) -> Result<Recognised> {
    let [count, interval, ..] = numbers_in(head[index].text)[..] else {
        let error = rows.error(&head[index], "this line does not give the count of the samples and their interval");
        return Err(error.note("write it like NPTS= 4096, DT= .0100 SEC"));
    };
    let titles = head[..index].iter().map(|row| row.text.to_lowercase()).collect::<Vec<_>>();
    let (quantity, unit) = titles.iter().find_map(|title| title.split_once("units of")).unwrap_or_default();
    let [quantity, unit] =
        [quantity, unit].map(|text| text.split([' ', ',', '.', '\t']).find(|word| !word.is_empty()).unwrap_or(""));
    let found = wrapped(Header::of("PEER"), Heading::new(quantity, unit), interval, index + 1);
    Ok(Recognised { count: Some(count as usize), ..found })
}

/// `Sampling Freq(Hz) 100Hz` and `Scale Factor      2000(gal)/8388608`.
fn k_net(rows: &Rows, head: &[Row], memo: usize) -> Result<Recognised> {
    let value_of = |key: &str| head[..memo].iter().find_map(|row| row.text.strip_prefix(key)).map(str::trim);
    let rate = value_of("Sampling Freq(Hz)").and_then(|text| setting(text.trim_end_matches("Hz").trim()));
    let scale = value_of("Scale Factor").and_then(|text| {
        let (range, rest) = text.split_once('(')?;
        let (unit, counts) = rest.split_once(")/")?;
        Some((setting(range)? / setting(counts)?, unit)).filter(|(size, _)| size.is_normal())
    });
    let (Some(rate), Some((size, unit))) = (rate, scale) else {
        let error =
            rows.error(&head[0], "this K-NET header has no sampling frequency or no scale factor that can be read");
        return Err(error.note("the file is damaged; fetch it again"));
    };
    let counts = Some(Counts { size, peak: value_of("Max. Acc. (gal)").and_then(setting) });
    Ok(wrapped(
        Header { counts, ..Header::of("K-NET") },
        Heading::new(value_of("Dir.").unwrap_or(""), unit),
        1.0 / rate,
        memo + 1,
    ))
}
