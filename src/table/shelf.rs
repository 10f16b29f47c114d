//! Records that have been read, so that a model which is read many times reads each of them once.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::{Record, Table};
use crate::error::Result;
use crate::input::{Key, Section, relative_path};

/// Past this many samples in all, what was kept is let go.
const MOST_SAMPLES_KEPT: usize = 16_000_000;

type ByLabel = HashMap<String, Arc<Record>>;

/// By default it keeps nothing.
#[derive(Clone, Default)]
pub(crate) struct Shelf(Option<Arc<Mutex<ByLabel>>>);

impl Shelf {
    pub fn keeping() -> Shelf {
        Shelf(Some(Arc::default()))
    }

    /// The record that a table in a file of `folder` names.
    pub fn record(&self, section: &Section, folder: &Path) -> Result<Arc<Record>> {
        let read = || Table::named_in(section, folder)?.record(section).map(Arc::new);
        let Some(records) = &self.0 else { return read() };
        let label = label(section, folder)?;
        // It stays locked while the file is read, so that cases which start together do not each read it.
        let mut records = records.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(record) = records.get(&label) {
            return Ok(Arc::clone(record));
        }
        let kept: usize = records.values().map(|record| record.times.len()).sum();
        if kept > MOST_SAMPLES_KEPT || 64.0 * kept as f64 > crate::machine::free_memory() {
            records.clear();
        }
        let record = read()?;
        records.insert(label, Arc::clone(&record));
        Ok(record)
    }
}

/// All that decides a record: its file as that now stands, and the keys that say how to read it.
fn label(section: &Section, folder: &Path) -> Result<String> {
    for key in ["interval", "start"] {
        section.optional(key, |item| item.number())?;
    }
    let path = relative_path(folder, section.text("file")?);
    let version = path.metadata().ok().filter(|file| file.is_file()).map(|file| (file.len(), file.modified().ok()));
    let values: Vec<_> =
        Key::flatten(Table::RECORD_KEYS).iter().map(|key| section.get(key.name).map(|item| item.resolved())).collect();
    Ok(format!("{path:?} {version:?} {values:?}"))
}
