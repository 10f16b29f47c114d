//! An Abaqus or CalculiX input file as keywords with their data lines, with every include read in its place.

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Place, Result, Source};
use crate::input::{LARGEST_MESH_FILE, folder_of, read_bytes, relative_path};

const DEEPEST_INCLUDE: usize = 16;
const MOST_INCLUDES: usize = 1000;

pub(super) struct Line(Place);

impl Line {
    pub fn text(&self) -> &str {
        self.0.source.text[self.0.span.clone()].trim()
    }

    /// Its comma-separated values, without the empty one after a trailing comma.
    pub fn fields(&self) -> impl Iterator<Item = &str> {
        self.text().trim_end_matches([',', ' ', '\t']).split(',').map(|field| field.trim().trim_matches('"'))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(&self.0)
    }

    pub fn label(&self, field: &str) -> Result<u64> {
        field.parse().map_err(|_| {
            self.error(format!("\"{field}\" is not the number of a node or an element"))
                .note("separate the values by commas")
        })
    }

    /// An empty field is zero.
    pub fn number(&self, field: &str) -> Result<f64> {
        let value = if field.is_empty() { Some(0.0) } else { field.replace(['d', 'D'], "e").parse().ok() };
        value
            .filter(|value: &f64| value.abs() < 1e30)
            .ok_or_else(|| self.error(format!("\"{field}\" is not a number")).note("separate the values by commas"))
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
        let keyword = squeezed(fields.next().unwrap_or("").trim_start_matches('*'));
        let pairs = fields.map(|field| field.split_once('=').unwrap_or((field, "")));
        let parameters =
            pairs.map(|(name, value)| (squeezed(name), value.trim().trim_matches('"').to_owned())).collect();
        Block { keyword, line, parameters, data: Vec::new() }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.parameters.iter().find(|parameter| parameter.0 == name).map(|parameter| parameter.1.as_str())
    }

    /// Whether it has a parameter that starts so, since they may be abbreviated.
    pub fn has(&self, start: &str) -> bool {
        self.parameters.iter().any(|parameter| parameter.0.starts_with(start))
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
                    .for_each(|block| block.data.push(Line(Place::new(&source, span.clone()))));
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
            let block = Block::new(Line(Place::new(&source, span)));
            let takes_input = ["INCLUDE", "NODE", "ELEMENT"].contains(&block.keyword.as_str());
            let (input, place) = (block.get("INPUT").filter(|_| takes_input).map(str::to_owned), block.line.0.clone());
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
