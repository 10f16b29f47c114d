//! `trials.cbor`: every run of a calibration, under the fingerprint of its model.
//!
//! A search repeats to the bit, so it resumes by starting again and finding its runs here. The file is a sequence of
//! entries that is only appended to, and an entry that a kill has cut short is dropped.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Seek, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::results::store::files::write_whole;

pub(super) const FILE: &str = "trials.cbor";
const FORMAT: usize = 1;

/// What is kept of a run.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Trace {
    pub times: Vec<f64>,
    /// One for each measured record.
    pub columns: Vec<Vec<f64>>,
    /// The message and the advice of each that arose while it ran.
    pub warnings: Vec<[String; 2]>,
    pub failure: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    format: usize,
    key: String,
    trace: T,
}

/// `None` is a run that was interrupted.
type Slot = Arc<OnceLock<Option<Arc<Trace>>>>;

struct State {
    file: File,
    /// From an earlier calibration, and not asked for yet.
    unused: HashMap<String, Arc<Trace>>,
    used: HashMap<String, Slot>,
    error: Option<Error>,
}

pub(super) struct Journal {
    path: PathBuf,
    state: Mutex<State>,
}

fn write_entry(key: &str, trace: &Trace, file: &mut impl Write) -> std::io::Result<()> {
    let mut bytes = Vec::new();
    ciborium::into_writer(&Entry { format: FORMAT, key: key.to_owned(), trace }, &mut bytes)
        .map_err(std::io::Error::other)?;
    file.write_all(&bytes)
}

impl Journal {
    pub fn open(path: PathBuf) -> Result<Journal> {
        let read = || {
            let file = File::options().create(true).read(true).append(true).open(&path)?;
            let (mut reader, mut whole, mut unused) = (BufReader::new(&file), 0, HashMap::new());
            // An entry that cannot be read only means that its run is made again.
            while let Ok(Entry { format: FORMAT, key, trace }) = ciborium::from_reader(&mut reader) {
                unused.insert(key, Arc::new(trace));
                whole = reader.stream_position()?;
            }
            file.set_len(whole)?;
            Ok(State { file, unused, used: HashMap::new(), error: None })
        };
        let state = read().map_err(|cause: std::io::Error| Error::cannot_write(&path, cause))?;
        Ok(Journal { path, state: Mutex::new(state) })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The trace under a key, which `run` makes if there is none. Two searches that ask at once share one run. It is
    /// `None` after an interruption, or once the file cannot be written.
    pub fn trace(&self, key: &str, run: impl FnOnce() -> Option<Trace>) -> Option<Arc<Trace>> {
        self.check().ok()?;
        let slot = Arc::clone(self.state().used.entry(key.to_owned()).or_default());
        let find = || {
            let earlier = self.state().unused.remove(key);
            earlier.or_else(|| {
                let trace = run()?;
                let mut state = self.state();
                if let Err(cause) = write_entry(key, &trace, &mut state.file) {
                    state.error = Some(Error::cannot_write(&self.path, cause));
                }
                Some(Arc::new(trace))
            })
        };
        slot.get_or_init(find).clone()
    }

    /// Whether every run so far could be written.
    pub fn check(&self) -> Result<()> {
        self.state().error.clone().map_or(Ok(()), Err)
    }

    fn used(&self) -> Vec<(String, Arc<Trace>)> {
        self.state().used.iter().filter_map(|(key, slot)| Some((key.clone(), slot.get()?.clone()?))).collect()
    }

    /// The runs that were asked for, and those of them that failed.
    pub fn counts(&self) -> [usize; 2] {
        let used = self.used();
        [used.len(), used.iter().filter(|(_, trace)| trace.failure.is_some()).count()]
    }

    /// Keeps the file from growing with every change of the model.
    pub fn drop_unused(self) -> Result<()> {
        if self.state().unused.is_empty() {
            return Ok(());
        }
        let (used, path) = (self.used(), self.path);
        drop(self.state);
        write_whole(&path, |file| used.iter().try_for_each(|(key, trace)| write_entry(key, trace, file)))
    }
}
