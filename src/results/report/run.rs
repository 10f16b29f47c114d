//! `report.html`: a run at a glance.

use std::path::Path;

use super::chart::{Chart, Scale, Stroke};
use super::maps::contour_maps;
use super::page::Page;
use super::picture;
use crate::analysis::Analysis;
use crate::element::Point;
use crate::error::Result;
use crate::model::{Load, Model, Reading, Stage};
use crate::results::readings::envelope::Track;
use crate::results::readings::gauges::Peak;
use crate::results::{History, Readings, Summary};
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
fn history_charts(model: &Model, peaks: &[Peak], history: &History) -> Vec<Chart> {
    const MOST_LINES: usize = 7;
    let (axis, along) = abscissa(history.times());
    let mut charts: Vec<(&str, usize, Chart)> = Vec::new();
    for (peak, values) in peaks.iter().filter_map(|peak| Some((peak, history.column(&peak.name)?))) {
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
            let within = measured
                .points
                .iter()
                .copied()
                .filter(|point| (0.0..=history.times()[along.len() - 1]).contains(&point[0]));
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

/// The extremes of the tractions and the forces, against the place along a pipe or a wall.
fn envelope_charts(tracks: &[Track], axis: (&str, Scale)) -> Vec<Chart> {
    const SHOWN: [Reading; 6] = [
        Reading::EarthPressure,
        Reading::Shear,
        Reading::Thrust,
        Reading::Moment,
        Reading::ShearForce,
        Reading::Utilisation,
    ];
    let chart = |track: &Track, reading: Reading| {
        let label = reading.name().replace('_', " ");
        let mut chart = Chart::new(
            format!("{}: extremes of {label}", track.name),
            axis,
            (&label, Scale::Unit(reading.dimension())),
        );
        for (end, name) in ["least", "greatest"].into_iter().enumerate() {
            chart.add(
                name,
                end,
                Stroke::Line,
                track.stations.iter().map(|station| [station.place, station.extremes(reading)[end]]),
            );
        }
        chart
    };
    let shown = tracks.iter().flat_map(|track| {
        SHOWN.into_iter().filter(|reading| track.readings.contains(reading)).map(move |reading| (track, reading))
    });
    shown.map(|(track, reading)| chart(track, reading)).collect()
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

pub(crate) fn write(path: &Path, analysis: &Analysis, readings: &Readings, summary: &Summary) -> Result<()> {
    let model = analysis.model;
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
        page.charts(history_charts(model, &summary.peaks, &readings.history));
        add_peaks(&mut page, summary);
    }
    page.heading("Contours");
    page.figures(contour_maps(&readings.highlights, analysis));
    let envelope = readings.gauges.envelope();
    if !model.pipes.is_empty() {
        page.heading("Round the ring");
        page.charts(envelope_charts(&envelope.pipes, ("clockwise from the crown", Scale::Unit(Dimension::ANGLE))));
    }
    if !model.walls.is_empty() {
        page.heading("Along the walls");
        let diagrams = |track| {
            [Reading::Moment, Reading::Thrust, Reading::ShearForce].map(|reading| picture::diagram(track, reading))
        };
        page.figures(envelope.walls.iter().filter(|track| track.has_extremes()).flat_map(diagrams));
        page.charts(envelope_charts(&envelope.walls, ("clockwise along the wall", Scale::Unit(Dimension::LENGTH))));
    }
    page.heading("Energy balance");
    page.charts([energy_chart(&readings.energy)]);
    page.heading("Inputs, in SI");
    page.code(&crate::input::as_toml(&model.resolved, 12));
    page.write(path)
}
