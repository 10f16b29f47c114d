//! `report.html`: a run at a glance.

use std::path::{Path, PathBuf};

use super::chart::{Chart, Scale, Stroke};
use super::csv_file::read_columns;
use super::history::{History, Peak};
use super::nodal::Snapshot;
use super::page::{Figure, Page};
use super::summary::Misfit;
use super::{Summary, picture};
use crate::analysis::Analysis;
use crate::archive::Archive;
use crate::element::{Point, combine, shape};
use crate::error::Result;
use crate::linalg::vector;
use crate::material::{pressure, sqrt_j2};
use crate::mesh::Location;
use crate::model::{Measured, Model};
use crate::units::{Dimension, show};

/// The states that the contours show. Each is taken again whenever it has been outdone by this much, since a copy
/// at every step would slow the run.
pub(super) struct Highlights {
    /// Where the displacements are greatest: their norm, the time, and the displacements.
    moved: (f64, f64, Vec<f64>),
    /// Where the elastic energy is greatest.
    stressed: (f64, f64, Snapshot),
}

const GROWTH: f64 = 1.02;

impl Highlights {
    pub fn new(analysis: &Analysis) -> Highlights {
        let mut snapshot = Snapshot::default();
        snapshot.take(analysis);
        Highlights { moved: (-1.0, 0.0, analysis.motion.displacement.clone()), stressed: (-1.0, 0.0, snapshot) }
    }

    pub fn update(&mut self, analysis: &Analysis) {
        let (moved, stored) = (vector::norm(&analysis.motion.displacement), analysis.energy().elastic.max(0.0));
        let is_outdone = |now: f64, known: f64| {
            !analysis.is_settling() && (now > GROWTH * known || (analysis.is_finished() && now > known))
        };
        if is_outdone(moved, self.moved.0) {
            (self.moved.0, self.moved.1) = (moved, analysis.time());
            self.moved.2.copy_from_slice(&analysis.motion.displacement);
        }
        if is_outdone(stored, self.stressed.0) {
            (self.stressed.0, self.stressed.1) = (stored, analysis.time());
            self.stressed.2.take(analysis);
        }
    }

    pub fn exchange(&mut self, archive: &mut Archive) {
        archive.scalars([&mut self.moved.0, &mut self.moved.1, &mut self.stressed.0, &mut self.stressed.1]);
        archive.numbers(&mut self.moved.2);
        self.stressed.2.fields.iter_mut().for_each(|fields| fields.exchange(archive));
    }

    fn figures(&self, analysis: &Analysis) -> [Figure; 3] {
        let (model, at) = (analysis.model, |time: f64| {
            if analysis.time() > 0.0 { format!(", at {}", show(time, Dimension::TIME)) } else { String::new() }
        });
        let displacement = |Location { cell, natural }| {
            let [x, y] = combine(
                &shape(natural),
                &model.mesh.cells[cell].map(|node| [self.moved.2[2 * node], self.moved.2[2 * node + 1]]),
            );
            Some(x.hypot(y))
        };
        // A wall's stresses would leave the whole of the soil in one band.
        let is_ground = crate::analysis::ground_cells(model);
        let has_ground = is_ground.contains(&true);
        let stress = |Location { cell, natural }| {
            let ((batch, lane), weights) =
                (analysis.system.solid.seat(cell), model.solver.quadrature.extrapolation(natural));
            let component = |i: usize| {
                (0..model.solver.quadrature.count())
                    .map(|point| weights[point] * self.stressed.2.fields[batch].stress(point, lane)[i])
                    .sum()
            };
            (is_ground[cell] || !has_ground).then(|| std::array::from_fn(component))
        };
        let when = at(self.stressed.1);
        [
            picture::contours(
                &model.mesh,
                format!("Displacement near its peak{}", at(self.moved.1)),
                Dimension::LENGTH,
                displacement,
            ),
            picture::contours(
                &model.mesh,
                format!("Mean pressure near the peak of strain energy{when}"),
                Dimension::STRESS,
                |at| stress(at).map(pressure),
            ),
            picture::contours(&model.mesh, format!("Shear stress, √J2{when}"), Dimension::STRESS, |at| {
                stress(at).map(sqrt_j2)
            }),
        ]
    }
}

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

/// Over the measured points that the run covers.
fn misfit(measured: &Measured, times: &[f64], values: &[f64]) -> Option<Misfit> {
    let covered: Vec<&Point> =
        measured.points.iter().filter(|point| (0.0..=*times.last().unwrap_or(&-1.0)).contains(&point[0])).collect();
    let computed = |time: f64| {
        let after = times.partition_point(|&known| known <= time).min(times.len() - 1);
        let (before, span) = (after.saturating_sub(1), times[after] - times[after.saturating_sub(1)]);
        if span > 0.0 {
            values[before] + (values[after] - values[before]) * (time - times[before]) / span
        } else {
            values[after]
        }
    };
    let peak = |values: &mut dyn Iterator<Item = f64>| values.max_by(|a, b| a.abs().total_cmp(&b.abs()));
    Some(Misfit {
        column: measured.column.clone(),
        measured_peak: peak(&mut covered.iter().map(|point| point[1]))?,
        computed_peak: peak(&mut values.iter().copied())?,
        rms: (covered.iter().map(|point| (computed(point[0]) - point[1]).powi(2)).sum::<f64>() / covered.len() as f64)
            .sqrt(),
    })
}

fn load_charts(model: &Model, end: f64) -> Vec<Chart> {
    let loads = model.stages.iter().flat_map(|stage| stage.loads.iter().map(move |load| (stage, load)));
    let chart = |(stage, load): (&crate::model::Stage, &crate::model::Load)| {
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
pub(super) fn write(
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
