//! `statistics.csv`, `sensitivity.csv`, and the report's bands.

use super::Scatter;
use super::statistics::{Influence, described, influences, percentiles};
use crate::error::{Result, Warning};
use crate::model::Measured;
use crate::numeric::signed_peak;
use crate::results::readings::findings::ROUND_OFF;
use crate::results::{Chart, Folder, Page, Scale, Stroke, abscissa, as_text, read_columns, write_text_table};
use crate::study::cells::{cells, number_cell};
use crate::study::sweep::Sweep;
use crate::study::sweep::charts::history_chart;
use crate::study::sweep::readings::Surveyed;
use crate::study::sweep::record::Record;
use crate::units::{Dimension, show};

pub(in crate::study::sweep) const FILES: [&str; 2] = ["statistics.csv", "sensitivity.csv"];

/// The first samples fill the space as evenly as all do, and these many give a smooth band.
const MOST_SAMPLES_IN_A_BAND: usize = 512;
const POINTS_IN_A_BAND: usize = 600;
const MOST_CHARTED_GROUPS: usize = 7;

/// The samples of one of the sweep's other cases.
struct Group<'a> {
    scatter: &'a Scatter,
    /// The index of its first case.
    first: usize,
    /// Of the keys that do not scatter.
    values: Vec<String>,
    /// Each with its number among the samples.
    completed: Vec<(usize, &'a Record)>,
}

/// One result of the samples that have it.
struct Spread {
    samples: Vec<usize>,
    values: Vec<f64>,
}

impl Spread {
    fn largest(&self) -> f64 {
        signed_peak(self.values.iter().copied()).abs()
    }
}

impl Group<'_> {
    fn spread(&self, result: impl Fn(&Record) -> Option<f64>) -> Spread {
        let found = self.completed.iter().filter_map(|&(sample, record)| Some((sample, result(record)?)));
        let (samples, values) = found.unzip();
        Spread { samples, values }
    }

    fn peaks(&self, reading: &Surveyed) -> Spread {
        self.spread(|record| reading.peak(record))
    }

    /// It is empty unless every sample has one, since those with none are not a fair choice to leave out.
    fn thresholds(&self) -> Spread {
        let spread = self.spread(|record| record.threshold.as_ref()?.value);
        if spread.values.len() == self.completed.len() { spread } else { self.spread(|_| None) }
    }

    /// Empty if they cannot be told.
    fn influences(&self, spread: &Spread) -> Vec<Influence> {
        let inputs = self.scatter.inputs.iter();
        let inputs: Vec<Vec<f64>> =
            inputs.map(|input| spread.samples.iter().map(|&sample| input.values[sample]).collect()).collect();
        influences(&inputs, &spread.values).unwrap_or_default()
    }

    /// The indices of the inputs with their shares, the greatest first.
    fn ranking(&self, spread: &Spread) -> Vec<(usize, f64)> {
        let mut ranking: Vec<_> = self.influences(spread).iter().map(|influence| influence.share).enumerate().collect();
        ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
        ranking
    }

    fn row_for_people(&self, name: String, spread: &Spread, shown: impl Fn(f64) -> String) -> Option<Vec<String>> {
        let figures = described(&spread.values)?.map(shown);
        let leading = self.ranking(spread).into_iter().take(3).filter(|&(_, share)| share >= 0.05);
        let leading =
            leading.map(|(input, share)| format!("{} ({:.0}%)", self.scatter.inputs[input].key, 100.0 * share));
        Some([&self.values[..], &[name], &figures, &[leading.collect::<Vec<_>>().join(", ")]].concat())
    }

    /// A reading's peaks against the input that matters most to it.
    fn cloud(&self, reading: &Surveyed) -> Option<Chart> {
        let spread = self.peaks(reading);
        let input = &self.scatter.inputs[self.ranking(&spread).first()?.0];
        let label = input.unit().map_or(input.key.clone(), |unit| format!("{} ({unit})", input.key));
        let axes =
            [(label.as_str(), Scale::Unit(Dimension::NONE)), (reading.measure(), Scale::Unit(reading.dimension))];
        let mut chart = Chart::new(format!("Peak {}", reading.name), axes[0], axes[1]);
        let points = spread.samples.iter().zip(&spread.values).map(|(&sample, &peak)| [input.values[sample], peak]);
        chart.add(self.values.join(", "), 0, Stroke::Dots, points.take(300));
        Some(chart)
    }
}

/// The scatter's part of a sweep's overview.
pub(in crate::study::sweep) struct Groups<'a> {
    sweep: &'a Sweep,
    /// Those that do not scatter.
    keys: &'a [String],
    groups: Vec<Group<'a>>,
    failed: usize,
}

impl<'a> Groups<'a> {
    pub fn of(sweep: &'a Sweep, records: &'a [Option<Record>]) -> Option<Groups<'a>> {
        let (scatter, keys) = (sweep.plan.scatter.as_ref()?, sweep.plan.chosen_keys());
        let group = |(number, records): (usize, &'a [Option<Record>])| {
            let first = number * scatter.samples;
            let values = sweep.plan.cases[first].values[..keys.len()].iter().map(|value| value.shown.clone()).collect();
            let finished = records.iter().enumerate().filter_map(|(sample, record)| Some((sample, record.as_ref()?)));
            Group { scatter, first, values, completed: finished.filter(|(_, record)| record.error.is_none()).collect() }
        };
        let groups = records.chunks(scatter.samples).enumerate().map(group).collect();
        let failed = records.iter().flatten().filter(|record| record.error.is_some()).count();
        Some(Groups { sweep, keys, groups, failed })
    }

    pub fn warning(&self) -> Option<Warning> {
        (self.failed > 0).then(|| {
            Warning::new(
                format!("{} of the samples failed and are left out, so the statistics may miss the worst", self.failed),
                "see in sweep.csv which inputs they had; mend the model, or narrow the distributions with `between`",
            )
        })
    }

    pub fn write_files(&self, folder: &Folder, readings: &[Surveyed]) -> Result<()> {
        let mut statistics =
            vec![[&cells(["reading", "mean", "deviation", "p05", "p50", "p95", "samples"]), self.keys].concat()];
        let mut sensitivity = vec![[&cells(["reading", "key", "share", "correlation"]), self.keys].concat()];
        for group in &self.groups {
            let mut results = Vec::new();
            for reading in readings {
                let rounding = ROUND_OFF * group.peaks(reading).largest();
                for (end, suffix) in ["min", "max"].into_iter().enumerate() {
                    let spread = group.spread(|record| Some(record.peaks.get(&reading.name)?[end]));
                    let is_real = !reading.is_negligible && spread.largest() > rounding;
                    results.push((format!("{}.{suffix}", reading.name), spread, is_real));
                }
            }
            if self.sweep.plan.threshold.is_some() {
                results.push(("threshold".to_owned(), group.thresholds(), true));
            }
            for (name, spread, is_real) in results {
                let figures = described(&spread.values).map_or([None; 5], |figures| figures.map(Some)).map(number_cell);
                let count = spread.values.len().to_string();
                statistics.push([std::slice::from_ref(&name), &figures, &[count], &group.values].concat());
                let influences = if is_real { group.influences(&spread) } else { Vec::new() };
                for (input, influence) in group.scatter.inputs.iter().zip(influences) {
                    let figures = [influence.share, influence.correlation].map(Some).map(number_cell);
                    sensitivity.push([&[name.clone(), input.key.clone()][..], &figures, &group.values].concat());
                }
            }
        }
        write_text_table(&folder.file(FILES[0]), &statistics)?;
        write_text_table(&folder.file(FILES[1]), &sensitivity)
    }

    pub fn table(&self, readings: &[Surveyed]) -> Vec<Vec<String>> {
        let own = cells(["Result", "Mean", "Deviation", "5%", "Median", "95%", "Shares of its variance"]);
        let mut rows = vec![[self.keys, &own].concat()];
        for group in &self.groups {
            if let Some(threshold) = &self.sweep.checked[group.first].threshold {
                let shown = |value| threshold.variable.show(value);
                rows.extend(group.row_for_people("threshold".to_owned(), &group.thresholds(), shown));
            }
            rows.extend(readings.iter().filter(|reading| !reading.is_negligible).filter_map(|reading| {
                let name = format!("{} {}", reading.measure(), reading.name);
                group.row_for_people(name, &group.peaks(reading), |value| show(value, reading.dimension))
            }));
        }
        rows
    }

    pub fn draw(&self, page: &mut Page, readings: &[Surveyed], drawn: &[&Surveyed]) {
        let groups = &self.groups[..self.groups.len().min(MOST_CHARTED_GROUPS)];
        page.heading("Scatter");
        page.table(&self.table(readings));
        page.heading("Histories: the median, and the band that holds 90% of the samples");
        if groups.len() < self.groups.len() {
            page.paragraph(&format!(
                "The first {} of the table's {} cases are drawn.",
                groups.len(),
                self.groups.len()
            ));
        }
        let mut charts = Vec::new();
        for (colour, group) in groups.iter().enumerate() {
            self.add_bands(&mut charts, colour, group, drawn);
        }
        page.charts(charts);
        page.heading("Each peak against the input that matters most to it");
        page.charts(drawn.iter().flat_map(|reading| groups.iter().filter_map(|group| group.cloud(reading))));
    }

    /// Every history is read at the times of the first.
    fn add_bands(&self, charts: &mut Vec<Chart>, colour: usize, group: &Group, readings: &[&Surveyed]) {
        let mut places: Vec<f64> = Vec::new();
        // By reading, and then by place.
        let mut samples: Vec<Vec<Vec<f64>>> = Vec::new();
        for (sample, _) in group.completed.iter().take(MOST_SAMPLES_IN_A_BAND) {
            let path = self.sweep.case_folder(group.first + sample).join("history.csv");
            let Ok((names, columns)) = read_columns(&path) else { continue };
            let (axis, along) = abscissa(&columns[0]);
            if along.is_empty() {
                continue;
            }
            if charts.is_empty() {
                charts.extend(readings.iter().map(|reading| history_chart(reading, axis)));
            }
            if places.is_empty() {
                places = along.iter().copied().step_by(along.len().div_ceil(POINTS_IN_A_BAND)).collect();
                samples = vec![vec![Vec::new(); places.len()]; readings.len()];
            }
            for (Surveyed { name, .. }, samples) in readings.iter().zip(&mut samples) {
                let Some(column) = names.iter().position(|known| *known == as_text(name)) else { continue };
                for (samples, &place) in samples.iter_mut().zip(&places) {
                    samples.push(Measured::computed_at(place, &along, &columns[column]));
                }
            }
        }
        for (chart, samples) in charts.iter_mut().zip(samples) {
            let band: Vec<[f64; 3]> =
                samples.into_iter().filter(|values| !values.is_empty()).map(percentiles).collect();
            let line = |which: usize| places.iter().zip(&band).map(move |(&place, levels)| [place, levels[which]]);
            chart.add(group.values.join(", "), colour, Stroke::Line, line(1));
            chart.add("", colour, Stroke::Dashes, line(0));
            chart.add("", colour, Stroke::Dashes, line(2));
        }
    }
}
