//! The cells of a study's tables.

/// With every digit, or empty.
pub(super) fn number_cell(value: Option<f64>) -> String {
    // Adding zero turns −0 into 0.
    value.map_or(String::new(), |value| format!("{:?}", value + 0.0))
}

pub(super) fn cells<const N: usize>(texts: [&str; N]) -> Vec<String> {
    texts.map(str::to_owned).into()
}

/// A heading, and a cell for each case.
pub(super) type Column = (String, Vec<String>);
