//! A picture with its title and its legend.

use crate::results::markup::escape;

pub(crate) struct Figure {
    pub title: String,
    pub svg: String,
    /// As HTML.
    pub legend: String,
}

pub(crate) fn legend_entry(mark: &str, colour: &str, name: &str) -> String {
    format!("<span><b style=\"color:{colour}\">{mark}</b> {}</span> ", escape(name))
}
