//! A sweep's results against what was varied, and its histories laid over each other.

use std::cmp::Ordering;

use super::Sweep;
use super::readings::Surveyed;
use super::record::Record;
use crate::element::{Point, bounds};
use crate::results::{Chart, Scale, Stroke, abscissa, as_text, read_columns};
use crate::units::{Dimension, parse_quantity};

pub(super) const MOST_LINES: usize = 100;

/// A change by less than this share is not magnified to the height of its chart.
const SLIGHT: f64 = 0.02;

/// In SI, with its dimension if it has a unit.
fn quantity(text: &str) -> Option<(f64, Option<Dimension>)> {
    let (number, unit) = parse_quantity(text).ok()?;
    Some(unit.map_or((number, None), |unit| (unit.to_si(number), Some(unit.dimension))))
}

/// Numbers go by their size, whatever their units, and before any words.
fn compare(first: &str, second: &str) -> Ordering {
    let size = |text| quantity(text).map_or(f64::INFINITY, |quantity| quantity.0);
    size(first).total_cmp(&size(second)).then_with(|| first.cmp(second))
}

fn compare_all(first: &[&str], second: &[&str]) -> Ordering {
    first.iter().zip(second).map(|(a, b)| compare(a, b)).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

/// Points that have the same values share a line. The lines are named by those values, and are in their order.
pub(super) fn lines_of(mut points: Vec<(Vec<&str>, Point)>) -> Vec<(String, Vec<Point>)> {
    points.sort_by(|a, b| compare_all(&a.0, &b.0));
    let lines = points.chunk_by(|a, b| a.0 == b.0);
    lines.map(|line| (line[0].0.join(", "), line.iter().map(|point| point.1).collect())).collect()
}

/// Where each case stands along the axis of one key.
struct Axis {
    label: String,
    dimension: Dimension,
    places: Vec<f64>,
}

impl Axis {
    /// Values that are not all numbers are counted off, and named in the label.
    fn of(key: &str, texts: &[&str]) -> Axis {
        const LONGEST_LABEL: usize = 50;
        if let Some(quantities) = texts.iter().map(|text| quantity(text)).collect::<Option<Vec<_>>>() {
            let dimension = quantities.iter().find_map(|quantity| quantity.1).unwrap_or(Dimension::NONE);
            return Axis { label: key.to_owned(), dimension, places: quantities.iter().map(|found| found.0).collect() };
        }
        let mut kinds: Vec<&str> = Vec::new();
        texts.iter().for_each(|text| kinds.extend(Some(*text).filter(|text| !kinds.contains(text))));
        let names: Vec<String> =
            (1..).zip(&kinds).map(|(number, kind): (usize, _)| format!("{number}: {kind}")).collect();
        let place = |text: &&str| 1.0 + kinds.iter().take_while(|kind| *kind != text).count() as f64;
        let label = Some(names.join(", ")).filter(|label| label.chars().count() <= LONGEST_LABEL);
        Axis {
            label: label.unwrap_or_else(|| "its values, counted in the order of the cases".to_owned()),
            dimension: Dimension::NONE,
            places: texts.iter().map(place).collect(),
        }
    }
}

pub(super) fn history_chart(reading: &Surveyed, axis: (&str, Scale)) -> Chart {
    Chart::new(&reading.name, axis, (reading.kind(), Scale::Unit(reading.dimension)))
}

impl Sweep {
    pub(super) fn peak_chart(&self, records: &[Option<Record>], reading: &Surveyed, key: usize) -> Chart {
        let axis = (reading.measure(), Scale::Unit(reading.dimension));
        self.chart_against(key, &format!("Peak {}", reading.name), axis, records, |record| reading.peak(record))
    }

    /// Some result of each case. Cases that differ only in this key are joined by a line.
    pub(super) fn chart_against(
        &self,
        key: usize,
        title: &str,
        upward: (&str, Scale),
        records: &[Option<Record>],
        result: impl Fn(&Record) -> Option<f64>,
    ) -> Chart {
        let (name, cases) = (&self.plan.keys[key], &self.plan.cases);
        let across = Axis::of(name, &cases.iter().map(|case| case.values[key].shown.as_str()).collect::<Vec<_>>());
        let mut points = Vec::new();
        for ((case, record), &place) in cases.iter().zip(records).zip(&across.places) {
            let mut others = case.shown_values();
            others.remove(key);
            points.extend(record.as_ref().and_then(&result).map(|result| (others, [place, result])));
        }
        let [low, high] = bounds(points.iter().map(|point| point.1)).map(|corner| corner[1]);
        let lines = lines_of(points);
        let mut title = format!("{title} against {name}");
        if lines.len() > MOST_LINES {
            title += &format!(": the first {MOST_LINES} lines of {}", lines.len());
        }
        let mut chart = Chart::new(title, (&across.label, Scale::Unit(across.dimension)), upward);
        if high - low < SLIGHT * high.abs() {
            chart = chart.including_zero();
        }
        for (colour, (others, mut points)) in lines.into_iter().take(MOST_LINES).enumerate() {
            points.sort_by(|a, b| a[0].total_cmp(&b[0]));
            chart.add(others, colour, Stroke::Line, points.iter().copied());
            chart.add("", colour, Stroke::Dots, points);
        }
        chart
    }

    /// The completed cases, in the order of their values.
    pub(super) fn completed_in_order(&self, records: &[Option<Record>]) -> Vec<usize> {
        let is_completed = |&index: &usize| records[index].as_ref().is_some_and(|record| record.error.is_none());
        let mut cases: Vec<usize> = (0..records.len()).filter(is_completed).collect();
        cases.sort_by(|&a, &b| compare_all(&self.plan.cases[a].shown_values(), &self.plan.cases[b].shown_values()));
        cases
    }

    pub(super) fn history_charts(&self, cases: &[usize], readings: &[&Surveyed]) -> Vec<Chart> {
        let mut charts: Vec<Chart> = Vec::new();
        for (colour, &index) in cases.iter().enumerate() {
            let Ok((names, values)) = read_columns(&self.case_folder(index).join("history.csv")) else { continue };
            let ((axis, along), case) = (abscissa(&values[0]), &self.plan.cases[index]);
            if charts.is_empty() {
                charts.extend(readings.iter().map(|reading| history_chart(reading, axis)));
            }
            let label = self.plan.name_of(case).into_iter().chain(case.shown_values()).collect::<Vec<_>>().join(", ");
            for (chart, reading) in charts.iter_mut().zip(readings) {
                let Some(column) = names.iter().position(|known| *known == as_text(&reading.name)) else { continue };
                chart.add(&label, colour, Stroke::Line, along.iter().zip(&values[column]).map(|(&x, &y)| [x, y]));
            }
        }
        charts
    }
}
