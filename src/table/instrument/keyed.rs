//! Tektronix, Yokogawa and Kyowa, whose headers have a row for each setting: its key, then a value for each channel.

use super::{Header, Recognised, cell, setting, settings};
use crate::table::heading::simplified;
use crate::table::{Heading, Row};

/// A maker's keys, in the form of [`simplified`]. It is known by its `units`, together with any of `signs`.
struct Maker {
    name: &'static str,
    signs: &'static [&'static str],
    /// With none, they are in the last row above the data.
    names: &'static [&'static str],
    other_names: &'static [&'static str],
    units: &'static [&'static str],
    time_unit: &'static [&'static str],
    interval: &'static [&'static str],
    rate: &'static [&'static str],
    start: &'static [&'static str],
    /// The sample that is at time zero.
    trigger_index: &'static [&'static str],
}

const TEKTRONIX: Maker = Maker {
    name: "Tektronix",
    signs: &["sample interval", "horizontal units", "record length"],
    names: &[],
    other_names: &["label"],
    units: &["vertical units"],
    time_unit: &["horizontal units"],
    interval: &["sample interval"],
    rate: &[],
    start: &[],
    trigger_index: &["zero index", "trigger point"],
};

const YOKOGAWA: Maker = Maker {
    name: "Yokogawa",
    signs: &["tracename", "hresolution"],
    names: &["tracename"],
    other_names: &[],
    units: &["vunit"],
    time_unit: &["hunit"],
    interval: &["hresolution"],
    rate: &["samplerate"],
    start: &["hoffset"],
    trigger_index: &[],
};

/// Its coefficients and offsets have been applied to the numbers already.
const KYOWA: Maker = Maker {
    name: "Kyowa",
    signs: &["ch no", "ch名称", "ch name"],
    names: &["ch名称", "ch name", "ch no"],
    other_names: &["ch no"],
    units: &["単位", "unit"],
    time_unit: &[],
    interval: &[],
    rate: &["サンプリング周波数 hz", "sampling frequency hz"],
    start: &[],
    trigger_index: &[],
};

pub(super) fn read(head: &[Row]) -> Option<Recognised> {
    /// No header is longer.
    const MOST_SETTINGS: usize = 200;
    let head = &head[..head.len().min(MOST_SETTINGS)];
    beside_data(head).or_else(|| [TEKTRONIX, YOKOGAWA, KYOWA].iter().find_map(|maker| above_data(maker, head)))
}

/// The row of the first of some keys that there is.
fn row_of(rows: &[Row], keys: &[&str]) -> Vec<String> {
    let found = keys.iter().find_map(|key| rows.iter().find(|row| simplified(row.cell(0)) == *key));
    found.map(Row::texts).unwrap_or_default()
}

fn above_data(maker: &Maker, head: &[Row]) -> Option<Recognised> {
    let units_at = head.iter().position(|row| maker.units.contains(&simplified(row.cell(0)).as_str()))?;
    let is_data = |row: &Row| !row.is_comment && row.numbers() > 0 && !row.cell(0).starts_with(char::is_alphabetic);
    let start = units_at + head[units_at..].iter().position(is_data)?;
    let (above, first) = (&head[..start], &head[start]);
    if row_of(above, maker.signs).is_empty() {
        return None;
    }
    let last = &above[start - 1];
    let has_own_names = !maker.names.is_empty();
    let is_named =
        !has_own_names && last.numbers() == 0 && last.cells.len() >= first.cells.len() && start - 1 > units_at;
    let time_unit = row_of(above, maker.time_unit);
    let channels = row_of(above, maker.names).len().max(row_of(above, maker.units).len()) - 1;
    // With no column for the time, the data stand one to the left of their settings.
    let starts_with_time = is_named && Heading::new(last.cell(0), "").is_time();
    let shift = usize::from(!starts_with_time && !first.cell(0).is_empty() && first.cells.len() <= channels);
    let of_columns = |keys: &[&str]| row_of(above, keys).into_iter().skip(shift).collect::<Vec<_>>();
    let names = if is_named { last.texts() } else { of_columns(maker.names) };
    let [units, other_names] = [maker.units, maker.other_names].map(of_columns);
    let heading = |column: usize| match cell(&names, column) {
        _ if column + shift == 0 && !is_named => Heading::of_time("", cell(&time_unit, 1)),
        name if column + shift == 0 || (is_named && Heading::new(name, "").is_time()) => {
            Heading::of_time(name, cell(&time_unit, 1))
        }
        name => Heading::under_header(name, cell(&units, column)).or_named(cell(&other_names, column)),
    };
    let size = Heading::of_time("", cell(&time_unit, 1)).seconds().unwrap_or(1.0);
    let in_seconds = |keys: &[&str]| settings(&of_columns(keys)).into_iter().map(move |number| Some(number? * size));
    let periods = settings(&of_columns(maker.rate)).into_iter().map(|rate| Some(1.0 / rate?));
    let mut header = Header {
        intervals: if of_columns(maker.interval).is_empty() {
            periods.collect()
        } else {
            in_seconds(maker.interval).collect()
        },
        starts: in_seconds(maker.start).collect(),
        lacks_times: shift == 1 || first.cell(0).is_empty(),
        ..Header::of(maker.name)
    };
    if let Some(index) = setting(cell(&row_of(above, maker.trigger_index), 1)) {
        header.starts = vec![header.interval(0).map(|interval| -index * interval)];
    }
    let headings = (0..names.len().max(units.len()).max(first.cells.len())).map(heading).collect();
    Some(Recognised { header, headings, start, ..Recognised::default() })
}

/// Tektronix's older layout has a block for each channel: three columns of settings, then the time and the value.
fn beside_data(head: &[Row]) -> Option<Recognised> {
    let first = head.first()?;
    let is_block = |column: &usize| {
        simplified(first.cell(*column)) == "record length"
            && (3..5).all(|next| setting(first.cell(column + next)).is_some())
    };
    let (mut header, mut headings) = (Header::of(TEKTRONIX.name), Vec::new());
    for block in (0..first.cells.len()).filter(is_block) {
        let value_of = |key: &str| {
            head.iter().find(|row| simplified(row.cell(block)) == key).map_or("", |row| row.cell(block + 1))
        };
        header.settings_columns.extend(headings.len()..block + 3);
        header.intervals.push(setting(value_of("sample interval")));
        headings.resize(block + 3, Heading::default());
        headings.push(Heading::of_time("", value_of("horizontal units")));
        headings.push(Heading::under_header(value_of("source"), value_of("vertical units")));
    }
    (!headings.is_empty()).then(|| Recognised { header, headings, ..Recognised::default() })
}
