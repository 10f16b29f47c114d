//! Constants from measurements.

mod choice;
mod constants;
mod curves;
mod drift;
mod least_squares;
mod line;
mod mobilised_plane;
mod poor_fit;
mod repeated_load;
mod residuals;
mod sheets;
mod starts;
mod strength;
mod trials;
mod uncertainty;

use std::path::Path;

use super::{Soil, test};
use crate::error::{Result, Warning};
use crate::input::{Document, FileKind, Key, Presets, folder_of, read_text};
use crate::material::{Materials, PRESETS};
use crate::results::{Chart, Folder, Page, write_text, write_text_table};
pub(crate) use constants::Constant;
pub(crate) use least_squares::{Bounds, Effort, Minimum, minimize};
pub(crate) use poor_fit::steady_misfit;
pub(crate) use sheets::Sheets;
pub(crate) use starts::{Searches, Strategy};
pub(crate) use trials::root_mean_square;
pub(crate) use uncertainty::{Noise, Uncertainty};

pub(crate) const FIT_FILE: FileKind = FileKind {
    name: "fit",
    keys: &[
        Key::text("title", "Heads the report").default(&"Fit"),
        Key::table("material", Soil::KEYS, "The constants to start from"),
        Key::table("fit", FIT_KEYS, "What is fitted").required(),
        test::TESTS,
    ],
    presets: Some(Presets { path: &["material"], texts: PRESETS }),
};

type Method = fn(&Task) -> Result<Findings>;

const METHODS: [(&str, Method, &[Key]); 4] = [
    ("least-squares", curves::fit, curves::KEYS),
    ("strength", strength::fit, strength::KEYS),
    ("matsuoka", mobilised_plane::fit, curves::SEARCH_KEYS),
    ("repeated-load", repeated_load::fit, repeated_load::KEYS),
];

const FIT_KEYS: &[Key] = &[Key::variant("method", &METHODS, "What is fitted, and to what").default(&"least-squares")];

/// What a fit found.
#[derive(Default)]
pub(crate) struct Findings {
    pub title: String,
    /// Each with a header, for people.
    pub tables: Vec<Vec<Vec<String>>>,
    /// More tables under their headings, which only the report has room for.
    pub details: Vec<(&'static str, Vec<Vec<String>>)>,
    /// TOML that is ready to paste.
    pub block: Option<String>,
    pub warnings: Vec<Warning>,
    pub charts: Vec<Chart>,
    /// Each a file's name, and its header and rows in SI.
    pub files: Vec<(&'static str, Vec<Vec<String>>)>,
}

/// Opens the file again with more overrides.
type Reopen<'a> = &'a (dyn Fn(&[String]) -> Result<Document> + Sync);

/// What every method starts from.
struct Task<'a> {
    document: &'a Document,
    reopen: Reopen<'a>,
    folder: &'a Path,
    materials: &'a Materials,
}

fn cells<const N: usize>(cells: [&dyn ToString; N]) -> Vec<String> {
    cells.map(ToString::to_string).into()
}

impl Findings {
    pub fn of(path: &Path, overrides: &[String], materials: &Materials) -> Result<Findings> {
        let source = read_text(path)?;
        let reopen = |more: &[String]| Document::open(&source, &[overrides, more].concat(), &FIT_FILE);
        let document = reopen(&[])?;
        let section = document.root().table("fit")?;
        section.declare(FIT_KEYS)?;
        let method = section.variant("method", &METHODS)?;
        let title = document.root().text("title")?.to_owned();
        let findings = method(&Task { document: &document, reopen: &reopen, folder: folder_of(path), materials })?;
        Ok(Findings { title, warnings: [document.take_warnings(), findings.warnings].concat(), ..findings })
    }

    pub fn write(&mut self, path: &Path) -> Result<()> {
        let folder = Folder::claim(
            path,
            &[
                super::PAGE,
                "material.toml",
                "constants.csv",
                "correlations.csv",
                "residuals.csv",
                "lines.csv",
                "moduli.csv",
            ],
        )?;
        self.write_into(&folder)
    }

    /// The folder must have made way for its files.
    pub fn write_into(&mut self, folder: &Folder) -> Result<()> {
        self.files.iter().try_for_each(|(name, rows)| write_text_table(&folder.file(name), rows))?;
        let mut page = Page::new(&self.title);
        let (notes, warnings): (Vec<Warning>, Vec<Warning>) = self.warnings.iter().cloned().partition(Warning::is_note);
        page.warnings(&warnings);
        self.tables.iter().for_each(|table| page.table(table));
        if let Some(block) = &self.block {
            write_text(&folder.file("material.toml"), block)?;
            page.code(block);
        }
        page.charts(std::mem::take(&mut self.charts));
        for (heading, table) in &self.details {
            page.heading(heading);
            page.table(table);
        }
        page.warnings(&notes);
        page.write(&folder.file(super::PAGE))
    }
}
