//! `case.json`: what was run in a case's folder, and how it ended.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::first_format;
use super::trial::{Answer, Trial};
use crate::error::{ErrorKind, Result, Warning};
use crate::model::Model;
use crate::results::{Status, Summary, create_folder, write_text};

const FILE: &str = "case.json";
const FORMAT: usize = 2;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Progress {
    Running,
    Completed,
    Failed,
}

impl Progress {
    pub fn name(self) -> &'static str {
        match self {
            Progress::Running => "running",
            Progress::Completed => "completed",
            Progress::Failed => "failed",
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    format: usize,
    pub fingerprint: String,
    pub status: Progress,
    pub error: Option<String>,
    /// The least and the greatest value of each column.
    pub peaks: BTreeMap<String, [f64; 2]>,
    /// The message and the advice of each. An older record leaves them to the case's summary.
    #[serde(default)]
    warnings: Option<Vec<[String; 2]>>,
    /// The runs of a search for a threshold so far.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trials: Vec<Trial>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub threshold: Option<Answer>,
}

impl Record {
    pub fn started(fingerprint: String) -> Record {
        Record {
            format: FORMAT,
            fingerprint,
            status: Progress::Running,
            error: None,
            peaks: BTreeMap::new(),
            warnings: None,
            trials: Vec::new(),
            threshold: None,
        }
    }

    /// One that cannot be read only means that the case is run again.
    pub fn read(folder: &Path) -> Option<Record> {
        serde_json::from_slice(&std::fs::read(folder.join(FILE)).ok()?)
            .ok()
            .filter(|record: &Record| record.format <= FORMAT)
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        create_folder(folder)?;
        write_text(&folder.join(FILE), &serde_json::json!(self).to_string())
    }

    /// The digest of a record in format 1, if it is of this model.
    pub fn first_format_digest(folder: &Path, model: &Model) -> Option<String> {
        let record = Record::read(folder).filter(|record| record.format == 1)?;
        first_format::was_run_with(model, folder, &record.fingerprint).then_some(record.fingerprint)
    }

    /// A killed run in format 1 left no summary, so only its checkpoint can tell which model it was of.
    pub fn is_unfinished_in_first_format(&self) -> bool {
        self.format == 1 && self.status == Progress::Running
    }

    pub fn is_finished(&self, folder: &Path) -> bool {
        self.error.is_some() || (self.status == Progress::Completed && folder.join("history.csv").exists())
    }

    /// Those of the case in `folder`, without its notes.
    pub fn warnings(&self, folder: &Path) -> Vec<Warning> {
        let in_summary = || {
            let summary: Json = serde_json::from_slice(&std::fs::read(folder.join("summary.json")).ok()?).ok()?;
            let texts = |entry: &Json| Some([entry["message"].as_str()?, entry["advice"].as_str()?].map(str::to_owned));
            Some(summary["warnings"].as_array()?.iter().filter_map(texts).collect())
        };
        let stored = self.warnings.clone().or_else(in_summary).unwrap_or_default();
        stored.into_iter().map(|[message, advice]| Warning::new(message, advice)).collect()
    }

    /// Takes the outcome of the run and its warnings, and says whether that is final.
    pub fn conclude(&mut self, outcome: &Result<Summary>, warnings: &[Warning]) -> bool {
        let warnings = warnings.iter().filter(|warning| !warning.is_note());
        self.warnings =
            Some(warnings.map(|warning| [warning.message(), warning.advice()].map(str::to_owned)).collect());
        match outcome {
            Ok(summary) if summary.status() == Status::Completed => {
                self.status = Progress::Completed;
                self.peaks = summary.peaks.iter().map(|peak| (peak.name.clone(), [peak.min, peak.max])).collect();
            }
            Err(error) if error.kind() != ErrorKind::Output => {
                (self.status, self.error) = (Progress::Failed, Some(error.message().to_owned()))
            }
            _ => return false,
        }
        true
    }
}
