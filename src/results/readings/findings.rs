//! The few readings that give a run's answer, and the sizes below which a reading is only round-off.

use super::Readings;
use super::envelope::Track;
use super::gauges::Peak;
use crate::analysis::Analysis;
use crate::model::{Model, Reading};
use crate::numeric::signed_peak;
use crate::units::{Dimension, show};

/// A reading below this share of the largest of its kind in the model is what the arithmetic, and the
/// iteration's usual tolerance, have left of zero.
pub(crate) const ROUND_OFF: f64 = 1e-6;

/// Of more probes' readings than this, only the greatest of each quantity is given.
const MOST_OF_PROBES: usize = 10;

/// A peak between a wall's gauges is given in place of theirs, if it passes that by this factor.
const NOTABLE_EXCESS: f64 = 1.02;

/// What is given of each pipe and wall. Readings that are listed together share a row.
const OF_WALLS: [&[Reading]; 6] = [
    &[Reading::EarthPressure],
    &[Reading::Thrust],
    &[Reading::Moment],
    &[Reading::ShearForce],
    &[Reading::OuterStress, Reading::InnerStress],
    &[Reading::Utilisation],
];

/// The size of the largest value of each dimension.
#[derive(Clone, Debug)]
pub(crate) struct RoundOff(Vec<(Dimension, f64)>);

impl RoundOff {
    fn of(analysis: &Analysis, readings: &Readings, peaks: &[Peak]) -> RoundOff {
        let highlights = &readings.highlights;
        let moved = signed_peak(highlights.most_moved().iter().copied()).abs();
        // The times over which things change lie between a step and the whole run.
        let period = analysis.time().max(f64::MIN_POSITIVE) / (analysis.statistics().steps.max(1) as f64).sqrt();
        let mut sizes = vec![
            (Dimension::LENGTH, moved),
            (Dimension::STRESS, highlights.largest_stress()),
            (Dimension::NONE, analysis.statistics().largest_strain.0),
        ];
        if analysis.time() > 0.0 {
            sizes.extend([(Dimension::VELOCITY, moved / period), (Dimension::ACCELERATION, moved / period.powi(2))]);
        }
        // State variables have no dimension either, and may be of any size.
        let with_dimension = peaks.iter().filter(|peak| peak.dimension != Dimension::NONE);
        sizes.extend(with_dimension.map(|peak| (peak.dimension, peak.extreme().0.abs())));
        for track in readings.gauges.envelope().tracks() {
            let thrust = track.extreme(Reading::Thrust).map_or(0.0, |(value, _)| value.abs());
            let thickness = track.stations.first().map_or(0.0, |station| station.thickness);
            sizes.extend([(Dimension::LINE_FORCE, thrust), (Dimension::FORCE, thrust * thickness)]);
        }
        RoundOff(sizes)
    }

    /// Zero in place of round-off.
    pub fn clean(&self, value: f64, dimension: Dimension) -> f64 {
        let is_noise = self.0.iter().any(|&(own, size)| own == dimension && value.abs() < ROUND_OFF * size);
        if is_noise { 0.0 } else { value }
    }

    pub fn is_all_of(&self, peak: &Peak) -> bool {
        self.clean(peak.extreme().0, peak.dimension) == 0.0
    }
}

/// A peak, as it is shown.
#[derive(Clone, Debug)]
pub(crate) struct Finding {
    pub name: String,
    pub value: String,
    /// When or where it is.
    pub remark: String,
}

#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub rows: Vec<Finding>,
    /// The number of columns of the history that have no row.
    pub left_out: usize,
    pub round_off: RoundOff,
}

fn quantity_of(peak: &Peak) -> &str {
    peak.name.rsplit('.').next().unwrap_or("")
}

/// The first of those that are greatest, but for round-off.
fn greatest<'a>(peaks: impl Iterator<Item = &'a Peak>) -> Option<&'a Peak> {
    let size = |peak: &Peak| peak.extreme().0.abs();
    peaks.reduce(|most, next| if size(next) > (1.0 + ROUND_OFF) * size(most) { next } else { most })
}

/// As in "at 3 ms"; or nothing, if no time ever passes.
pub(crate) fn when(model: &Model, time: f64) -> String {
    match model.stages.iter().position(|stage| stage.is_dynamic()) {
        None => String::new(),
        Some(1..) if time == 0.0 => "before the motion".to_owned(),
        Some(_) => format!("at {}", show(time, Dimension::TIME)),
    }
}

/// A dimensionless 0.42 is clear enough as a strain, but a strength is thought of in per cent.
fn show_reading(value: f64, dimension: Dimension, name: &str) -> String {
    if name.ends_with(Reading::Utilisation.name()) { format!("{:.0}%", 100.0 * value) } else { show(value, dimension) }
}

struct Finder<'a> {
    model: &'a Model,
    readings: &'a Readings,
    peaks: Vec<&'a Peak>,
    round_off: &'a RoundOff,
    /// Whether the run ended in a dynamic stage, so that a peak at its end may not be the peak.
    is_in_motion: bool,
}

impl Finder<'_> {
    fn of_column(&self, peak: &Peak) -> Finding {
        let (value, time) = peak.extreme();
        let filter = self.readings.filter_of(&peak.name).map(|filter| format!(", filtered at {filter}"));
        let is_cut_short = time > 0.0 && Some(&time) == self.readings.history.times().last() && self.is_in_motion;
        let last_step = if is_cut_short { ", the last step" } else { "" };
        let remark = when(self.model, time) + last_step + &filter.unwrap_or_default();
        Finding { name: peak.name.clone(), value: show_reading(value, peak.dimension, &peak.name), remark }
    }

    fn named(&self, name: &str) -> Option<&Peak> {
        self.peaks.iter().copied().find(|peak| peak.name == name)
    }

    fn of_probes(&self) -> Vec<Finding> {
        let columns = self.model.probes.iter().flat_map(|probe| {
            probe.record.iter().filter_map(|(reading, _)| self.named(&format!("{}.{reading}", probe.name)))
        });
        let all: Vec<&Peak> = columns.collect();
        let is_given = |peak: &Peak| {
            let alike = all.iter().copied().filter(|other| quantity_of(other) == quantity_of(peak));
            all.len() <= MOST_OF_PROBES || greatest(alike).is_some_and(|most| most.name == peak.name)
        };
        all.iter().filter(|peak| is_given(peak)).map(|peak| self.of_column(peak)).collect()
    }

    /// The greatest of some readings at the `gauges` of a pipe or a wall, and anywhere along it.
    fn of_track(&self, track: &Track, gauges: &[String], readings: &[Reading]) -> Option<Finding> {
        let dimension = readings[0].dimension();
        let columns = gauges.iter().flat_map(|gauge| readings.iter().map(move |reading| (gauge, reading.name())));
        let gauged =
            greatest(columns.filter_map(|(gauge, name)| self.named(&format!("{}.{gauge}.{name}", track.name))));
        let along = readings.iter().filter_map(|&reading| Some((reading, track.extreme(reading)?)));
        let anywhere = along
            .max_by(|(_, a), (_, b)| a.0.abs().total_cmp(&b.0.abs()))
            .filter(|(_, (value, _))| self.round_off.clean(*value, dimension) != 0.0);
        let Some((reading, (value, station))) = anywhere else { return gauged.map(|peak| self.of_column(peak)) };
        let name = format!("{}.{}", track.name, reading.name());
        let (shown, place) = (show_reading(value, dimension, &name), track.show_place(station));
        let unfiltered = if track.is_filtered && reading != Reading::Utilisation { " unfiltered" } else { "" };
        Some(match gauged.map(|peak| (peak, self.of_column(peak))) {
            None => Finding { name, value: shown, remark: format!("at {place}{unfiltered}") },
            Some((peak, finding)) if value.abs() <= NOTABLE_EXCESS * peak.extreme().0.abs() => finding,
            Some((_, finding)) if !unfiltered.is_empty() => {
                Finding { remark: format!("{}; {shown} unfiltered at {place}", finding.remark), ..finding }
            }
            Some(_) => Finding { name, value: shown, remark: format!("at {place}") },
        })
    }
}

impl Findings {
    pub fn new(analysis: &Analysis, readings: &Readings, all: &[Peak]) -> Findings {
        let (model, round_off) = (analysis.model, RoundOff::of(analysis, readings, all));
        let peaks = all.iter().filter(|peak| !round_off.is_all_of(peak)).collect();
        let finder =
            Finder { model, readings, peaks, round_off: &round_off, is_in_motion: analysis.stage().is_dynamic() };
        let (mut rows, envelope) = (finder.of_probes(), readings.gauges.envelope());
        for (pipe, track) in model.pipes.iter().zip(&envelope.pipes) {
            let diameters = pipe.diameters().filter_map(|(name, _)| finder.named(&format!("{}.{name}", pipe.name)));
            rows.extend(diameters.map(|peak| finder.of_column(peak)));
            let angles: Vec<String> = pipe.gauges.iter().map(|gauge| gauge.0.to_string()).collect();
            rows.extend(OF_WALLS.iter().filter_map(|readings| finder.of_track(track, &angles, readings)));
        }
        for (wall, track) in model.walls.iter().zip(&envelope.walls) {
            let sections: Vec<String> = wall.sections.iter().map(|section| section.0.clone()).collect();
            rows.extend(OF_WALLS.iter().filter_map(|readings| finder.of_track(track, &sections, readings)));
        }
        let left_out = all.iter().filter(|peak| rows.iter().all(|row| row.name != peak.name)).count();
        Findings { rows, left_out, round_off }
    }
}
