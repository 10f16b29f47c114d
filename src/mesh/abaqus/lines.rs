//! An Abaqus or CalculiX input file as keywords with their data lines, with every include read in its place.

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Place, Result, Source};
use crate::input::{LARGEST_MESH_FILE, folder_of, read_bytes, relative_path};

const DEEPEST_INCLUDE: usize = 16;
const MOST_INCLUDES: usize = 1000;
/// The text, its lines, and the mesh that they give.
const BYTES_PER_BYTE: f64 = 4.0;

/// The keywords that shape the mesh, any of which may be cut short to three letters if it is then like no other.
const KEYWORDS: [&str; 18] = [
    "ASSEMBLY",
    "ELCOPY",
    "ELEMENT",
    "ELGEN",
    "ELSET",
    "INCLUDE",
    "INSTANCE",
    "NCOPY",
    "NFILL",
    "NGEN",
    "NMAP",
    "NODE",
    "NSET",
    "PARAMETER",
    "PART",
    "SOLIDSECTION",
    "SURFACE",
    "SYSTEM",
];

fn abbreviates(short: &str, whole: &str) -> bool {
    short.len() >= 3 && whole.starts_with(short)
}

pub(super) struct Line {
    place: Place,
    /// What it says once its parameters have their values, if it has any.
    pub substituted: Option<Box<str>>,
}

impl Line {
    fn new(place: Place) -> Line {
        Line { place, substituted: None }
    }

    pub fn text(&self) -> &str {
        self.substituted.as_deref().unwrap_or_else(|| self.place.source.text[self.place.span.clone()].trim())
    }

    /// Its comma-separated values, without the empty one after a trailing comma. A name keeps its quotes.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        let mut is_quoted = false;
        let is_separator = move |letter: char| {
            is_quoted ^= letter == '"';
            letter == ',' && !is_quoted
        };
        self.text().trim_end_matches([',', ' ', '\t']).split(is_separator).map(str::trim)
    }

    /// The cure for a field that is no number.
    fn advice(field: &str) -> &'static str {
        match field.contains('<') {
            true => "only a *PARAMETER that is a plain number is filled in; write this one's value out",
            false => "separate the values by commas",
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.place)
    }

    pub fn label(&self, field: &str) -> Result<u64> {
        field.trim_matches('"').parse().map_err(|_| {
            self.error(format!("\"{field}\" is not the number of a node or an element")).note(Line::advice(field))
        })
    }

    /// An empty field is zero.
    pub fn number(&self, field: &str) -> Result<f64> {
        let value =
            if field.is_empty() { Some(0.0) } else { field.trim_matches('"').replace(['d', 'D'], "e").parse().ok() };
        value
            .filter(|value: &f64| value.abs() < 1e30)
            .ok_or_else(|| self.error(format!("\"{field}\" is not a number")).note(Line::advice(field)))
    }
}

pub(super) struct Block {
    /// In capitals, with no spaces: `ENDPART`.
    pub keyword: String,
    pub line: Line,
    parameters: Vec<(String, String)>,
    pub data: Vec<Line>,
}

impl Block {
    fn new(line: Line) -> Block {
        let squeezed = |text: &str| text.split_whitespace().collect::<String>().to_uppercase();
        let mut fields = line.fields();
        let written = squeezed(fields.next().unwrap_or("").trim_start_matches('*'));
        let keyword = match KEYWORDS.iter().filter(|keyword| abbreviates(&written, keyword)).collect::<Vec<_>>()[..] {
            [keyword] => (*keyword).to_owned(),
            _ => written,
        };
        let pairs = fields.map(|field| field.split_once('=').unwrap_or((field, "")));
        let parameters = pairs.map(|(name, value)| (squeezed(name), value.trim().replace('"', ""))).collect();
        Block { keyword, line, parameters, data: Vec::new() }
    }

    /// The value of a parameter, whose name may have been cut short.
    pub fn get(&self, name: &str) -> Option<&str> {
        let is_meant = |given: &str| {
            given == name || abbreviates(given, name) || (name == "SYSTEM" && ["S", "SY"].contains(&given))
        };
        self.parameters.iter().find(|parameter| is_meant(&parameter.0)).map(|parameter| parameter.1.as_str())
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// The numbers that its data lines start with.
    pub fn labels(&self) -> impl Iterator<Item = u64> {
        self.data.iter().filter_map(|line| line.fields().next()?.parse().ok())
    }

    pub fn require(&self, name: &str) -> Result<&str> {
        self.get(name)
            .filter(|value| !value.is_empty())
            .ok_or_else(|| self.line.error(format!("this keyword needs {name}=…")))
    }
}

#[derive(Default)]
pub(super) struct Deck {
    pub blocks: Vec<Block>,
    files: usize,
    bytes: u64,
}

impl Deck {
    pub fn include(&mut self, path: &Path, top_folder: &Path, depth: usize) -> Result<()> {
        let bytes = read_bytes(path, LARGEST_MESH_FILE)?;
        (self.files, self.bytes) = (self.files + 1, self.bytes + bytes.len() as u64);
        if depth > DEEPEST_INCLUDE || self.files > MOST_INCLUDES || self.bytes > LARGEST_MESH_FILE {
            let limits = format!(
                "the limits are a depth of {DEEPEST_INCLUDE}, {MOST_INCLUDES} files, and the size of one mesh file in all"
            );
            return Err(Error::input("there are too many includes; does a file include itself?").note(limits));
        }
        crate::machine::check_room(&path.display().to_string(), BYTES_PER_BYTE * self.bytes as f64)
            .map_err(|error| error.note("use a coarser mesh, or ask for more memory"))?;
        let source: Arc<Source> = Source::new(path.display().to_string(), String::from_utf8_lossy(&bytes));
        let mut start = 0;
        let spans = source.text.split_inclusive(['\n', '\r']).map(|text| {
            start += text.len();
            (start - text.len()..start, text.trim())
        });
        let mut lines = spans.filter(|(_, text)| !text.is_empty() && !text.starts_with("**")).peekable();
        while let Some((mut span, mut text)) = lines.next() {
            if !text.starts_with('*') {
                self.blocks
                    .last_mut()
                    .into_iter()
                    .for_each(|block| block.data.push(Line::new(Place::new(&source, span.clone()))));
                continue;
            }
            // A trailing comma continues a keyword's line, though some writers leave one before the data.
            let is_parameter = |next: &str| {
                next.contains('=') || ["generate", "internal", "unsorted"].contains(&next.to_lowercase().as_str())
            };
            while let Some((next_span, next)) =
                lines.next_if(|(_, next)| text.ends_with(',') && !next.starts_with('*') && is_parameter(next))
            {
                (span.end, text) = (next_span.end, next);
            }
            let block = Block::new(Line::new(Place::new(&source, span)));
            let takes_input = ["INCLUDE", "NODE", "ELEMENT"].contains(&block.keyword.as_str());
            let (input, place) =
                (block.get("INPUT").filter(|_| takes_input).map(str::to_owned), block.line.place.clone());
            if block.keyword == "INCLUDE" {
                block.require("INPUT")?;
            } else {
                self.blocks.push(block);
            }
            if let Some(input) = input {
                let beside = relative_path(folder_of(path), &input);
                let found = if beside.exists() { beside } else { relative_path(top_folder, &input) };
                self.include(&found, top_folder, depth + 1).map_err(|error| error.at(&place))?;
            }
        }
        Ok(())
    }
}
