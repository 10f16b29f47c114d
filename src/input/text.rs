//! Users' files as text.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::error::{Error, Place, Result, Source};

const MEBIBYTE: u64 = 1 << 20;
const LARGEST_TOML_FILE: u64 = 16 * MEBIBYTE;
pub(crate) const LARGEST_TABLE_FILE: u64 = 256 * MEBIBYTE;
pub(crate) const LARGEST_MESH_FILE: u64 = 2048 * MEBIBYTE;

/// The content of a file of at most `limit` bytes. If it starts with a byte-order mark, it is given as UTF-8
/// without one.
pub(crate) fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>> {
    /// The file itself, and the least that any reader makes of it.
    const BYTES_PER_BYTE: f64 = 1.5;
    let unreadable = |cause: std::io::Error| {
        Error::input(format!("cannot read {}: {cause}", path.display()))
            .note("check the path; one written in a file is relative to that file's folder")
    };
    let (metadata, mut bytes) = (path.metadata().map_err(unreadable)?, Vec::new());
    // A pipe or a device has no size to ask for, and may never end.
    let limit = if metadata.is_file() { limit } else { LARGEST_TOML_FILE };
    if metadata.len() <= limit {
        crate::machine::check_room(&path.display().to_string(), BYTES_PER_BYTE * metadata.len() as f64)
            .map_err(|error| error.note("ask for more memory, or make the file smaller"))?;
        bytes.reserve(metadata.len() as usize);
        File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
    }
    if metadata.len().max(bytes.len() as u64) > limit {
        let message = format!("{} is larger than the limit for such a file, {} MiB", path.display(), limit / MEBIBYTE);
        return Err(Error::input(message).note("check that it is the right file; a long record can be thinned, and a long list of points moved to a file of its own"));
    }
    Ok(match Encoding::for_bom(&bytes) {
        Some((_, mark)) if bytes.starts_with("\u{feff}".as_bytes()) && str::from_utf8(&bytes).is_ok() => {
            bytes.drain(..mark);
            bytes
        }
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes(),
        None => bytes,
    })
}

/// A file that must be Unicode text.
pub(crate) fn read_text(path: &Path) -> Result<Arc<Source>> {
    let name = path.display().to_string();
    match String::from_utf8(read_bytes(path, LARGEST_TOML_FILE)?) {
        Ok(text) => Ok(Source::new(name, text)),
        Err(cause) => {
            let start = cause.utf8_error().valid_up_to();
            let source = Source::new(name, String::from_utf8_lossy(cause.as_bytes()));
            Err(Error::input("this file is not UTF-8 text")
                .at(&Place::new(&source, start..start + char::REPLACEMENT_CHARACTER.len_utf8()))
                .note("save it again with the UTF-8 encoding"))
        }
    }
}

/// A path written in a file of `folder`, with either kind of slash.
pub(crate) fn relative_path(folder: &Path, written: &str) -> PathBuf {
    folder.join(written.replace('\\', "/"))
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}
