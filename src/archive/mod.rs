//! The state of a run as named, versioned sections of CBOR.
//!
//! Fields go by their names, so a section may gain one with `#[serde(default)]` and older files still read. A
//! section's version rises only when what it holds changes its meaning.

pub(crate) mod pictures;
pub(crate) mod sections;

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::ByteBuf;

use crate::error::{Error, Result};

pub(crate) trait Stored: Serialize + DeserializeOwned {
    const NAME: &str;
    const VERSION: u32;
}

/// A long list of numbers. It is stored as one string of bytes, eight to a number and little-endian.
#[derive(Clone, Default)]
pub(crate) struct Numbers(pub Vec<f64>);

impl Numbers {
    pub fn of(numbers: &[f64]) -> Numbers {
        Numbers(numbers.to_vec())
    }

    pub fn from_bytes(bytes: &[u8]) -> Numbers {
        Numbers(bytes.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number)).collect())
    }

    /// Its numbers, which must be `count`.
    pub fn exactly(&self, count: usize) -> Result<&[f64]> {
        if self.0.len() == count { Ok(&self.0) } else { Err(mismatch()) }
    }

    pub fn copy_to(&self, target: &mut [f64]) -> Result<()> {
        target.copy_from_slice(self.exactly(target.len())?);
        Ok(())
    }
}

impl Serialize for Numbers {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        if cfg!(target_endian = "little") {
            return serializer.serialize_bytes(bytemuck::cast_slice(&self.0));
        }
        let bytes: Vec<[u8; 8]> = self.0.iter().map(|number| number.to_le_bytes()).collect();
        serializer.serialize_bytes(bytes.as_flattened())
    }
}

impl<'de> Deserialize<'de> for Numbers {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Numbers, D::Error> {
        ByteBuf::deserialize(deserializer).map(|bytes| Numbers::from_bytes(&bytes))
    }
}

/// A stored state is not one of the model's.
pub(crate) fn mismatch() -> Error {
    Error::input("its state does not fit the model")
}

/// A section as it lies in a file. One whose name is unknown can be passed over.
#[derive(Serialize, Deserialize)]
struct Entry {
    name: String,
    version: u32,
    content: ByteBuf,
}

/// In CBOR, a string of bytes whose length follows in eight (RFC 8949, section 3.1).
const LONG_BYTES: u8 = 0x5b;

/// Counts the bytes that are written to it.
struct Counter(u64);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes one section at a time, so that a large state is never held twice.
pub(crate) struct ArchiveWriter<'a>(pub &'a mut dyn Write);

impl ArchiveWriter<'_> {
    pub fn put<T: Stored>(&mut self, section: T) -> io::Result<()> {
        let as_io = |error| match error {
            ciborium::ser::Error::Io(cause) => cause,
            ciborium::ser::Error::Value(cause) => io::Error::other(cause),
        };
        let mut length = Counter(0);
        ciborium::into_writer(&section, &mut length).map_err(as_io)?;
        // The entry ends in its empty content, whose place the head of the real one takes.
        let (entry, mut head) =
            (Entry { name: T::NAME.to_owned(), version: T::VERSION, content: ByteBuf::new() }, Vec::new());
        ciborium::into_writer(&entry, &mut head).map_err(as_io)?;
        head.pop();
        head.push(LONG_BYTES);
        head.extend(length.0.to_be_bytes());
        self.0.write_all(&head)?;
        ciborium::into_writer(&section, &mut *self.0).map_err(as_io)
    }
}

pub(crate) struct Archive(BTreeMap<String, Entry>);

impl Archive {
    pub fn read(mut bytes: &[u8]) -> Result<Archive> {
        let mut entries = BTreeMap::new();
        while !bytes.is_empty() {
            let entry: Entry =
                ciborium::from_reader(&mut bytes).map_err(|_| Error::input("its sections are damaged"))?;
            entries.insert(entry.name.clone(), entry);
        }
        Ok(Archive(entries))
    }

    /// For a section that earlier versions did not write.
    pub fn optional<T: Stored>(&self) -> Result<Option<T>> {
        self.0.contains_key(T::NAME).then(|| self.get()).transpose()
    }

    pub fn get<T: Stored>(&self) -> Result<T> {
        let refuse = |reason: &str| Error::input(format!("its section \"{}\" {reason}", T::NAME));
        let entry = self.0.get(T::NAME).ok_or_else(|| refuse("is missing"))?;
        if entry.version > T::VERSION {
            return Err(refuse(&format!("is in version {}, which needs a newer Groundshock", entry.version)));
        }
        ciborium::from_reader(&entry.content[..]).map_err(|_| refuse("is damaged"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Serialize, Deserialize)]
    struct Old<const VERSION: u32> {
        kept: Numbers,
    }

    #[derive(Serialize, Deserialize)]
    struct New {
        #[serde(default)]
        added: f64,
        kept: Numbers,
    }

    impl<const VERSION: u32> Stored for Old<VERSION> {
        const NAME: &str = "sample";
        const VERSION: u32 = VERSION;
    }

    impl Stored for New {
        const NAME: &str = "sample";
        const VERSION: u32 = 1;
    }

    fn reread(section: impl Stored) -> Result<New> {
        let mut bytes = Vec::new();
        ArchiveWriter(&mut bytes).put(section).unwrap();
        Archive::read(&bytes)?.get()
    }

    #[test]
    fn a_section_may_gain_a_field_and_a_newer_version_is_refused() {
        let kept = Numbers::of(&[0.1, f64::NEG_INFINITY]);
        let found = reread(Old::<1> { kept: kept.clone() }).unwrap();
        assert_eq!((found.added, &found.kept.0), (0.0, &kept.0));
        assert!(reread(Old::<2> { kept }).err().unwrap().message().contains("newer Groundshock"));
    }
}
