//! Where in a user's text something stands.

use std::ops::Range;
use std::sync::Arc;

/// A text that the user wrote, under the name by which they know it.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Arc::new(Source { name: name.into(), text: text.into() })
    }
}

/// A stretch of a [`Source`], in bytes.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Place {
    pub fn new(source: &Arc<Source>, span: Range<usize>) -> Place {
        Place { source: Arc::clone(source), span }
    }

    /// The part on the first line, since a whole table underlined helps nobody.
    pub(super) fn first_line(&self) -> Range<usize> {
        let text = &self.source.text;
        let start = self.span.start.min(text.len());
        let rest = text.get(start..self.span.end.min(text.len())).unwrap_or("");
        start..start + rest.find(['\r', '\n']).unwrap_or(rest.len())
    }

    pub(super) fn line_length(&self) -> usize {
        let (text, start) = (self.source.text.as_bytes(), self.first_line().start);
        let before = text[..start].iter().rev().take_while(|&&byte| byte != b'\n').count();
        before + text[start..].iter().take_while(|&&byte| byte != b'\n').count()
    }

    pub(super) fn line_number(&self) -> usize {
        1 + self.source.text.as_bytes()[..self.first_line().start].iter().filter(|&&byte| byte == b'\n').count()
    }
}
