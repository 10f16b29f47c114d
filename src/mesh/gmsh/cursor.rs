//! Numbers from a Gmsh file, whether it is text or binary.

use std::ops::Range;
use std::str::FromStr;

use crate::error::{Error, Place, Result, Source};

pub(super) struct Cursor<'a> {
    name: &'a str,
    bytes: &'a [u8],
    position: usize,
    /// What was read last, where an error points.
    last: Range<usize>,
    /// Numbers are stored as bytes. Headings and physical names are text in any file.
    pub binary: bool,
    pub big_endian: bool,
}

impl<'a> Cursor<'a> {
    pub fn new(name: &'a str, bytes: &'a [u8]) -> Cursor<'a> {
        Cursor { name, bytes, position: 0, last: 0..0, binary: false, big_endian: false }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        if self.bytes.contains(&0) {
            return Error::input(format!("{}, at byte {} of {}", message.into(), self.last.start, self.name));
        }
        let length = |end: usize| String::from_utf8_lossy(&self.bytes[..end]).len();
        let source = Source::new(self.name, String::from_utf8_lossy(self.bytes));
        Error::input(message).at(&Place::new(&source, length(self.last.start)..length(self.last.end)))
    }

    pub fn damaged(&self, message: impl Into<String>) -> Error {
        self.error(message).note("the mesh file is damaged or cut short; write it again from Gmsh")
    }

    fn advance_while(&mut self, keep: impl Fn(u8) -> bool) -> Range<usize> {
        let start = self.position;
        self.position += self.bytes[start..].iter().take_while(|&&byte| keep(byte)).count();
        start..self.position
    }

    /// The next run of text between blanks; empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.advance_while(|byte| byte.is_ascii_whitespace());
        let word = self.advance_while(|byte| !byte.is_ascii_whitespace());
        if !word.is_empty() {
            self.last = word.clone();
        }
        &self.bytes[word]
    }

    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let rest = self.advance_while(|byte| byte != b'\n');
        self.position = (self.position + 1).min(self.bytes.len());
        self.bytes[rest].trim_ascii()
    }

    pub fn expect(&mut self, heading: &str) -> Result<()> {
        if self.word() == heading.as_bytes() { Ok(()) } else { Err(self.damaged(format!("expected {heading} here"))) }
    }

    /// Moves to just before `heading`.
    pub fn skip_to(&mut self, heading: &str) -> Result<()> {
        let found = self.bytes[self.position..].windows(heading.len()).position(|window| window == heading.as_bytes());
        self.position += found.ok_or_else(|| self.damaged(format!("this section has no {heading}")))?;
        Ok(())
    }

    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word();
        std::str::from_utf8(word).ok().and_then(|word| word.parse().ok()).ok_or_else(|| {
            self.damaged(if word.is_empty() {
                format!("the file ends where {what} is expected")
            } else {
                format!("expected {what} here")
            })
        })
    }

    /// Little-endian bytes, whichever order the file has.
    fn raw<const N: usize>(&mut self, what: &str) -> Result<[u8; N]> {
        let Some(&(mut bytes)) = self.bytes[self.position..].first_chunk::<N>() else {
            return Err(self.damaged(format!("the file ends where {what} is expected")));
        };
        self.last = self.position..self.position + N;
        self.position += N;
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// C's `int`.
    pub fn int(&mut self, what: &str) -> Result<i64> {
        if self.binary { Ok(i32::from_le_bytes(self.raw(what)?).into()) } else { self.text(what) }
    }

    /// C's `size_t`.
    pub fn size(&mut self, what: &str) -> Result<u64> {
        if self.binary { Ok(u64::from_le_bytes(self.raw(what)?)) } else { self.text(what) }
    }

    pub fn coordinate(&mut self) -> Result<f64> {
        let value =
            if self.binary { f64::from_le_bytes(self.raw("a coordinate")?) } else { self.text("a coordinate")? };
        if value.abs() < 1e30 { Ok(value) } else { Err(self.damaged("this coordinate is not an ordinary number")) }
    }

    pub fn position(&mut self) -> Result<[f64; 3]> {
        Ok([self.coordinate()?, self.coordinate()?, self.coordinate()?])
    }

    /// Reads one record, which in a text file must be exactly one line.
    pub fn record<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.binary {
            return read(self);
        }
        let start = self.advance_while(|byte| byte.is_ascii_whitespace()).end;
        let end = start + self.bytes[start..].iter().take_while(|&&byte| byte != b'\n').count();
        let value = read(self);
        let too_short = self.position > end;
        if too_short || (value.is_ok() && !self.rest_of_line().is_empty()) {
            self.last = start..end;
            return Err(self.damaged(format!("this line has too {} numbers", if too_short { "few" } else { "many" })));
        }
        value
    }
}
