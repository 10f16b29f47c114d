//! `checkpoint.bin`: the whole state of a run after one of its steps.
//!
//! It is the line `GROUNDSHOCK CHECKPOINT`, a line of JSON with the format and the model, the state as the
//! sections of an [`Archive`], and the SHA-256 of all that.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use sha2::{Digest, Sha256};

use super::files::{write_durably, write_whole};
use super::first_checkpoint;
use crate::analysis::Analysis;
use crate::archive::{Archive, ArchiveWriter};
use crate::error::{Error, Result};
use crate::model::{Model, first_difference};

pub(crate) const FILE: &str = "checkpoint.bin";
const MAGIC: &[u8] = b"GROUNDSHOCK CHECKPOINT\n";
const FORMAT: usize = 2;

#[derive(Serialize, Deserialize)]
struct Header {
    format: usize,
    /// The stage that it was taken in.
    #[serde(default)]
    stage: usize,
    #[serde(default)]
    model: Json,
}

struct Hashing<W>(W, Sha256);

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.update(bytes);
        self.0.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// The last checkpoint stays until the new one is whole, and if it `is_durable`, on the disk.
pub(crate) fn save(
    path: &Path,
    is_durable: bool,
    analysis: &Analysis,
    rest: impl FnOnce(&mut ArchiveWriter) -> io::Result<()>,
) -> Result<()> {
    let write = |file: &mut BufWriter<File>| {
        let mut out = Hashing(file, Sha256::new());
        out.write_all(MAGIC)?;
        serde_json::to_writer(
            &mut out,
            &Header { format: FORMAT, stage: analysis.instant.stage, model: analysis.model.fingerprint() },
        )?;
        out.write_all(b"\n")?;
        let mut archive = ArchiveWriter(&mut out);
        analysis.save(&mut archive)?;
        rest(&mut archive)?;
        out.0.write_all(&out.1.finalize())
    };
    if is_durable { write_durably(path, write) } else { write_whole(path, write) }
}

/// A checkpoint that is whole, and belongs to the model.
pub(crate) struct Checkpoint {
    path: PathBuf,
    format: usize,
    bytes: Vec<u8>,
    state: std::ops::Range<usize>,
}

pub(crate) fn refusal(path: &Path, reason: impl std::fmt::Display) -> Error {
    Error::input(format!("cannot resume from {}: {reason}", path.display()))
        .note("run without --resume to start again; the results so far are then kept in previous/")
}

impl Checkpoint {
    /// `None` if there is none yet.
    pub fn read(path: PathBuf, model: &Model) -> Result<Option<Checkpoint>> {
        let bytes = match std::fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            outcome => outcome.map_err(|cause| refusal(&path, cause))?,
        };
        let damaged = || refusal(&path, "the checkpoint is damaged");
        let line =
            bytes.strip_prefix(MAGIC).and_then(|rest| rest.split(|&byte| byte == b'\n').next()).ok_or_else(damaged)?;
        let mut header: Header = serde_json::from_slice(line).map_err(|_| damaged())?;
        if header.format > FORMAT {
            return Err(refusal(&path, format!("it is in format {}, which needs a newer Groundshock", header.format)));
        }
        let (content, digest) = bytes.split_last_chunk::<32>().ok_or_else(damaged)?;
        if Sha256::digest(content)[..] != digest[..] {
            return Err(damaged());
        }
        let current = model.fingerprint();
        // A stage that has not been left behind may have been lengthened.
        for stage in header.stage..model.stages.len() {
            let pointer = format!("/stages/{stage}/duration");
            let both = header.model.pointer_mut(&pointer).zip(current.pointer(&pointer));
            both.filter(|(old, new)| new.as_f64() > old.as_f64()).into_iter().for_each(|(old, new)| *old = new.clone());
        }
        if let Some(change) = first_difference(&header.model, &current, "") {
            return Err(
                refusal(&path, format!("the model has changed: {change}")).note("only a longer duration is allowed")
            );
        }
        let state = (MAGIC.len() + line.len() + 1).min(content.len())..content.len();
        Ok(Some(Checkpoint { path, format: header.format, bytes, state }))
    }

    /// Puts the analysis back as it was, and lets `rest` take the other sections.
    pub fn restore<T>(self, analysis: &mut Analysis, rest: impl FnOnce(&Archive, &Analysis) -> Result<T>) -> Result<T> {
        let state = &self.bytes[self.state.clone()];
        let archive = if self.format == 1 { first_checkpoint::migrate(state, analysis) } else { Archive::read(state) };
        let restored = archive.and_then(|archive| {
            analysis.restore(&archive)?;
            rest(&archive, analysis)
        });
        restored.map_err(|error| refusal(&self.path, error.message()))
    }
}
