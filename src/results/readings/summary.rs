//! `summary.json`: how a run went, and exactly what was run.

use std::f64::consts::TAU;

use serde::{Serialize, Serializer};

use super::Readings;
use super::findings::Findings;
use super::gauges::Peak;
use super::history::tidy_time;
use super::misfit::Misfit;
use crate::analysis::{Analysis, Seconds, hourglass_warning};
use crate::error::{Error, Warning};
use crate::units::{Dimension, show};

/// The newest version of the results' format.
const FORMAT: usize = 1;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Every stage ran to its end.
    Completed,
    /// A step could not be taken, or a result could not be written.
    Failed,
    /// It was stopped, or has not yet been taken, to its end.
    Interrupted,
}

/// Wall-clock seconds.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct Timings {
    pub total: f64,
    /// Everything before the first step: the elements, the ordering, the modes and the first acceleration.
    pub setup: f64,
    #[serde(flatten)]
    pub analysis: Seconds,
    /// Reading the gauges, writing their rows, and handing frames to the thread that writes them.
    pub output: f64,
}

#[derive(Clone, Debug, Serialize)]
struct MaterialSummary {
    name: String,
    mass_damping: f64,
    stiffness_damping: f64,
}

/// The outcome of a run, which is also what `summary.json` holds.
#[derive(Clone, Debug, Serialize)]
pub struct Summary {
    format: usize,
    version: &'static str,
    title: String,
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) error: Option<String>,
    /// The time reached.
    pub(crate) time: f64,
    pub(crate) steps: usize,
    pub(crate) iterations: usize,
    pub(crate) factorizations: usize,
    pub(crate) cuts: usize,
    energy_error: f64,
    largest_strain: f64,
    share_above_tested_rate: f64,
    elements: usize,
    nodes: usize,
    threads: usize,
    factor_bytes: usize,
    /// Of the whole process, where the system tells.
    #[serde(skip_serializing_if = "Option::is_none")]
    peak_memory_bytes: Option<u64>,
    /// In Hz: the modes that set the damping.
    frequencies: Vec<f64>,
    /// In the order of the frames' `material` array.
    materials: Vec<MaterialSummary>,
    #[serde(serialize_with = "by_name")]
    pub(crate) peaks: Vec<Peak>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) measured: Vec<Misfit>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) timings: Timings,
    model: serde_json::Value,
    #[serde(skip)]
    pub(crate) findings: Findings,
}

fn by_name<S: Serializer>(peaks: &[Peak], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(peaks.iter().map(|peak| (&peak.name, peak)))
}

impl Summary {
    pub(crate) fn new(analysis: &Analysis, readings: &Readings, error: Option<&Error>, timings: Timings) -> Summary {
        let (model, statistics) = (analysis.model, analysis.statistics());
        let materials = model.materials.iter().zip(&analysis.damping).map(|(material, damping)| MaterialSummary {
            name: material.name.clone(),
            mass_damping: damping.mass,
            stiffness_damping: damping.stiffness,
        });
        let history = readings.filtered_history();
        let misfits = model
            .measured
            .iter()
            .filter_map(|measured| measured.misfit(history.times(), history.column(&measured.column)?));
        let mut warnings = [model.warnings(), analysis.opening_warnings(), &analysis.closing_warnings()].concat();
        warnings.extend(hourglass_warning(model, "the displacement", readings.highlights.most_moved()));
        let peaks = readings.peaks(model, &history);
        Summary {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            title: model.title.clone(),
            status: match (error, analysis.is_finished()) {
                (Some(_), _) => Status::Failed,
                (None, true) => Status::Completed,
                (None, false) => Status::Interrupted,
            },
            error: error.map(Error::to_string),
            time: tidy_time(analysis.time()),
            steps: statistics.steps,
            iterations: statistics.iterations,
            factorizations: statistics.factorizations,
            cuts: statistics.cuts,
            energy_error: analysis.energy_error(),
            largest_strain: statistics.largest_strain.0,
            share_above_tested_rate: analysis.share_above_tested_rate(),
            elements: model.mesh.own_cells(),
            nodes: model.mesh.nodes.len(),
            threads: rayon::current_num_threads(),
            factor_bytes: statistics.factor_bytes,
            peak_memory_bytes: crate::machine::peak_memory(),
            frequencies: analysis.frequencies.iter().map(|frequency| frequency / TAU).collect(),
            materials: materials.collect(),
            findings: Findings::new(analysis, readings, &peaks),
            peaks,
            warnings,
            timings,
            measured: misfits.collect(),
            model: model.resolved.clone(),
        }
    }

    pub(crate) fn headline(&self) -> String {
        let ending = match self.status {
            Status::Completed => "Completed",
            Status::Failed => "Failed after",
            Status::Interrupted => "Interrupted after",
        };
        let cuts = if self.cuts > 0 { format!(", {} steps halved", self.cuts) } else { String::new() };
        format!(
            "{ending} {} steps to {} ({} iterations{cuts})",
            self.steps,
            show(self.time, Dimension::TIME),
            self.iterations
        )
    }

    pub(crate) fn energy_line(&self) -> String {
        if self.energy_error < 1e-5 {
            "Energy error: under 0.001%".to_owned()
        } else {
            format!("Energy error: {:.3}%", 100.0 * self.energy_error)
        }
    }

    /// How the run ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The largest imbalance of energy over the largest work done.
    pub fn energy_error(&self) -> f64 {
        self.energy_error
    }

    /// The least and the greatest value of a column of the history, such as `"crown.uy"`.
    pub fn range(&self, column: &str) -> Option<(f64, f64)> {
        self.peaks.iter().find(|peak| peak.name == column).map(|peak| (peak.min, peak.max))
    }

    /// Every warning of the model and of the run.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
