//! `report.html`: a run at a glance.

use std::path::Path;

use super::answer::Answer;
use super::chart::{Chart, Scale, Stroke};
use super::maps::Maps;
use super::page::Page;
use super::picture;
use super::player::add_player;
use super::walls::add_walls;
use crate::analysis::Analysis;
use crate::element::Point;
use crate::error::Result;
use crate::model::{Action, Load, Model, Stage};
use crate::results::readings::maxima::PointMaxima;
use crate::results::readings::pictures::Pictures;
use crate::results::readings::spectrum::{Spectra, spectrum};
use crate::results::{History, Readings, Summary};
use crate::units::{Dimension, show_number};

/// So many charts stand beside the player.
const BESIDE_PLAYER: usize = 2;

/// What histories are drawn against: the time, or in a model without any, the step.
pub(crate) fn abscissa(times: &[f64]) -> ((&'static str, Scale), Vec<f64>) {
    match times.last() {
        Some(&end) if end > 0.0 => (("time", Scale::Unit(Dimension::TIME)), times.to_vec()),
        _ => (("increment", Scale::Unit(Dimension::NONE)), (0..times.len()).map(|step| step as f64).collect()),
    }
}

fn pairs<'a>(x: &'a [f64], y: &'a [f64]) -> impl Iterator<Item = Point> + 'a {
    x.iter().zip(y).map(|(&x, &y)| [x, y])
}

fn load_charts(model: &Model, end: f64) -> Vec<Chart> {
    let loads = model.stages.iter().flat_map(|stage| stage.loads.iter().map(move |load| (stage, load)));
    let chart = |(stage, load): (&Stage, &Load)| {
        let mut chart = Chart::new(
            format!("The {}", load.label),
            ("time", Scale::Unit(Dimension::TIME)),
            ("load", Scale::Unit(load.magnitude.1)),
        )
        .including_zero();
        let times = [0.0]
            .into_iter()
            .chain(load.curve.corners(0.0, end - stage.start).iter().copied())
            .chain([end - stage.start]);
        chart.add("", 1, Stroke::Line, times.map(|time| [stage.start + time, load.magnitude.0 * load.curve.at(time)]));
        chart
    };
    loads.filter(|(stage, _)| end > stage.start).map(chart).collect()
}

/// A column's last name, in words.
fn label_of(quantity: &str) -> String {
    let kind = match quantity {
        "ux" | "uy" => "displacement ",
        "vx" | "vy" => "velocity ",
        "ax" | "ay" => "acceleration ",
        "sxx" | "syy" | "szz" | "sxy" => "stress ",
        "exx" | "eyy" | "gxy" => "strain ",
        _ => "",
    };
    format!("{kind}{}", quantity.replace('_', " "))
}

/// Columns of one quantity share a chart, with any measurements of them.
fn history_charts(model: &Model, summary: &Summary, readings: &Readings) -> Vec<Chart> {
    const MOST_LINES: usize = 7;
    let (history, round_off) = (&readings.history, &summary.findings.round_off);
    let is_measured = |column: &str| model.measured.iter().any(|measured| measured.column == column);
    let mut peaks: Vec<_> =
        summary.peaks.iter().filter(|peak| !round_off.is_all_of(peak) || is_measured(&peak.name)).collect();
    // The readings of the answer come first, and in its order.
    let rows = &summary.findings.rows;
    peaks.sort_by_key(|peak| rows.iter().position(|row| row.name == peak.name).unwrap_or(rows.len()));
    let (axis, along) = abscissa(history.times());
    let mut charts: Vec<(&str, usize, Chart)> = Vec::new();
    for (peak, values) in peaks.iter().filter_map(|peak| Some((peak, history.column(&peak.name)?))) {
        let quantity = peak.name.rsplit('.').next().unwrap_or("");
        let family = if quantity.ends_with("diameter_change") { "diameter_change" } else { quantity };
        let index = charts.iter().position(|chart| chart.0 == family && chart.1 < MOST_LINES).unwrap_or_else(|| {
            let label = label_of(family);
            charts.push((family, 0, Chart::new(&label, axis, (&label, Scale::Unit(peak.dimension)))));
            charts.len() - 1
        });
        let (_, lines, chart) = &mut charts[index];
        let filter = readings.filter_of(&peak.name).map(|filter| format!(", filtered at {filter}")).unwrap_or_default();
        chart.add(format!("{}{filter}", peak.name), *lines, Stroke::Line, pairs(&along, values));
        for measured in model.measured.iter().filter(|measured| measured.column == peak.name) {
            let within = measured
                .points
                .iter()
                .copied()
                .filter(|point| (0.0..=history.times()[along.len() - 1]).contains(&point[0]));
            chart.add(format!("{}, measured{filter}", peak.name), *lines, Stroke::Dots, within);
        }
        *lines += 1;
    }
    charts.into_iter().map(|chart| chart.2).collect()
}

/// A measured record's spectrum is laid over the computed one, for the span that the run covers.
fn spectrum_chart(model: &Model, Spectra { frequencies, columns }: &Spectra, end: f64) -> Chart {
    let title =
        format!("Largest acceleration of an oscillator with {}% damping", show_number(100.0 * Spectra::DAMPING_RATIO));
    let mut chart = Chart::new(title, ("frequency", Scale::Log("Hz", 1.0)), ("acceleration", Scale::Log("m/s²", 1.0)));
    // A record of a shaken model is relative to its base, as the history is, and the spectra are not.
    let mut loads = model.stages.iter().flat_map(|stage| &stage.loads);
    let is_shaken = loads.any(|load| matches!(load.action, Action::BaseAcceleration { .. }));
    for (colour, (name, values)) in columns.iter().enumerate() {
        chart.add(name, colour, Stroke::Line, pairs(frequencies, values));
        for measured in model.measured.iter().filter(|measured| measured.column == *name && !is_shaken) {
            let within: Vec<Point> =
                measured.points.iter().copied().filter(|point| (0.0..=end).contains(&point[0])).collect();
            chart.add(
                format!("{name}, measured"),
                colour,
                Stroke::Dashes,
                pairs(frequencies, &spectrum(&within, frequencies)),
            );
        }
    }
    chart
}

fn energy_chart(energy: &History) -> Chart {
    let (axis, along) = abscissa(energy.times());
    let mut chart = Chart::new("Work done, and where it went", axis, ("energy (J/m)", Scale::Unit(Dimension::NONE)));
    let work = energy.column("work").and_then(<[f64]>::last).unwrap_or(&0.0);
    let columns = energy.names().iter().zip(energy.columns()).skip(1);
    let used = columns.filter(|(_, values)| values.iter().any(|value| value.abs() > 1e-9 * work.abs()));
    for (colour, (name, values)) in used.enumerate() {
        chart.add(name, colour, if name == "imbalance" { Stroke::Dashes } else { Stroke::Line }, pairs(&along, values));
    }
    chart
}

/// All that a run has to show.
pub(crate) struct RunReport<'a> {
    pub analysis: &'a Analysis<'a>,
    pub readings: &'a Readings,
    pub pictures: &'a Pictures<'a>,
    pub peaks: &'a PointMaxima,
    pub spectra: Option<&'a Spectra>,
    pub summary: &'a Summary,
}

impl RunReport<'_> {
    pub fn write(&self, path: &Path) -> Result<()> {
        let &RunReport { analysis, readings, pictures, peaks, spectra, summary } = self;
        let (model, envelope) = (analysis.model, readings.gauges.envelope());
        let mut page = Page::new(if model.title.is_empty() { "Groundshock run" } else { &model.title });
        let answer = Answer { model, summary, envelope, pictures, peaks };
        answer.add_to(&mut page);

        let mut histories = history_charts(model, summary, readings).into_iter().filter_map(Chart::into_figure);
        page.heading(if analysis.time() > 0.0 { "The motion" } else { "The stages" });
        add_player(&mut page, model, &pictures.film, histories.by_ref().take(BESIDE_PLAYER).collect());
        page.heading("Contours");
        page.paragraph("Each point has its own greatest value of the whole run, whenever that came.");
        if pictures.film.sketch.is_coarsened {
            page.paragraph(
                "These and the player merge small elements, so they may miss a local peak. peaks.vtu has them all.",
            );
        }
        page.figures(Maps { analysis, pictures, cells: &peaks.cells }.figures());
        add_walls(&mut page, model, envelope, &summary.findings.round_off);
        if !summary.peaks.is_empty() {
            page.heading("Histories");
            page.figures(histories);
            answer.add_every_peak(&mut page);
        }
        if let Some(spectra) = spectra {
            page.heading("Shock spectra");
            page.charts([spectrum_chart(model, spectra, analysis.time())]);
        }
        page.heading("Model and loads");
        let loads = load_charts(model, analysis.time()).into_iter().filter_map(Chart::into_figure);
        page.figures([picture::layout(model)].into_iter().chain(loads));
        page.heading("Energy balance");
        page.charts([energy_chart(&readings.energy)]);
        page.heading("Inputs, in SI");
        page.code(&crate::input::as_toml(&model.resolved, 12));
        page.write(path)
    }
}
