//! Users' text stays text in XML, HTML and CSV.

/// Text as it must stand in XML or HTML.
pub(crate) fn escape(text: &str) -> String {
    let printable: String = text.chars().filter(|letter| !letter.is_control() || *letter == '\n').collect();
    printable
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// Text for a cell, which a spreadsheet will not take for a formula.
pub(crate) fn as_text(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && crate::units::parse_quantity(text).is_err();
    if is_formula { format!("'{text}") } else { text.to_owned() }
}
