//! The results folder: who may write in it, and what happens to the files of the last run.
//!
//! A manifest lists the names that Groundshock has written there, and no other file is ever moved or replaced.
//! The lock is the operating system's, so it ends with the process that holds it.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::{UNFINISHED, create_folder, write_text, write_whole};
use crate::error::{Error, Result};

const LOCK: &str = ".groundshock-lock";
const RESERVATION: &str = ".groundshock-reserved";
const MANIFEST: &str = ".groundshock-files";
/// The first line of the manifest gives the version of the results that it lists.
const FORMAT_HEADING: &str = "# format ";
const FORMAT: usize = 1;
const PREVIOUS: &str = "previous";
/// Stands in `previous/` while files move there, so that a run killed meanwhile is finished and not undone.
const MOVING: &str = ".groundshock-moving";

pub(crate) struct Folder {
    path: PathBuf,
    _lock: File,
}

/// The file of one frame in a folder of them, such as `frames/000012.vtu`.
pub(crate) fn frame_name(folder: &str, number: usize) -> String {
    format!("{folder}{number:06}.vtu")
}

/// The files that exist under one of our names: itself, or the numbered frames in it if it ends in a slash.
fn existing(folder: &Path, name: &str) -> Vec<String> {
    if !name.ends_with('/') {
        return [name.to_owned()].into_iter().filter(|name| folder.join(name).symlink_metadata().is_ok()).collect();
    }
    let files = fs::read_dir(folder.join(name))
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let is_frame = |file: &String| {
        let number = file.trim_end_matches(UNFINISHED).strip_suffix(".vtu");
        number.is_some_and(|number| number.len() >= 6 && number.bytes().all(|byte| byte.is_ascii_digit()))
    };
    files.filter(is_frame).map(|file| format!("{name}{file}")).collect()
}

/// The names that are listed as ours.
fn manifest(folder: &Path) -> Result<Vec<String>> {
    let text = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    let heading = text.lines().next().and_then(|line| line.strip_prefix(FORMAT_HEADING));
    match heading.and_then(|format| format.trim().parse::<usize>().ok()) {
        Some(format) if format > FORMAT => Err(Error::output(format!(
            "the results in {} have format {format}, and this version of Groundshock knows only up to {FORMAT}",
            folder.display()
        ))
        .note("use the newer version, or choose another folder with --output")),
        _ => Ok(text.lines().skip(usize::from(heading.is_some())).map(str::to_owned).collect()),
    }
}

/// The existing files under `names`, all of which must be ours.
fn own_files(folder: &Path, names: &[&str]) -> Result<Vec<String>> {
    let (listed, mut files) = (manifest(folder)?, Vec::new());
    for name in names {
        let found = existing(folder, name);
        if let Some(file) = found.first().filter(|_| !listed.iter().any(|listed| listed == name)) {
            return Err(Error::output(format!(
                "{} is in the way, and Groundshock did not write it",
                folder.join(file).display()
            ))
            .note("move it, or choose another folder with --output"));
        }
        files.extend(found);
    }
    Ok(files)
}

fn add_to_manifest(folder: &Path, names: &[&str]) -> Result<()> {
    let mut listed = manifest(folder)?;
    listed.retain(|listed| !names.contains(&listed.as_str()));
    write_whole(&folder.join(MANIFEST), |file| {
        writeln!(file, "{FORMAT_HEADING}{FORMAT}")?;
        listed.iter().map(String::as_str).chain(names.iter().copied()).try_for_each(|name| writeln!(file, "{name}"))
    })
}

fn open_lock(path: &Path, name: &str) -> Result<File> {
    create_folder(path)?;
    File::options().create(true).append(true).open(path.join(name)).map_err(|cause| Error::cannot_write(path, cause))
}

fn remove_files(folder: &Path, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    files.into_iter().map(|file| folder.join(file)).try_for_each(|file| match fs::remove_file(&file) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::cannot_write(&file, cause)),
        _ => Ok(()),
    })
}

impl Folder {
    /// Refuses a folder that another run is using.
    pub(crate) fn lock(path: &Path) -> Result<Folder> {
        let lock = open_lock(path, LOCK)?;
        // Some network file systems have no locks, and refusing to run on them would be worse than running unguarded.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::output(format!("another run is using {}", path.display()))
                .note("wait for it, or choose another folder with --output"));
        }
        Ok(Folder { path: path.to_owned(), _lock: lock })
    }

    /// Takes the folder of a sweep's case until the result is dropped, unless another sweep or a run is at work there.
    pub(crate) fn reserve(path: &Path) -> Result<Option<Folder>> {
        let is_taken = |lock: &File| matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
        let reservation = open_lock(path, RESERVATION)?;
        let is_busy = is_taken(&reservation) || is_taken(&open_lock(path, LOCK)?);
        Ok((!is_busy).then(|| Folder { path: path.to_owned(), _lock: reservation }))
    }

    /// Locks a folder for writing the files `names`, and moves those that are there to `previous/`.
    pub fn claim(path: &Path, names: &[&str]) -> Result<Folder> {
        let folder = Folder::lock(path)?;
        folder.clear(names, false).map(|()| folder)
    }

    /// Waits for its turn at a folder, in which it may write over its own `names`.
    pub fn share(path: &Path, names: &[&str]) -> Result<Folder> {
        let lock = open_lock(path, LOCK)?;
        // As in `lock`, a file system without locks is used all the same.
        let _ = lock.lock();
        own_files(path, names)?;
        add_to_manifest(path, names).map(|()| Folder { path: path.to_owned(), _lock: lock })
    }

    /// Makes way for the files `names`. Those that are there go to `previous/`, or are deleted if they `are_scraps`.
    pub(crate) fn clear(&self, names: &[&str], are_scraps: bool) -> Result<()> {
        let (current, previous) = (own_files(&self.path, names)?, self.file(PREVIOUS));
        let is_moving = previous.join(MOVING).exists();
        if are_scraps && !is_moving {
            self.remove(&current)?;
        } else if !current.is_empty() {
            if !is_moving {
                let outdated = own_files(&previous, names)?;
                create_folder(&previous)?;
                add_to_manifest(&previous, names)?;
                remove_files(&previous, outdated)?;
                write_text(&previous.join(MOVING), "")?;
            }
            for file in &current {
                let target = previous.join(file);
                create_folder(target.parent().unwrap_or(&previous))?;
                fs::rename(self.file(file), &target).map_err(|cause| Error::cannot_write(&target, cause))?;
            }
        }
        remove_files(&previous, [MOVING].into_iter().filter(|_| previous.is_dir()))?;
        add_to_manifest(&self.path, names)
    }

    pub(crate) fn remove(&self, files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
        remove_files(&self.path, files)
    }

    /// Deletes the frames of a folder of them, but for the first `count`.
    pub(crate) fn keep_frames(&self, folder: &str, count: usize) -> Result<()> {
        let kept: std::collections::HashSet<String> = (0..count).map(|number| frame_name(folder, number)).collect();
        self.remove(existing(&self.path, folder).into_iter().filter(|name| !kept.contains(name)))
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }
}
