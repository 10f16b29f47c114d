//! One self-contained HTML page. Whatever text it is given stays text.

use std::io::Write;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::chart::Chart;
pub(crate) use super::figure::{Figure, legend_entry};
use crate::error::{Result, Warning};
use crate::results::markup::escape;
use crate::results::store::files::write_whole;

pub(crate) struct Page {
    title: String,
    body: String,
    /// They only add to it: every picture shows without them.
    scripts: Vec<&'static str>,
}

impl Page {
    pub fn new(title: &str) -> Page {
        Page { title: escape(title), body: String::new(), scripts: vec![include_str!("charts.js")] }
    }

    fn element(&mut self, tag: &str, text: &str) {
        self.body += &format!("<{tag}>{}</{tag}>\n", escape(text));
    }

    /// HTML as it stands, so any text in it must have been escaped.
    pub fn markup(&mut self, html: &str) {
        self.body += html;
    }

    /// As base64, which needs no escape.
    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        BASE64_STANDARD.encode_string(bytes, &mut self.body);
    }

    /// Whatever `add` adds, under a class of the style sheet.
    pub(super) fn group(&mut self, class: &'static str, add: impl FnOnce(&mut Page)) {
        self.markup(&format!("<div class=\"{class}\">\n"));
        add(self);
        self.markup("</div>\n");
    }

    pub(super) fn add_script(&mut self, script: &'static str) {
        self.scripts.push(script);
    }

    pub fn heading(&mut self, text: &str) {
        self.element("h2", text);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    pub fn code(&mut self, text: &str) {
        self.element("pre", text);
    }

    pub fn warnings(&mut self, warnings: &[Warning]) {
        for warning in warnings {
            let class = if warning.is_note() { " class=\"note\"" } else { "" };
            self.body += &format!("<aside{class}>{}</aside>\n", escape(&warning.to_string()));
        }
    }

    /// The first row is the header.
    pub fn table(&mut self, rows: &[impl AsRef<[String]>]) {
        self.body += "<div class=\"wide\"><table>\n";
        for (index, row) in rows.iter().enumerate() {
            self.body += "<tr>";
            row.as_ref().iter().for_each(|cell| self.element(if index == 0 { "th" } else { "td" }, cell));
            self.body += "</tr>\n";
        }
        self.body += "</table></div>\n";
    }

    /// Pictures side by side.
    pub(crate) fn figures(&mut self, figures: impl IntoIterator<Item = Figure>) {
        self.body += "<div class=\"figures\">\n";
        for Figure { title, svg, legend } in figures {
            let caption = format!("<figure><figcaption>{}</figcaption>\n", escape(&title));
            self.body.extend([&caption, &svg, "<div class=\"legend\">", &legend, "</div></figure>\n"]);
        }
        self.body += "</div>\n";
    }

    pub fn charts(&mut self, charts: impl IntoIterator<Item = Chart>) {
        self.figures(charts.into_iter().filter_map(Chart::into_figure));
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let Page { title, body, scripts } = self;
        write_whole(path, |out| {
            writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
            writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
            writeln!(
                out,
                "<meta name=\"generator\" content=\"Groundshock {}\">\n<title>{title}</title>",
                env!("CARGO_PKG_VERSION")
            )?;
            writeln!(out, "<style>\n{}</style>\n</head>\n<body>\n<h1>{title}</h1>\n{body}", include_str!("page.css"))?;
            for script in scripts {
                writeln!(out, "<script>\n{script}</script>")?;
            }
            writeln!(out, "</body>\n</html>")
        })
    }
}
