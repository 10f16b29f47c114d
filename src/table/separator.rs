//! What stands between the cells of a text.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Tab,
    Semicolon,
    Comma,
    Bar,
    Spaces,
    /// Tabs between a workbook's cells, in which quotes and comment marks mean nothing.
    Cells,
}

impl Separator {
    pub fn description(self) -> &'static str {
        match self {
            Separator::Tab | Separator::Cells => "separated by tabs",
            Separator::Semicolon => "separated by semicolons",
            Separator::Comma => "separated by commas",
            Separator::Bar => "separated by bars",
            Separator::Spaces => "separated by spaces",
        }
    }

    pub fn mark(self) -> Option<char> {
        match self {
            Separator::Tab | Separator::Cells => Some('\t'),
            Separator::Semicolon => Some(';'),
            Separator::Comma => Some(','),
            Separator::Bar => Some('|'),
            Separator::Spaces => None,
        }
    }
}
