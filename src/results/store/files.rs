//! Writing files so that a kill damages nothing, under names that are safe.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Result};

/// Ends the name of a file until it is whole.
pub(crate) const UNFINISHED: &str = ".part";

/// Writes a file under another name and then renames it, so that no reader ever sees half of it.
pub(crate) fn write_whole(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    let mut unfinished = path.as_os_str().to_owned();
    unfinished.push(UNFINISHED);
    let outcome = File::create(&unfinished).and_then(|file| {
        let mut file = BufWriter::with_capacity(1 << 16, file);
        write(&mut file)?;
        file.flush()?;
        drop(file);
        fs::rename(&unfinished, path)
    });
    outcome.map_err(|cause| {
        // The first error is the one to report.
        let _ = fs::remove_file(&unfinished);
        Error::cannot_write(path, cause)
    })
}

/// The same, but the file is on the disk before it replaces the last one. So a cut in the power leaves one of the two.
pub(crate) fn write_durably(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<()> {
    write_whole(path, |file| {
        write(file)?;
        file.flush()?;
        sync(file.get_ref())
    })
}

/// Waits for a file to reach the disk, on a file system that can tell.
pub(super) fn sync(file: &File) -> io::Result<()> {
    match file.sync_data() {
        Err(cause) if matches!(cause.kind(), io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput) => Ok(()),
        outcome => outcome,
    }
}

pub(crate) fn write_text(path: &Path, text: &str) -> Result<()> {
    write_whole(path, |file| file.write_all(text.as_bytes()))
}

/// A user's name as part of a file's name, which cannot lead out of its folder on any system.
pub(crate) fn file_stem(name: &str) -> String {
    const LONGEST_STEM: usize = 60;
    let safe = |letter: char| if letter.is_alphanumeric() || " -_+=,.%()".contains(letter) { letter } else { '_' };
    let stem: String = name.chars().map(safe).take(LONGEST_STEM).collect();
    let first = stem.split('.').next().unwrap_or("").trim().to_lowercase();
    let is_device = ["con", "prn", "aux", "nul"].contains(&first.as_str())
        || (first.len() == 4
            && (first.starts_with("com") || first.starts_with("lpt"))
            && first.ends_with(|last: char| last.is_ascii_digit()));
    if first.is_empty() || is_device { format!("_{stem}") } else { stem }
}

pub(crate) fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::cannot_write(path, cause))
}
