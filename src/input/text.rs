//! Users' files as text.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;

use crate::error::{Error, Place, Result, Source};

/// A file's content. If it starts with a byte-order mark, it is given as UTF-8 without one.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let bytes = std::fs::read(path).map_err(|cause| {
        Error::input(format!("cannot read {}: {cause}", path.display()))
            .note("check the path; one written in a file is relative to that file's folder")
    })?;
    Ok(match Encoding::for_bom(&bytes) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes(),
        None => bytes,
    })
}

/// A file that must be Unicode text.
pub(crate) fn read_text(path: &Path) -> Result<Arc<Source>> {
    let name = path.display().to_string();
    match String::from_utf8(read_bytes(path)?) {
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
