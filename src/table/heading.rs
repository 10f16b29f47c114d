//! What the top of a column says: its name and its unit.

use unicode_normalization::UnicodeNormalization;

use crate::units::{Dimension, Unit};

const OPENING: [char; 7] = ['(', '[', '{', '<', '【', '〔', '〈'];
pub(super) const CLOSING: [char; 7] = [')', ']', '}', '>', '】', '〕', '〉'];

/// Ways to say that a column is a plain number.
const NO_UNIT: [&str; 9] = ["", "-", "−", "–", "1", "none", "a.u.", "count", "counts"];

/// Columns of words, in the form of [`simplified`]: those that name a row, and those that remark on it.
const NAMES: [&str; 15] = [
    "case",
    "case no",
    "case name",
    "case id",
    "name",
    "label",
    "id",
    "no",
    "run",
    "test",
    "shot",
    "ケース",
    "ケース名",
    "名前",
    "番号",
];
const REMARKS: [&str; 11] = [
    "remark",
    "remarks",
    "note",
    "notes",
    "comment",
    "comments",
    "description",
    "event",
    "bemerkung",
    "備考",
    "コメント",
];

pub(super) fn is_label(heading: &str) -> bool {
    is_name(heading) || REMARKS.contains(&simplified(heading).as_str())
}

pub(super) fn is_name(heading: &str) -> bool {
    NAMES.contains(&simplified(heading).as_str())
}

/// A cell of a row of units that says nothing.
pub(super) fn is_blank(cell: &str) -> bool {
    ["", "-", "−", "–"].contains(&unbracketed(cell).unwrap_or(cell))
}

#[derive(Clone, Default)]
pub(super) struct Heading {
    /// As it is written.
    pub text: String,
    /// Without its unit, in the form of [`simplified`].
    name: String,
    unit: Option<String>,
    /// What the row of units says, where that differs from the unit in its name.
    pub rival_unit: Option<String>,
    /// Its unit is from an instrument's lines above the headings.
    pub is_unit_from_header: bool,
    /// Some of its cells end in %.
    pub has_percent_cells: bool,
    /// Only its cells say that it is in per cent.
    pub needs_percent_cells: bool,
    /// Another name that an instrument has for it.
    other_name: String,
    /// An instrument writes its times here.
    holds_times: bool,
}

/// Lower case, with single spaces for any punctuation.
pub(super) fn simplified(name: &str) -> String {
    let plain = name.nfkc().collect::<String>().to_lowercase();
    plain.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A unit that could hardly be anything else: not the `t` of time, nor the `in` of `p_in`.
fn is_unit_word(text: &str) -> bool {
    let first = text.split([' ', '/']).next().unwrap_or("");
    !["", "t", "g", "G", "h", "N", "V", "ue", "in", "min", "day", "days"].contains(&if text.starts_with(['N', 'g']) {
        text
    } else {
        first
    }) && Unit::parse(text).is_ok()
}

/// The text between a pair of brackets that encloses all of it.
pub(super) fn unbracketed(text: &str) -> Option<&str> {
    text.strip_prefix(OPENING)?.strip_suffix(CLOSING).map(str::trim)
}

pub(super) fn starts_bracket(word: &str) -> bool {
    word.nfkc().next().is_some_and(|letter| OPENING.contains(&letter))
}

/// Whether a cell belongs in a row of units.
pub(super) fn is_unit_cell(cell: &str) -> bool {
    let cell: String = cell.nfkc().collect();
    unbracketed(&cell).is_some() || is_unit_word(&cell)
}

impl Heading {
    /// From its cell in the row of names, and its cell in the row of units if there is one.
    pub fn new(text: &str, unit_cell: &str) -> Heading {
        const LONGEST_HEADING: usize = 200;
        let text: String = text.chars().take(LONGEST_HEADING).collect();
        let plain: String = text.nfkc().collect();
        let cell: String = unit_cell.nfkc().collect();
        let (below, (name, own)) = (unbracketed(&cell).unwrap_or(&cell), split_unit(&plain));
        // Beside a row of units, only brackets make a unit of the end of a name: `p at 20 cm` is not in centimetres.
        let bracketed = own.as_deref().filter(|_| plain.ends_with(CLOSING)).and_then(|own| Unit::parse(own).ok());
        if !cell.is_empty() && bracketed.is_none() {
            return Heading { name: simplified(&plain), unit: Some(below.to_owned()), text, ..Heading::default() };
        }
        let agrees =
            bracketed.is_none_or(|own| is_blank(below) || Unit::parse(below).is_ok_and(|below| below.is_same_as(&own)));
        Heading {
            name: simplified(name),
            unit: own,
            rival_unit: (!agrees).then(|| below.to_owned()),
            text,
            ..Heading::default()
        }
    }

    /// From a channel's name, and the unit that an instrument's header gives it. Volts are what such a header says
    /// until it is told otherwise, so they give way to a unit in the name.
    pub fn under_header(name: &str, unit: &str) -> Heading {
        let (own, both) = (Heading::new(name, ""), Heading::new(name, unit));
        let is_volts = Heading::new("", unit)
            .unit()
            .is_ok_and(|unit| unit.is_some_and(|unit| unit.dimension == Dimension::VOLTAGE));
        if is_blank(unit)
            || (is_volts && own.unit().is_ok_and(|own| own.is_some_and(|own| own.dimension != Dimension::VOLTAGE)))
        {
            return own;
        }
        Heading { is_unit_from_header: !own.has_known_unit(), ..both }
    }

    /// An instrument's column of times. Some write the second as `S`.
    pub fn of_time(name: &str, unit: &str) -> Heading {
        Heading { holds_times: true, ..Heading::under_header(name, if unit == "S" { "s" } else { unit }) }
    }

    pub fn or_named(self, other_name: &str) -> Heading {
        Heading { other_name: simplified(other_name), ..self }
    }

    /// Takes note that some of its cells end in %. Beside another unit, those are no numbers.
    pub fn note_percent_cells(&mut self) {
        self.needs_percent_cells = self.unit() == Ok(None);
        if self.needs_percent_cells {
            self.unit = Some("%".to_owned());
        }
        self.has_percent_cells = self.unit.as_deref() == Some("%");
    }

    /// The length of its unit of time.
    pub fn seconds(&self) -> Option<f64> {
        Some(self.unit().ok()??.measuring(Dimension::TIME).ok()?.to_si(1.0))
    }

    pub fn is_label(&self) -> bool {
        is_label(&self.text)
    }

    pub fn is_named(&self, name: &str) -> bool {
        let name = simplified(name);
        !name.is_empty() && (name == self.name || name == simplified(&self.text) || name == self.other_name)
    }

    pub fn has_known_unit(&self) -> bool {
        matches!(self.unit(), Ok(Some(_)))
    }

    /// The error is the text of a unit that is not known.
    pub fn unit(&self) -> Result<Option<Unit>, &str> {
        let Some(text) = self.unit.as_deref().filter(|text| !NO_UNIT.contains(text)) else { return Ok(None) };
        Unit::parse(if text.eq_ignore_ascii_case("voltage") { "V" } else { text }).map(Some).map_err(|_| text)
    }

    pub fn is_time(&self) -> bool {
        let named = [
            "t",
            "time",
            "elapsed time",
            "elapsed",
            "経過時間",
            "zeit",
            "temps",
            "tiempo",
            "tempo",
            "時間",
            "時刻",
            "время",
        ]
        .contains(&self.name.as_str());
        named
            || self.holds_times
            || self.unit().is_ok_and(|unit| unit.is_some_and(|unit| unit.dimension == Dimension::TIME))
    }
}

/// `Time (ms)`, `p [kPa]`, `t/ms`, `time_ms` or `time in ms`, as a name and a unit.
fn split_unit(heading: &str) -> (&str, Option<String>) {
    let mut bracketed = Vec::new();
    let (mut depth, mut start) = (0usize, 0);
    for (index, letter) in heading.char_indices() {
        if OPENING.contains(&letter) {
            start = if depth == 0 { index } else { start };
            depth += 1;
        } else if CLOSING.contains(&letter) && depth > 0 {
            depth -= 1;
            bracketed.extend(
                unbracketed(&heading[start..index + letter.len_utf8()])
                    .filter(|_| depth == 0)
                    .map(|unit| (start, unit)),
            );
        }
    }
    // `p(t)` is a function of time, and not a pressure in tonnes. `(mm:ss)` is no unit either.
    bracketed.retain(|(_, unit)| *unit != "t" && !unit.contains(':'));
    let known = bracketed.iter().rev().find(|(_, unit)| Unit::parse(unit).is_ok());
    // Part of what is in brackets is not the unit: `(k Pa)` is not in pascals.
    let is_outside =
        |index: usize| heading[..index].matches(OPENING).count() <= heading[..index].matches(CLOSING).count();
    let separators = heading.char_indices().filter(|&(index, letter)| " _/,-:".contains(letter) && is_outside(index));
    let suffixes = separators.map(|(index, _)| (index, heading[index + 1..].trim()));
    let is_time = |index: usize, unit: &str| {
        ["min", "h"].contains(&unit) && ["t", "time"].contains(&simplified(&heading[..index]).as_str())
    };
    let suffix =
        [(0, heading)].into_iter().chain(suffixes).find(|&(index, unit)| is_unit_word(unit) || is_time(index, unit));
    match known.copied().or(suffix).or(bracketed.last().copied()) {
        Some((start, unit)) => (heading[..start].trim_end().trim_end_matches(" in"), Some(unit.to_owned())),
        None => (heading, None),
    }
}
