//! `report.html`: a run at a glance.

use std::path::{Path, PathBuf};

use super::chart::{Chart, Scale, Stroke};
use super::page::Page;
use super::picture;
use crate::analysis::Analysis;
use crate::element::Point;
use crate::error::Result;
use crate::model::{Load, Measured, Model, Stage};
use crate::results::readings::highlights::Highlights;
use crate::results::readings::history::{History, Peak};
use crate::results::readings::misfit::misfit;
use crate::results::{Summary, read_columns};
use crate::units::{Dimension, show};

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
        );
        let times = [0.0]
            .into_iter()
            .chain(load.curve.corners(0.0, end - stage.start).iter().copied())
            .chain([end - stage.start]);
        chart.add("", 1, Stroke::Line, times.map(|time| [stage.start + time, load.magnitude.0 * load.curve.at(time)]));
        chart
    };
    loads.filter(|(stage, _)| end > stage.start).map(chart).collect()
}

/// Columns of one quantity share a chart, with any measurements of them.
fn history_charts(model: &Model, peaks: &[Peak], columns: &[Vec<f64>]) -> Vec<Chart> {
    const MOST_LINES: usize = 7;
    let (axis, along) = abscissa(&columns[0]);
    let mut charts: Vec<(&str, usize, Chart)> = Vec::new();
    for (peak, values) in peaks.iter().zip(&columns[1..]) {
        let quantity = peak.name.rsplit('.').next().unwrap_or("");
        let family = if quantity.ends_with("diameter_change") { "diameter_change" } else { quantity };
        let index = charts.iter().position(|chart| chart.0 == family && chart.1 < MOST_LINES).unwrap_or_else(|| {
            let label = family.replace('_', " ");
            charts.push((family, 0, Chart::new(&label, axis, (&label, Scale::Unit(peak.dimension)))));
            charts.len() - 1
        });
        let (_, lines, chart) = &mut charts[index];
        chart.add(&peak.name, *lines, Stroke::Line, pairs(&along, values));
        for measured in model.measured.iter().filter(|measured| measured.column == peak.name) {
            let within =
                measured.points.iter().copied().filter(|point| (0.0..=columns[0][along.len() - 1]).contains(&point[0]));
            chart.add(format!("{}, measured", peak.name), *lines, Stroke::Dots, within);
        }
        *lines += 1;
    }
    charts.into_iter().map(|chart| chart.2).collect()
}

fn add_peaks(page: &mut Page, summary: &Summary) {
    let rows = summary.peaks.iter().map(|peak| {
        let at = |value: f64, time: f64| format!("{} at {}", show(value, peak.dimension), show(time, Dimension::TIME));
        [peak.name.clone(), at(peak.min, peak.time_of_min), at(peak.max, peak.time_of_max)]
    });
    page.table(&[["Column", "Least", "Greatest"].map(str::to_owned)].into_iter().chain(rows).collect::<Vec<_>>());
    let rows = summary.measured.iter().map(|misfit| {
        let dimension =
            summary.peaks.iter().find(|peak| peak.name == misfit.column).map_or(Dimension::NONE, |peak| peak.dimension);
        let with_share = |value: f64| {
            format!(
                "{} ({:.1}% of the measured peak)",
                show(value, dimension),
                100.0 * value / misfit.measured_peak.abs()
            )
        };
        let peak_misfit = with_share(misfit.computed_peak - misfit.measured_peak);
        [
            misfit.column.clone(),
            show(misfit.measured_peak, dimension),
            show(misfit.computed_peak, dimension),
            peak_misfit,
            with_share(misfit.rms),
        ]
    });
    if !summary.measured.is_empty() {
        page.table(
            &[["Column", "Measured peak", "Computed peak", "Peak misfit", "RMS misfit"].map(str::to_owned)]
                .into_iter()
                .chain(rows)
                .collect::<Vec<_>>(),
        );
    }
}

/// Reads the history and the energies back from their files, and adds the misfits of any measurements to `summary`.
pub(crate) fn write(
    path: &Path,
    tables: [PathBuf; 2],
    analysis: &Analysis,
    history: &History,
    highlights: &Highlights,
    summary: &mut Summary,
) -> Result<()> {
    let (model, (names, columns), (energy_names, energies)) =
        (analysis.model, read_columns(&tables[0])?, read_columns(&tables[1])?);
    let column_of = |measured: &Measured| {
        history.columns().iter().position(|name| *name == measured.column).filter(|&index| index < names.len())
    };
    summary.measured = model
        .measured
        .iter()
        .filter_map(|measured| misfit(measured, &columns[0], &columns[column_of(measured)?]))
        .collect();

    let mut page = Page::new(if model.title.is_empty() { "Groundshock run" } else { &model.title });
    page.paragraph(&format!("{}. {}.", summary.headline(), summary.energy_line()));
    summary.error.iter().for_each(|error| page.code(error));
    page.warnings(summary.warnings());
    page.heading("Model and loads");
    page.figures(
        [picture::layout(model)]
            .into_iter()
            .chain(load_charts(model, analysis.time()).into_iter().filter_map(Chart::into_figure)),
    );
    if !summary.peaks.is_empty() {
        page.heading("Histories");
        page.charts(history_charts(model, &summary.peaks, &columns));
        add_peaks(&mut page, summary);
    }
    page.heading("Contours");
    page.figures(highlights.figures(analysis));
    if !model.pipes.is_empty() {
        page.heading("Round the ring");
        page.charts(history.envelope().charts());
    }
    page.heading("Energy balance");
    let (axis, along) = abscissa(&energies[0]);
    let mut chart = Chart::new("Work done, and where it went", axis, ("energy (J/m)", Scale::Unit(Dimension::NONE)));
    let is_used =
        |values: &Vec<f64>| values.iter().any(|value| value.abs() > 1e-9 * energies[1].last().unwrap_or(&0.0).abs());
    for (colour, (name, values)) in
        energy_names.iter().zip(&energies).skip(1).filter(|(_, values)| is_used(values)).enumerate()
    {
        chart.add(name, colour, if name == "imbalance" { Stroke::Dashes } else { Stroke::Line }, pairs(&along, values));
    }
    page.charts([chart]);
    page.heading("Inputs, in SI");
    page.code(&crate::input::as_toml(&model.resolved, 12));
    page.write(path)
}
