//! Text as rows of cells.

use super::Row;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Bar,
    Spaces,
}

impl Separator {
    pub fn description(self) -> &'static str {
        match self {
            Separator::Tab => "separated by tabs",
            Separator::Semicolon => "separated by semicolons",
            Separator::Comma => "separated by commas",
            Separator::Bar => "separated by bars",
            Separator::Spaces => "separated by spaces",
        }
    }

    fn byte(self) -> Option<u8> {
        match self {
            Separator::Tab => Some(b'\t'),
            Separator::Semicolon => Some(b';'),
            Separator::Comma => Some(b','),
            Separator::Bar => Some(b'|'),
            Separator::Spaces => None,
        }
    }
}

struct Line {
    number: usize,
    text: String,
    is_comment: bool,
}

/// The rows of a text, split by whichever separator makes the most of them numbers; or for a table that `is_text`,
/// by whichever mark splits the most of them.
pub(super) fn split(text: &str, is_text: bool) -> (Vec<Row>, Separator) {
    const SAMPLED_LINES: usize = 200;
    let lines = logical_lines(text);
    let sample: Vec<&Line> =
        lines.iter().step_by(lines.len() / SAMPLED_LINES + 1).filter(|line| !line.is_comment).collect();
    let score = |separator: Separator| -> f64 {
        let rows = rows(sample.iter().copied(), separator);
        if is_text {
            return rows.iter().filter(|row| row.cells.len() >= 2 && separator != Separator::Spaces).count() as f64;
        }
        rows.iter().filter(|row| row.numbers() >= 2).map(|row| row.numbers() as f64 / row.filled() as f64).sum()
    };
    let mut best = (Separator::Comma, 0.0);
    for separator in [Separator::Tab, Separator::Semicolon, Separator::Comma, Separator::Bar, Separator::Spaces] {
        // A later one must do clearly better: spaces would also split tabs, and would close up the gaps.
        let score = score(separator);
        if score > best.1 * 1.5 {
            best = (separator, score);
        }
    }
    (rows(lines.iter(), best.0), best.0)
}

/// The lines that are not blank, each with its quotes in pairs.
fn logical_lines(text: &str) -> Vec<Line> {
    let is_open = |line: &str| line.matches('"').count() % 2 == 1;
    let mut lines = Vec::new();
    let mut physical = (1..).zip(text.split('\n')).filter(|(_, line)| !line.trim().is_empty()).peekable();
    while let Some((number, line)) = physical.next() {
        let comment = ["#", "//", "%", "!"].iter().find(|mark| line.trim_start().starts_with(**mark));
        let is_spreadsheet_error =
            ["#N/A", "#DIV/0", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].iter().any(|code| line.starts_with(code));
        let comment = comment.filter(|_| !is_spreadsheet_error);
        let line = comment.map_or(line, |mark| line.trim_start().trim_start_matches(mark));
        // A spreadsheet breaks a heading over two lines inside quotes; any other odd quote is just a character.
        let text = match is_open(line).then(|| physical.next_if(|(_, next)| is_open(next))) {
            None => line.to_owned(),
            Some(Some((_, next))) => format!("{line} {next}"),
            Some(None) => line.replace('"', ""),
        };
        lines.push(Line { number, text, is_comment: comment.is_some() });
    }
    lines
}

fn rows<'a>(lines: impl Iterator<Item = &'a Line>, separator: Separator) -> Vec<Row> {
    let mut parser = separator.byte().map(|byte| csv_core::ReaderBuilder::new().delimiter(byte).build());
    let row = |line: &Line| {
        let cells = match &mut parser {
            Some(parser) => delimited(parser, &line.text),
            None => line.text.split_whitespace().map(str::to_owned).collect(),
        };
        let mut row = Row::new(line.number, cells, line.is_comment)?;
        if separator == Separator::Spaces
            && line.text.contains(|letter: char| letter.is_alphabetic() && !"eEdD".contains(letter))
        {
            let stretches =
                line.text.split('\t').flat_map(|part| part.split("  ")).map(|part| part.trim().trim_matches('"'));
            row.aligned = stretches.filter(|part| !part.is_empty()).map(str::to_owned).collect();
        }
        Some(row)
    };
    lines.filter_map(row).collect()
}

fn delimited(parser: &mut csv_core::Reader, line: &str) -> Vec<String> {
    parser.reset();
    let (mut input, mut output, mut cells, mut length) = (line.as_bytes(), vec![0; line.len() + 1], Vec::new(), 0);
    loop {
        let (outcome, read, written) = parser.read_field(input, &mut output[length..]);
        (input, length) = (&input[read..], length + written);
        match outcome {
            csv_core::ReadFieldResult::Field { .. } => {
                cells.push(String::from_utf8_lossy(&output[..std::mem::take(&mut length)]).into_owned())
            }
            csv_core::ReadFieldResult::InputEmpty => {}
            csv_core::ReadFieldResult::OutputFull | csv_core::ReadFieldResult::End => return cells,
        }
    }
}

impl Row {
    /// `None` if every cell is empty.
    pub(super) fn new(line: usize, mut cells: Vec<String>, is_comment: bool) -> Option<Row> {
        for cell in &mut cells {
            let bare =
                cell.trim_matches(|letter: char| letter.is_whitespace() || "\"'\u{feff}\u{200b}".contains(letter));
            if bare.len() < cell.len() {
                *cell = bare.to_owned();
            }
        }
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Row { line, cells, aligned: Vec::new(), is_comment })
    }
}
