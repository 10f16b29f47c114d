//! What goes wrong, where, and what to do about it.

mod place;
mod warning;

use std::fmt;
use std::path::Path;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;

pub(crate) use place::{Place, Source};
pub use warning::Warning;

/// The result of anything that can fail in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Which part of a run went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is wrong. Nothing was overwritten.
    Input,
    /// The analysis could not go on. The results up to then were written.
    Analysis,
    /// A result could not be written.
    Output,
}

/// An error with its place and its cure. `Display` gives the whole report, with the offending line.
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: Option<Place>,
    label: String,
    notes: Vec<String>,
}

impl Error {
    fn new(kind: ErrorKind, message: String) -> Error {
        Error(Box::new(Details { kind, message, place: None, label: String::new(), notes: Vec::new() }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn analysis(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Analysis, message.into())
    }

    pub(crate) fn output(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Output, message.into())
    }

    pub(crate) fn cannot_write(path: &Path, cause: impl fmt::Display) -> Error {
        Error::output(format!("cannot write {}: {cause}", path.display()))
            .note("check the free space and the permissions, or choose another place with --output")
    }

    /// Sets the place, unless a more exact one is already known.
    pub(crate) fn at(mut self, place: &Place) -> Error {
        self.0.place.get_or_insert_with(|| place.clone());
        self
    }

    /// A few words shown under the offending text.
    pub(crate) fn label(mut self, label: impl Into<String>) -> Error {
        self.0.label = label.into();
        self
    }

    /// A line of advice shown below it.
    pub(crate) fn note(mut self, note: impl Into<String>) -> Error {
        self.0.notes.push(note.into());
        self
    }

    /// Adds a warning that may explain it.
    pub(crate) fn notes_from(self, warning: Option<Warning>) -> Error {
        warning.into_iter().fold(self, |error, warning| error.note(format!("{}; {}", warning.message, warning.advice)))
    }

    /// Suggests the nearest of `known` to `given`, and lists them all after `heading`.
    pub(crate) fn suggest<S: AsRef<str>>(
        self,
        given: &str,
        heading: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Error {
        let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
        let list = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        let error = self.note(format!("{heading}: {list}"));
        match nearest(given, &known) {
            Some(name) => error.label(format!("did you mean \"{name}\"?")),
            None => error,
        }
    }

    /// Which part of the run went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, in one line, without the place or the advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The report with its line quoted, unless that line is too long to read.
    fn quoted(&self, place: &Place) -> Option<String> {
        const LONGEST_QUOTED_LINE: usize = 400;
        if place.line_length() > LONGEST_QUOTED_LINE {
            return None;
        }
        let diagnostic = Diagnostic::error()
            .with_message(&self.0.message)
            .with_label(Label::primary((), place.first_line()).with_message(&self.0.label))
            .with_notes(self.0.notes.clone());
        let file = SimpleFile::new(&place.source.name, &place.source.text);
        term::emit_into_string(&term::Config::default(), &file, &diagnostic).ok()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let details = &self.0;
        if let Some(report) = details.place.as_ref().and_then(|place| self.quoted(place)) {
            return f.write_str(report.trim_end());
        }
        write!(f, "error: {}", details.message)?;
        if let Some(place) = &details.place {
            write!(f, "\n  ┌─ {}:{}", place.source.name, place.line_number())?;
        }
        let label = Some(&details.label).filter(|label| !label.is_empty());
        label.into_iter().chain(&details.notes).try_for_each(|note| write!(f, "\n  = {note}"))
    }
}

// `main` and `unwrap` print errors with `Debug`, and the report is what their reader needs.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {}

/// The name that `given` most likely misspells or abbreviates, if any is close.
pub(crate) fn nearest<'a, S: AsRef<str>>(given: &str, known: &'a [S]) -> Option<&'a str> {
    let given: String = given.to_lowercase().chars().take(64).collect();
    let score = |name: &str| {
        let name = name.to_lowercase();
        let contained = given.len().min(name.len()) >= 3 && (name.contains(&given) || given.contains(&name));
        strsim::normalized_damerau_levenshtein(&given, &name).max(if contained { 0.6 } else { 0.0 })
    };
    let scored = known.iter().rev().map(|name| (score(name.as_ref()), name.as_ref()));
    scored.filter(|(score, _)| *score >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggestions_are_near_or_absent() {
        let known = ["bottom", "left", "young", "friction_angle"];
        assert_eq!(nearest("botom", &known), Some("bottom"));
        assert_eq!(nearest("youngs_modulus", &known), Some("young"));
        assert_eq!(nearest("friction", &known), Some("friction_angle"));
        assert_eq!(nearest("LEFT", &known), Some("left"));
        assert_eq!(nearest("crown", &known), None);
    }

    #[test]
    fn a_very_long_line_is_named_but_not_quoted() {
        let source = Source::new("a.toml", format!("one\n{}", "x".repeat(5000)));
        let report = Error::input("bad").at(&Place::new(&source, 10..12)).to_string();
        assert_eq!(report, "error: bad\n  ┌─ a.toml:2");
    }
}
