//! What a calibration found: its tables, its charts and its warnings.

use rayon::prelude::*;

use super::calibrated;
use super::comparison::Comparison;
use super::search::Solution;
use super::shots::Shot;
use super::trials::{Trial, Trials};
use super::unknowns::Unknown;
use crate::error::{Result, Warning};
use crate::lab::fit::{Constant, Findings};
use crate::results::{Chart, Scale, Stroke};
use crate::study::cells::{cells, number_cell};
use crate::study::refinement::{GIVEN, MESH, STEP};
use crate::units::{Dimension, show};

pub(super) const FILES: [&str; 6] =
    ["report.html", calibrated::FILE, "constants.csv", "correlations.csv", "misfits.csv", "residuals.csv"];

/// A finer mesh is called for if it would move a constant by more than this share, and by more than the noise may have.
const NOTABLE_SHIFT: f64 = 0.03;

/// One shot with the model's own values, and with the fitted ones.
struct Overlay<'a> {
    shot: &'a Shot,
    before: Result<Trial>,
    after: Result<Trial>,
}

/// The RMS, and the errors of the peak, the magnitude and the phase.
fn figures(trial: &Result<Trial>, record: usize) -> [Option<f64>; 4] {
    let of = |Trial { model, trace }: &Trial| model.measured.get(record)?.misfit(&trace.times, &trace.columns[record]);
    trial.as_ref().ok().and_then(of).map_or([None; 4], |misfit| misfit.figures())
}

impl Overlay<'_> {
    fn records(&self) -> impl Iterator<Item = (usize, &String, Dimension)> {
        let readings = self.shot.given.readings();
        self.shot.given.measured.iter().enumerate().map(move |(index, record)| {
            let reading = readings.iter().find(|reading| reading.0 == record.column);
            (index, &record.column, reading.map_or(Dimension::NONE, |reading| reading.1))
        })
    }

    fn label(&self) -> String {
        format!("{}{}", self.shot.name, if self.shot.is_held_out { ", held out" } else { "" })
    }

    fn chart(&self, (record, name, dimension): (usize, &String, Dimension)) -> Chart {
        let title = if self.shot.listed.is_some() { format!("{name} ({})", self.label()) } else { name.clone() };
        let reading = name.rsplit('.').next().unwrap_or_default();
        let mut chart = Chart::new(title, ("time", Scale::Unit(Dimension::TIME)), (reading, Scale::Unit(dimension)));
        let model = self.after.as_ref().map_or(&self.shot.given, |trial| &trial.model);
        let run = 0.0..=model.stages.last().map_or(0.0, |stage| stage.end());
        let measured = model.measured[record].points.iter().copied().filter(|point| run.contains(&point[0]));
        let is_static = run.end() == run.start();
        chart.add("measured", 6, if is_static { Stroke::Dots } else { Stroke::Line }, measured);
        for (name, colour, stroke, trial) in
            [("before", 5, Stroke::Dashes, &self.before), ("after", 1, Stroke::Line, &self.after)]
        {
            let Ok(Trial { trace, .. }) = trial else { continue };
            let points = trace.times.iter().zip(&trace.columns[record]).map(|(&time, &value)| [time, value]);
            chart.add(name, colour, if is_static { Stroke::Dots } else { stroke }, points);
        }
        chart
    }

    /// Those of the calibrated model, and its notes.
    fn warnings(&self) -> Vec<Warning> {
        let of_shot = |message: &str, advice: &str| match self.shot.listed {
            Some(_) => Warning::new(format!("in shot \"{}\": {message}", self.shot.name), advice),
            None => Warning::new(message, advice),
        };
        let Trial { model, trace } = match &self.after {
            Ok(trial) => trial,
            Err(error) => {
                return vec![of_shot(
                    &format!("there is no prediction, since {}", error.message()),
                    "run it to see why",
                )];
            }
        };
        let of_model = model.warnings().iter().map(|warning| {
            if warning.is_note() { warning.clone() } else { of_shot(warning.message(), warning.advice()) }
        });
        of_model.chain(trace.warnings.iter().map(|[message, advice]| of_shot(message, advice))).collect()
    }
}

fn list_misfits(findings: &mut Findings, overlays: &[Overlay]) {
    let mut table = vec![cells(["Shot", "Record", "RMS before", "RMS after", "Peak", "Magnitude", "Phase"])];
    let after = cells(["shot", "reading", "held_out", "rms", "peak", "magnitude", "phase"]);
    let mut file = vec![[after, cells(["rms_before", "peak_before", "magnitude_before", "phase_before"])].concat()];
    for overlay in overlays {
        for (record, name, dimension) in overlay.records() {
            let [before, after] = [&overlay.before, &overlay.after].map(|trial| figures(trial, record));
            let sizes = [before[0], after[0]].map(|rms| rms.map_or(String::new(), |rms| show(rms, dimension)));
            let shares = [after[1], after[2], after[3]].map(|share| {
                share.map_or(String::new(), |share| format!("{:.1}%", (1e3 * share).round() / 10.0 + 0.0))
            });
            table.push([&cells([&overlay.label(), name])[..], &sizes, &shares].concat());
            let names = cells([&overlay.shot.name, name, &overlay.shot.is_held_out.to_string()]);
            file.push([&names[..], &after.map(number_cell), &before.map(number_cell)].concat());
        }
    }
    findings.tables.push(table);
    findings.files.push(("misfits.csv", file));
}

/// Widens each error by what a finer mesh and step would move its value, and gives those moves.
fn count_resolution(solution: &mut Solution, constants: &[Constant], warnings: &mut Vec<Warning>) -> Option<Vec<f64>> {
    let shifts = match solution.shifts.as_ref()? {
        Ok(shifts) => shifts,
        Err(cause) => {
            let message = format!("the intervals leave out the error of the mesh and the step, since {cause}");
            warnings
                .push(Warning::new(message, "see how large that is with `groundshock converge` on calibrated.toml"));
            return None;
        }
    };
    let total: Vec<f64> = shifts[MESH].iter().zip(&shifts[STEP]).map(|(mesh, step)| mesh + step).collect();
    let (mut moved, mut by_axis) = (Vec::new(), [0.0; 2]);
    for (unknown, constant) in constants.iter().enumerate() {
        let Some(error) = &mut solution.uncertainty.errors[unknown] else { continue };
        let size = constant.size_at(solution.values[unknown]);
        if total[unknown].abs() > (NOTABLE_SHIFT * size).max(2.0 * *error) {
            moved.push(format!("`{}` by {}", constant.path, constant.show(total[unknown])));
            by_axis = [MESH, STEP].map(|axis| by_axis[axis] + shifts[axis][unknown].abs() / size);
        }
        *error = error.hypot(total[unknown]);
    }
    if !moved.is_empty() {
        let (cause, cure) = if by_axis[MESH] > by_axis[STEP] {
            ("mesh", "double `mesh.refinement`")
        } else {
            ("step", "halve the `step`")
        };
        warnings.push(Warning::new(
            format!("the fit makes up for a coarse {cause}: a finer model would move {}", moved.join(", ")),
            format!("the intervals allow for that; to narrow them, {cure}"),
        ));
    }
    Some(total)
}

fn check_fit(trials: &Trials, solution: &Solution) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if !solution.poorly_fitted.is_empty() {
        warnings.push(Warning::new(
            format!(
                "the fit is poor: as a share of each curve's peak, it misses {}",
                solution.poorly_fitted.join(", ")
            ),
            "the intervals cannot be trusted. Check each record's sign, unit and `time_offset`; then free another key, \
             widen the bounds, or ask for more `starts`",
        ));
    }
    let missed = Comparison::of_held_out(trials.calibration, &solution.values)
        .and_then(|held_out| Ok(held_out.poorly_fitted(&held_out.misfits(trials, &solution.values, GIVEN)?)));
    if let Some(missed) = missed.ok().filter(|missed| !missed.is_empty()) {
        warnings.push(Warning::new(
            format!("the prediction is poor: as a share of each curve's peak, it misses {}", missed.join(", ")),
            "the constants do not carry over to that shot; check its records, or fit it too and see which constant moves",
        ));
    }
    warnings
}

/// With the fitted values.
pub(super) fn findings(trials: &Trials, mut solution: Solution) -> Result<(Findings, Vec<f64>)> {
    let calibration = trials.calibration;
    let constants: Vec<Constant> = calibration.unknowns.iter().map(Unknown::constant).collect();
    let overlay = |(index, shot)| {
        let fitted = calibration.assignments(index, &solution.values);
        let (before, after) = rayon::join(|| trials.run(index, &[]), || trials.run(index, &fitted));
        Overlay { shot, before, after }
    };
    let overlays: Vec<Overlay> = calibration.shots.par_iter().enumerate().map(overlay).collect();

    let mut findings = Findings { title: calibration.title.clone(), ..Findings::default() };
    for warning in overlays.iter().flat_map(Overlay::warnings) {
        findings.warnings.extend(Some(warning).filter(|warning| !findings.warnings.contains(warning)));
    }
    findings.warnings.extend(check_fit(trials, &solution));
    let shifts = count_resolution(&mut solution, &constants, &mut findings.warnings);
    let Solution { values, has_settled, uncertainty, searches, were_searches_coarse, count, .. } = solution;
    findings.check_settled(has_settled);
    findings.report(&constants, &values, &uncertainty);
    findings.add_intervals(&constants, &values, &uncertainty, shifts.as_deref());
    findings.compare_starts(&searches, &constants, count, &uncertainty);
    list_misfits(&mut findings, &overlays);
    findings.charts =
        overlays.iter().flat_map(|overlay| overlay.records().map(|record| overlay.chart(record))).collect();
    let [runs, failed] = trials.journal.counts();
    let failures = if failed > 0 { format!(", of which {failed} failed and were passed over") } else { String::new() };
    let coarse = if were_searches_coarse { "; the first searches were of a coarser model" } else { "" };
    findings.warnings.push(Warning::note(format!("the calibration took {runs} runs{failures}{coarse}")));
    Ok((findings, values))
}
