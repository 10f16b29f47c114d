//! A set of tests as a table and as charts.

use super::test::Loading;
use super::{Outcome, Reading, Soil, TestSet};
use crate::numeric::signed_peak;
use crate::results::{Chart, Stroke};
use crate::units::{Dimension, show, show_number};

impl TestSet {
    /// A header, and a row for each test.
    pub fn overview(&self) -> Vec<[String; 5]> {
        let rows = self.tests.iter().map(|(test, outcome)| {
            let (last, stress) = (&outcome.rows[outcome.rows.len() - 1], |value: f64| show(value, Dimension::STRESS));
            let peak = signed_peak(outcome.rows.iter().map(|row| Reading::Q.of(row)));
            let ending = if outcome.stopped.is_some() { ", where it ended early" } else { "" };
            let [axial, volume] = [Reading::AxialStrain, Reading::VolumetricStrain]
                .map(|reading| show_number((1e8 * reading.of(last)).round() / 1e6));
            [
                test.name.clone(),
                stress((peak * 1e6).round() / 1e6),
                stress(Reading::P.of(last)),
                format!("{volume}%"),
                format!("{axial}%{ending}"),
            ]
        });
        [["Test", "Peak q", "Last p", "Last volumetric strain", "Last axial strain"].map(str::to_owned)]
            .into_iter()
            .chain(rows)
            .collect()
    }
}

/// The pairs of readings that show a test best.
fn views(test: &super::Test) -> Vec<(Reading, Reading)> {
    use Reading::*;
    let (along, responses) = test.readings();
    let mut views = match test.loading {
        Loading::Isotropic(_) => vec![(P, VolumetricStrain)],
        Loading::Axial { .. } if responses.contains(&RadialStress) => vec![(AxialStrain, AxialStress)],
        Loading::Axial { .. } => vec![(AxialStrain, Q), (AxialStrain, VolumetricStrain)],
        Loading::SimpleShear { .. } => vec![(ShearStrain, ShearStress), (ShearStrain, VolumetricStrain)],
        Loading::Cyclic { .. } => vec![(AxialStrain, Q), (Time, VolumetricStrain)],
        Loading::Creep { .. } => vec![(Time, AxialStrain), (Time, VolumetricStrain)],
        Loading::Path { .. } => vec![(AxialStrain, AxialStress), (ShearStrain, ShearStress), (Time, VolumetricStrain)],
    };
    for (reading, _) in test.measured.iter().flat_map(|measured| &measured.series) {
        if !views.contains(&(along, *reading)) && !views.contains(&(*reading, along)) {
            views.push((along, *reading));
        }
    }
    views
}

fn chart_of(x: Reading, y: Reading) -> Chart {
    let [x_label, y_label] = [x, y].map(|reading| reading.key().replace('_', " "));
    Chart::new(format!("{y_label} against {x_label}"), (&x_label, x.scale()), (&y_label, y.scale()))
}

/// Tests that are shown by the same two readings share a chart. The last has the stress paths. A fit also shows
/// the curves that it had `at_start`.
pub(super) fn charts(set: &TestSet, at_start: &[Outcome]) -> Vec<Chart> {
    let mut charts: Vec<((Reading, Reading), Chart)> = Vec::new();
    let mut paths = chart_of(Reading::P, Reading::Q);
    paths.retitle("Stress paths, over the yield surface at the end of each test");
    let rows = || set.tests.iter().flat_map(|(_, outcome)| &outcome.rows);
    let (reach, has_extension) =
        (1.1 * rows().map(|row| Reading::P.of(row)).fold(1.0, f64::max), rows().any(|row| Reading::Q.of(row) < -1e-3));
    for (colour, (test, outcome)) in set.tests.iter().enumerate() {
        let points = |x: Reading, y: Reading| outcome.rows.iter().map(move |row| [x.of(row), y.of(row)]);
        for (x, y) in views(test) {
            let index = charts.iter().position(|chart| chart.0 == (x, y)).unwrap_or_else(|| {
                charts.push(((x, y), chart_of(x, y)));
                charts.len() - 1
            });
            charts[index].1.add(&test.name, colour, Stroke::Line, points(x, y));
            let rows = at_start.get(colour).into_iter().flat_map(|outcome| &outcome.rows);
            let name = format!("{}, at the start", test.name);
            charts[index].1.add(name, colour, Stroke::Dashes, rows.map(|row| [x.of(row), y.of(row)]));
            let measured = test.measured.as_ref().and_then(|measured| measured.points(x, y));
            charts[index].1.add(format!("{}, measured", test.name), colour, Stroke::Dots, measured.unwrap_or_default());
        }
        paths.add(&test.name, colour, Stroke::Line, points(Reading::P, Reading::Q));
        if let (Soil::Point(material, None), Some(last)) = (&set.soil, outcome.rows.last()) {
            let surface = material.yield_curve(&last[super::reading::COLUMNS.len()..], reach);
            paths.add("", colour, Stroke::Dashes, surface.iter().map(|&[p, q]| [p, -q]).filter(|_| has_extension));
            paths.add("", colour, Stroke::Dashes, surface);
        }
    }
    if let Some(ratio) = set.strength_ratio() {
        let slopes = [3.0 * (ratio - 1.0) / (ratio + 2.0), -3.0 * (ratio - 1.0) / (2.0 * ratio + 1.0)];
        let line = [[reach, slopes[0] * reach], [0.0, 0.0], [reach, slopes[1] * reach]];
        paths.retitle("Stress paths, over the strength criterion");
        paths.add(
            format!("stress ratio {}", show_number(ratio)),
            6,
            Stroke::Dashes,
            line.into_iter().take(if has_extension { 3 } else { 2 }),
        );
    }
    charts.into_iter().map(|chart| chart.1).chain([paths]).collect()
}
