//! Thresholds in `sweep.csv` and in the report, with the pressure–impulse diagram.

use crate::model::Model;
use crate::results::{Chart, Scale, Stroke};
use crate::study::cells::{Column, number_cell};
use crate::study::sweep::Sweep;
use crate::study::sweep::charts::lines_of;
use crate::study::sweep::record::Record;
use crate::study::sweep::trial::Answer;
use crate::units::Dimension;

/// The peak of a dynamic stage's load, and its impulse in that direction while the run lasts.
pub(super) fn pulse(model: &Model, [stage, load]: [usize; 2]) -> Option<[f64; 2]> {
    let end = model.stages.last()?.end();
    let stage = model.stages.get(stage).filter(|stage| stage.is_dynamic())?;
    let load = stage.loads.get(load)?;
    let (_, peak) = load.curve.peak();
    let area = load.curve.integral_of(|value| (value * peak.signum()).max(0.0), [0.0, end - stage.start]);
    Some([peak, area].map(|value| (value * load.magnitude.0).abs()))
}

/// The first load whose pulse differs between two models, and its dimension.
pub(super) fn changed_load([low, high]: &[Model; 2]) -> Option<([usize; 2], Dimension)> {
    let mut loads = low.stages.iter().enumerate().flat_map(|(index, stage)| {
        stage.loads.iter().enumerate().map(move |(position, load)| ([index, position], load.magnitude.1))
    });
    loads.find(|&(load, _)| pulse(low, load) != pulse(high, load))
}

fn answer(record: &Option<Record>) -> Option<&Answer> {
    record.as_ref()?.threshold.as_ref()
}

/// The axes of the impulse and of the peak.
fn axes(dimension: Dimension) -> [(&'static str, Scale); 2] {
    let (peak, [impulse_unit, peak_unit], sizes) = match dimension {
        Dimension::STRESS => ("peak pressure", ["kPa·ms", "kPa"], [1.0, 1e3]),
        Dimension::LINE_FORCE => ("peak force", ["kN·ms/m", "kN/m"], [1.0, 1e3]),
        Dimension::ACCELERATION => ("peak acceleration", ["m/s", "m/s²"], [1.0, 1.0]),
        _ => ("peak", ["SI", "SI"], [1.0, 1.0]),
    };
    [("impulse", Scale::Log(impulse_unit, sizes[0])), (peak, Scale::Log(peak_unit, sizes[1]))]
}

impl Sweep {
    pub(in crate::study::sweep) fn threshold_columns(&self, records: &[Option<Record>]) -> Vec<Column> {
        let Some(threshold) = &self.checked[0].threshold else { return Vec::new() };
        let column = |heading: &str, cell: &dyn Fn(&Answer) -> String| {
            (heading.to_owned(), records.iter().map(|record| answer(record).map(cell).unwrap_or_default()).collect())
        };
        let mut columns = vec![
            column("threshold", &|answer| number_cell(answer.value)),
            column("threshold_status", &|answer| answer.status.clone()),
        ];
        if threshold.load.is_some() {
            columns.push(column("peak_load", &|answer| number_cell(answer.pulse.map(|pulse| pulse[0]))));
            columns.push(column("impulse", &|answer| number_cell(answer.pulse.map(|pulse| pulse[1]))));
        }
        columns
    }

    /// A case's threshold for people, or why it has none.
    pub(in crate::study::sweep) fn shown_threshold(&self, record: &Record) -> Option<String> {
        let (variable, answer) = (&self.checked[0].threshold.as_ref()?.variable, record.threshold.as_ref());
        let shown = |answer: &Answer| answer.value.map_or(answer.status.clone(), |value| variable.show(value));
        Some(answer.map(shown).unwrap_or_default())
    }

    /// `None` if there are none, or too many to print.
    pub(in crate::study::sweep) fn table_of_thresholds(&self, records: &[Option<Record>]) -> Option<Vec<Vec<String>>> {
        const MOST_PRINTED: usize = 40;
        let key = &self
            .plan
            .threshold
            .as_ref()
            .filter(|_| records.len() <= MOST_PRINTED && self.plan.scatter.is_none())?
            .range
            .key;
        let rows = self.plan.cases.iter().zip(records).filter_map(|(case, record)| {
            let values = case.values.iter().map(|value| value.shown.clone());
            Some(values.chain([self.shown_threshold(record.as_ref()?)?]).collect())
        });
        let header = self.plan.keys.iter().cloned().chain([format!("threshold of {key}")]).collect();
        Some([header].into_iter().chain(rows).collect())
    }

    /// `None` unless the pulses differ in length. Cases that differ only in their curves and stages share a line.
    fn pressure_impulse_diagram(&self, records: &[Option<Record>], dimension: Dimension) -> Option<Chart> {
        let shapes_the_pulse = |key: &str| key.starts_with("curves.") || key.starts_with("stages.");
        let mut points = Vec::new();
        for (case, record) in self.plan.cases.iter().zip(records) {
            let Some([peak, impulse]) = answer(record).and_then(|answer| answer.pulse) else { continue };
            let others = self.plan.keys.iter().zip(&case.values).filter(|(key, _)| !shapes_the_pulse(key));
            points.push((others.map(|(_, value)| value.shown.as_str()).collect(), [impulse, peak]));
        }
        let mut lines = lines_of(points);
        let length = |[impulse, peak]: &[f64; 2]| impulse / peak;
        lines.iter_mut().for_each(|(_, points)| points.sort_by(|a, b| length(a).total_cmp(&length(b))));
        lines.iter().find(|(_, points)| length(&points[points.len() - 1]) > 1.01 * length(&points[0]))?;
        let [x, y] = axes(dimension);
        let mut chart = Chart::new("Pressure–impulse diagram: a pulse on the line meets the limit", x, y);
        for (colour, (name, points)) in lines.into_iter().enumerate() {
            chart.add(name, colour, Stroke::Line, points.iter().copied());
            chart.add("", colour, Stroke::Dots, points);
        }
        Some(chart)
    }

    pub(in crate::study::sweep) fn threshold_charts(&self, records: &[Option<Record>]) -> Vec<Chart> {
        let Some(threshold) = &self.checked[0].threshold else { return Vec::new() };
        let (unit, size) = threshold.variable.unit.clone().unwrap_or(("SI".to_owned(), 1.0));
        let label = format!("threshold ({unit})");
        let against = |key: usize| {
            let value = |record: &Record| Some(record.threshold.as_ref()?.value? / size);
            let title = format!("The threshold of {}", threshold.variable.key);
            self.chart_against(key, &title, (&label, Scale::Unit(Dimension::NONE)), records, value)
        };
        let diagram = threshold.load.and_then(|(_, dimension)| self.pressure_impulse_diagram(records, dimension));
        diagram.into_iter().chain((0..self.plan.keys.len()).map(against)).collect()
    }
}
