//! `convergence.csv`, the report, and what is said of both.

use std::path::Path;

use super::estimate::Trend;
use super::peaks::Peak;
use super::{Convergence, Obstacle};
use crate::error::{Result, Warning};
use crate::results::{Chart, Folder, Page, Scale, Stroke, write_text_table};
use crate::study::cells::{cells, number_cell};
use crate::study::refinement::{GIVEN, Level, MESH, STEP};
use crate::study::runner::hold_folder;
use crate::units::{Dimension, show, show_bytes, show_number};

/// The model's own run may have its report.html in the same folder.
const FILES: [&str; 2] = ["convergence.csv", "convergence.html"];
const AXES: [&str; 2] = ["mesh", "step"];
const MOST_CHARTS: usize = 24;

/// For people.
pub(crate) struct Conclusions {
    /// With a header.
    pub table: Vec<Vec<String>>,
    pub sentences: Vec<String>,
    pub warnings: Vec<Warning>,
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        share if !share.is_finite() => "unknown".to_owned(),
        share if share < 0.01 => "under 0.01%".to_owned(),
        share if share < 10.0 => format!("{share:.2}%"),
        share => format!("{share:.0}%"),
    }
}

fn listed(peaks: &[&Peak]) -> String {
    const MOST_NAMED: usize = 6;
    let names: Vec<String> = peaks.iter().take(MOST_NAMED).map(|peak| format!("`{}`", peak.name)).collect();
    let more = if peaks.len() > MOST_NAMED { format!(" and {} more", peaks.len() - MOST_NAMED) } else { String::new() };
    names.join(", ") + &more
}

fn divergence(peaks: &[Peak], axis: usize) -> Option<Warning> {
    let diverges = |peak: &&Peak| peak.estimates[axis].trend == Trend::Diverges && !peak.is_negligible;
    let diverging: Vec<&Peak> = peaks.iter().filter(diverges).collect();
    let first = diverging.first()?;
    let values: Vec<String> =
        first.series[axis][..4].iter().rev().map(|entry| show(entry.1, first.dimension)).collect();
    let advice = [
        "under a point load or support, or at a sharp corner, a peak has no finite value: spread the load, or read it \
         some way off. At a sudden front, give the load a rise time or the model some damping",
        "under a load that jumps, an acceleration has no finite peak: give the load a rise time, or the model some damping",
    ];
    let message = format!(
        "{} does not converge, and no value of it can be trusted: each halving of the {} changes it as much as the last ({})",
        listed(&diverging),
        ["elements", "step"][axis],
        values.join(", ")
    );
    Some(Warning::new(message, advice[axis]))
}

impl Convergence {
    /// As it would be typed.
    fn settings(&self, level: Level) -> String {
        let typed = |setting: &String| format!("--set {}", setting.replace([' ', '"'], ""));
        self.levels.given.refined(level).iter().map(typed).collect::<Vec<_>>().join(" ")
    }

    fn described(&self, level: Level) -> String {
        let settings = if level == GIVEN { "the model as it is".to_owned() } else { self.settings(level) };
        let size = self.levels.outcome(level).map(|run| format!(" ({} elements, {} steps)", run.elements, run.steps));
        settings + &size.unwrap_or_default()
    }

    fn shortfall(&self, peaks: &[Peak]) -> Option<Warning> {
        let is_short = |peak: &&Peak| !peak.has_converged(self.goal.tolerance) && !peak.diverges();
        let short: Vec<&Peak> = peaks.iter().filter(is_short).collect();
        let (cause, advice) = match self.obstacle.as_ref().filter(|_| !short.is_empty()) {
            None if short.is_empty() => return None,
            None => {
                ("it is next to nothing, and was not refined for".to_owned(), "leave it out of the model's readings")
            }
            Some(Obstacle::Time) => (
                format!("a finer run does not fit in {}", show(self.goal.seconds, Dimension::TIME)),
                "allow more with --time, or ask for less with --tolerance",
            ),
            Some(Obstacle::Memory(bytes)) => (
                format!("a finer mesh needs about {}, of {}", show_bytes(*bytes), show_bytes(self.goal.bytes)),
                "allow more with --memory, or model half of what is symmetric",
            ),
            Some(Obstacle::Failure(level, message)) => (
                format!("the run with {} fails: {message}", self.settings(*level)),
                "run the model with those settings to see why",
            ),
        };
        let tolerance = show_number(100.0 * self.goal.tolerance);
        Some(Warning::new(format!("{} did not converge to {tolerance}%, since {cause}", listed(&short)), advice))
    }

    fn thin_evidence(&self, peaks: &[Peak]) -> Option<Warning> {
        let axis = [MESH, STEP].into_iter().find(|&axis| peaks[0].series[axis].len() == 2)?;
        Some(Warning::new(
            format!("the error of the {} rests on two runs only, and may be larger than is stated", AXES[axis]),
            "allow a third with --time and --memory",
        ))
    }

    fn sentences(&self, peaks: &[Peak]) -> Vec<String> {
        let tolerance = self.goal.tolerance;
        let converged = peaks.iter().filter(|peak| peak.has_converged(tolerance)).count();
        let effects = [MESH, STEP].map(|axis| {
            let counted = peaks.iter().filter(|peak| !peak.is_negligible);
            counted.map(|peak| peak.effect_of(axis)).fold(0.0, f64::max)
        });
        let [mesh, step] = effects.map(|effect| match effect.is_finite() {
            true => format!("up to {}", percent(effect).trim_start_matches("under ")),
            false => "an unknown amount".to_owned(),
        });
        let mut sentences = vec![
            format!("{converged} of {} peaks are within {}%.", peaks.len(), show_number(100.0 * tolerance)),
            format!("The model's own mesh puts a peak out by {mesh}, and its own step by {step}."),
            format!("The finest run: {}", self.described(self.finest)),
        ];
        let which = if converged < peaks.len() { " for those" } else { "" };
        sentences.extend(
            self.cheapest(peaks).map(|level| format!("The cheapest that suffices{which}: {}", self.described(level))),
        );
        sentences
    }

    fn table(&self, peaks: &[Peak]) -> Vec<Vec<String>> {
        let row = |peak: &Peak| {
            let remark = match peak.has_converged(self.goal.tolerance) {
                _ if peak.is_negligible => return cells([&peak.name, "", "", "", "", "", "next to nothing"]),
                true => "",
                false if peak.diverges() => "does not converge",
                false => "not converged",
            };
            let [value, given] = [peak.value, peak.given].map(|value| show(value, peak.dimension));
            let [error, given_error] = [peak.error(), peak.error_at(peak.given)].map(percent);
            cells([&peak.name, &value, &error, &given, &given_error, peak.what_matters(self.goal.tolerance), remark])
        };
        let header = cells(["Reading", "Peak", "Error", "As given", "Its error", "Refine", ""]);
        [header].into_iter().chain(peaks.iter().map(row)).collect()
    }

    fn file(&self, peaks: &[Peak]) -> Vec<Vec<String>> {
        let header = [
            "reading",
            "value",
            "error",
            "converged",
            "mesh_error",
            "step_error",
            "given_value",
            "given_error",
            "refine",
        ];
        let row = |peak: &Peak| {
            let finest = [peak.value, peak.error()].map(Some).map(number_cell);
            let others = [peak.error_of(MESH), peak.error_of(STEP), peak.given, peak.error_at(peak.given)];
            let converged = peak.has_converged(self.goal.tolerance).to_string();
            let refine = peak.what_matters(self.goal.tolerance).to_owned();
            [std::slice::from_ref(&peak.name), &finest, &[converged], &others.map(Some).map(number_cell), &[refine]]
                .concat()
        };
        [cells(header)].into_iter().chain(peaks.iter().map(row)).collect()
    }

    /// Makes sure that the folder can take the results, before anything runs.
    pub fn prepare(folder: &Path) -> Result<Folder> {
        hold_folder(folder, &FILES)
    }

    pub fn write(&self, folder: &Folder) -> Result<Conclusions> {
        let peaks = self.peaks();
        let mut warnings = self.levels.outcome(self.finest).map(|run| run.warnings.clone()).unwrap_or_default();
        warnings.retain(|warning| !warning.is_note());
        warnings.extend([divergence(&peaks, MESH), divergence(&peaks, STEP)].into_iter().flatten());
        warnings.extend([self.shortfall(&peaks), self.thin_evidence(&peaks)].into_iter().flatten());
        let conclusions = Conclusions { table: self.table(&peaks), sentences: self.sentences(&peaks), warnings };
        folder.clear(&FILES, false)?;
        write_text_table(&folder.file(FILES[0]), &self.file(&peaks))?;

        let title = &self.levels.given.title;
        let mut page =
            Page::new(&if title.is_empty() { "Convergence".to_owned() } else { format!("{title}: convergence") });
        page.warnings(&conclusions.warnings);
        conclusions.sentences.iter().for_each(|sentence| page.paragraph(sentence));
        page.table(&conclusions.table);
        page.heading("Each peak as one is refined, with the other at its finest");
        let mut charted: Vec<&Peak> = peaks.iter().filter(|peak| !peak.is_negligible).collect();
        if charted.len() > MOST_CHARTS {
            page.paragraph(&format!("These are the {MOST_CHARTS} with the largest errors."));
            charted.sort_by(|a, b| b.error().total_cmp(&a.error()));
        }
        page.charts(charted.into_iter().take(MOST_CHARTS).map(chart));
        page.write(&folder.file(FILES[1]))?;
        Ok(conclusions)
    }
}

fn chart(peak: &Peak) -> Chart {
    let halvings = ("halvings of the model's own", Scale::Unit(Dimension::NONE));
    let mut chart = Chart::new(&peak.name, halvings, ("size of the peak", Scale::Unit(peak.dimension)));
    for axis in [MESH, STEP] {
        let points = || peak.series[axis].iter().map(|&(level, value)| [f64::from(level[axis]), value]);
        chart.add(AXES[axis], axis, Stroke::Line, points());
        chart.add("", axis, Stroke::Dots, points());
    }
    chart
}
