//! The warnings of a sweep's cases, with those that differ only in their figures taken together.

use std::collections::HashMap;

use crate::error::Warning;
use crate::units::Unit;

/// One kind of warning.
pub(super) struct Group<'a> {
    pub kind: String,
    /// As the first of its cases has it.
    first: &'a Warning,
    cases: Vec<usize>,
    has_other_figures: bool,
}

/// A message without its numbers and their units. Names in quotes stay.
fn kind_of(warning: &Warning) -> String {
    let (mut kind, mut follows_number) = (String::new(), false);
    for word in warning.message().split_whitespace() {
        let is_number = word.trim_start_matches(['(', '-', '−']).starts_with(|letter: char| letter.is_ascii_digit());
        let is_unit = follows_number && Unit::parse(word.trim_end_matches([',', ';', ':', ')'])).is_ok();
        if !is_number && !is_unit {
            kind.extend([word, " "]);
        }
        follows_number = is_number;
    }
    kind
}

/// From each case's number and its warnings, in the order in which they first appear.
pub(super) fn grouped<'a>(cases: impl Iterator<Item = (usize, &'a [Warning])>) -> Vec<Group<'a>> {
    let (mut groups, mut index_of) = (Vec::<Group>::new(), HashMap::new());
    for (number, warning) in cases.flat_map(|(number, warnings)| warnings.iter().map(move |warning| (number, warning)))
    {
        // A note says how a file was read, and its figures are its point.
        let kind = if warning.is_note() { warning.message().to_owned() } else { kind_of(warning) };
        let index = *index_of.entry(kind.clone()).or_insert(groups.len());
        if index == groups.len() {
            groups.push(Group { kind, first: warning, cases: Vec::new(), has_other_figures: false });
        }
        let group = &mut groups[index];
        group.has_other_figures |= group.first != warning;
        if group.cases.last() != Some(&number) {
            group.cases.push(number);
        }
    }
    groups
}

impl Group<'_> {
    /// The warning, with the cases that have it.
    pub fn to_warning(&self) -> Warning {
        const MOST_LISTED: usize = 12;
        if self.first.is_note() {
            return self.first.clone();
        }
        let listed: Vec<String> = self.cases.iter().take(MOST_LISTED).map(usize::to_string).collect();
        let mut cases = format!("case{} {}", if listed.len() > 1 { "s" } else { "" }, listed.join(", "));
        if self.cases.len() > MOST_LISTED {
            cases += &format!(" and {} more", self.cases.len() - MOST_LISTED);
        }
        if self.has_other_figures && listed.len() > 1 {
            cases += &format!(", with the figures of case {}", listed[0]);
        }
        Warning::new(format!("in {cases}: {}", self.first.message()), self.first.advice())
    }
}
