//! A zip archive of XML files, as `.xlsx` and `.ods` are.

use std::io::{BufReader, Cursor, Read};
use std::ops::ControlFlow;

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Fault;

/// A small archive can unpack to any size.
const LARGEST_PART: u64 = 4 << 30;

pub(super) struct Package<'a>(ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Package<'a>, Fault> {
        Ok(Package(ZipArchive::new(Cursor::new(bytes))?))
    }

    pub fn has(&self, part: &str) -> bool {
        self.0.index_for_name(part).is_some()
    }

    /// Shows the events of one part in turn, until `look` has seen enough. An empty element opens and closes.
    pub fn scan(
        &mut self,
        part: &str,
        mut look: impl FnMut(Event) -> Result<ControlFlow<()>, Fault>,
    ) -> Result<(), Fault> {
        let mut reader = quick_xml::Reader::from_reader(BufReader::new(self.0.by_name(part)?.take(LARGEST_PART)));
        reader.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Eof => return Ok(()),
                event => {
                    if look(event)?.is_break() {
                        return Ok(());
                    }
                }
            }
            buffer.clear();
        }
    }
}

/// By its name without a prefix. The first of that name counts.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found =
        element.attributes().flatten().find(|attribute| attribute.key.local_name().as_ref() == name.as_bytes())?;
    quick_xml::escape::unescape(&String::from_utf8_lossy(&found.value)).ok().map(Into::into)
}
