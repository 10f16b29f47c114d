//! `calibrated.toml`: the user's own model file with the fitted values, which runs from the folder of the results.

use std::path::{Component, Path, PathBuf};

use super::Calibration;
use crate::error::{Error, Result, Warning};
use crate::input::{edited, folder_of, read_text, relative_path};
use crate::model::{Model, first_difference};
use crate::results::{Folder, write_text};

pub(super) const FILE: &str = "calibrated.toml";

/// The way from one folder to another, so that the two can be moved together. Both must be canonical. If they share
/// nothing but the root, it is the whole path.
fn way_between(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    if !from.components().take(shared).any(|part| matches!(part, Component::Normal(_))) {
        return to.to_owned();
    }
    from.components().skip(shared).map(|_| Component::ParentDir).chain(to.components().skip(shared)).collect()
}

impl Calibration {
    /// Of the first shot, whose `calibrated` model has these values.
    pub(super) fn calibrated_text(&self, values: &[f64], calibrated: &Model, results: &Path) -> Result<String> {
        let canonical = |folder: &Path| {
            Path::new(".").join(folder).canonicalize().map_err(|cause| Error::cannot_write(results, cause))
        };
        let way = way_between(&canonical(results)?, &canonical(folder_of(&self.model_path))?);
        let relocate = |written: &str| relative_path(&way, written).to_string_lossy().replace('\\', "/");
        let assignments = [self.shots[0].assignments.clone(), self.assignments(0, values)].concat();
        edited(&read_text(&self.model_path)?, &assignments, &calibrated.resolved, &relocate)
    }

    /// Reads it back, and warns if it is not the `calibrated` model.
    pub(super) fn write_calibrated(&self, text: &str, calibrated: &Model, folder: &Folder) -> Result<Option<Warning>> {
        write_text(&folder.file(FILE), text)?;
        let fault = match self.loader.load(folder.file(FILE)) {
            Ok(written) => first_difference(&calibrated.fingerprint(), &written.fingerprint(), ""),
            Err(error) => Some(error.message().to_owned()),
        };
        let advice = "copy the values of constants.csv into your own model";
        Ok(fault.map(|fault| Warning::new(format!("{FILE} is not the model that was fitted: {fault}"), advice)))
    }
}
