//! Users' tables, from instruments and spreadsheets, as columns of numbers.
//!
//! A file becomes lines of text ([`decode`], [`workbook`]) with a [`separator`]. Its first rows give the headings and
//! the start of the data ([`instrument`], or else [`layout`]). The other [`rows`] are split, and their cells become
//! numbers, only when a column is asked for. Whatever could be read in two ways is an error that names the key which
//! settles it.

mod clock;
mod columns;
mod decode;
mod guess;
mod heading;
mod instrument;
mod layout;
mod number;
mod record;
mod rounded;
mod rows;
mod separator;
mod shelf;
mod text;
mod times;
mod workbook;

use std::path::Path;

use crate::error::{Error, Result, Source};
use crate::input::{Key, LARGEST_TABLE_FILE, Section, read_bytes, relative_path};
use heading::Heading;
use instrument::Header;
use number::Mark;
pub(crate) use record::Record;
use rows::{Row, Rows};
use separator::Separator;
pub(crate) use shelf::Shelf;
pub(crate) use text::TextTable;

pub(crate) struct Table {
    /// How it was decoded and split.
    format: String,
    headings: Vec<Heading>,
    /// Once the layout is found, only the data.
    rows: Rows,
    /// The decimal mark, if the user or an instrument has named it.
    mark: Option<Mark>,
    /// What an instrument says beside its headings.
    header: Header,
    /// The columns that a workbook does not show.
    hidden: Vec<usize>,
}

const MARKS: [(&str, Mark); 2] = [(".", Mark::Point), (",", Mark::Comma)];

impl Table {
    /// The keys of any table that names a file of data.
    pub const KEYS: &[Key] = &[
        Key::text("file", "A text table, or an .xlsx, .xls or .ods workbook, relative to this file").incidental(),
        Key::name("sheet", "The workbook's sheet, by its name or its number from 1").incidental(),
        Key::choice("decimal", &MARKS, "The decimal mark, where the file leaves it in doubt").incidental(),
    ];

    /// Reads the `file` of a table in a file of `folder`.
    pub fn named_in(section: &Section, folder: &Path) -> Result<Table> {
        let mut table = Table::open(section, folder, false)?;
        let file = section.require("file")?;
        table.find_layout().map_err(|error| error.at(file.place()))?;
        Ok(table)
    }

    /// All the rows of a file. One that `is_text` need not hold numbers.
    fn open(section: &Section, folder: &Path, is_text: bool) -> Result<Table> {
        let file = section.require("file")?;
        let at_file = |error: Error| error.at(file.place());
        let path = relative_path(folder, file.text()?);
        let name = path.display().to_string();
        let bytes = read_bytes(&path, LARGEST_TABLE_FILE).map_err(at_file)?;
        let mark = section.optional("decimal", |item| item.choice(&MARKS))?;
        let (rows, format, hidden) = if workbook::is_workbook(&bytes) {
            let sheet = workbook::read(&name, &bytes, section.get("sheet"), is_text).map_err(at_file)?;
            let rows = Rows::new(Source::new(name, sheet.text), Separator::Cells).map_err(at_file)?;
            (rows, format!("sheet \"{}\"", sheet.name), sheet.hidden)
        } else if section.gives("sheet") {
            return Err(section.invalid("sheet", format!("{name} is not a workbook")).note("leave `sheet` out"));
        } else {
            let (text, encoding) = decode::decode(bytes);
            let mut rows = Rows::new(Source::new(name, text), Separator::Spaces).map_err(at_file)?;
            let separator = match instrument::labview::separator(&rows.source.text) {
                Some(separator) => separator,
                None if is_text => guess::of_text(&rows),
                None => guess::of_numbers(&rows, mark),
            };
            rows.separate_by(separator);
            (rows, format!("{encoding}, {}", separator.description()), Vec::new())
        };
        Ok(Table { format, headings: Vec::new(), rows, mark, header: Header::default(), hidden })
    }

    fn name(&self) -> &str {
        &self.rows.source.name
    }

    /// The file, how it was split, and where its first `count` rows of data stand.
    pub fn describe(&self, count: usize) -> String {
        let [first, last] = [0, count.clamp(1, self.rows.len()) - 1].map(|index| self.rows.line_of(index));
        let instrument = self.header.instrument.map_or(String::new(), |name| format!("{name}, "));
        format!("{} ({instrument}{}), {count} rows on lines {first} to {last}", self.name(), self.format)
    }
}
