//! The curves that a calibration fits, and the misfits along each.

use std::ops::Range;

use rayon::prelude::*;

use super::Calibration;
use super::trials::{Trial, Trials};
use crate::error::{Error, Result};
use crate::lab::fit::{root_mean_square, steady_misfit};
use crate::model::{Measured, Model};
use crate::numeric::signed_peak;
use crate::study::refinement::Level;
use crate::units::{Dimension, show};

/// A record is compared in means of neighbouring samples: no more of them than this, nor than the run has steps.
const MOST_MEANS: usize = 1000;

/// A shorter curve says nothing of its own noise.
pub(super) const FEWEST_FOR_NOISE: usize = 8;

/// A curve is poorly fitted if it is off by more than this share of its peak, or of its RMS.
const POOR: [f64; 2] = [0.12, 0.45];

/// The samples of a record that are compared. They stay the same while an unknown moves them in time, so that no search
/// can gain by moving some out of the run.
struct Window {
    record: usize,
    samples: Range<usize>,
    /// The samples in each mean.
    stride: usize,
}

impl Window {
    /// The samples that the run covers, up to a share of the way from the first wave to its end.
    fn new(model: &Model, record: usize, share: f64) -> Window {
        /// The first wave has come when the record has moved by this share of its swing.
        const ARRIVAL: f64 = 0.3;
        let (points, end) = (&model.measured[record].points, model.stages.last().map_or(0.0, |stage| stage.end()));
        let first = points.partition_point(|point| point[0] < 0.0);
        let covered = &points[first..points.partition_point(|point| point[0] <= end * (1.0 + 1e-12))];
        let swings = || covered.iter().map(|point| (point[1] - covered[0][1]).abs());
        let level = ARRIVAL * signed_peak(swings());
        let arrival = swings().position(|swing| swing >= level).unwrap_or(0);
        let count = arrival + (share * (covered.len() - arrival) as f64).ceil() as usize;
        let stride = covered.len().div_ceil((model.steps() + 1).min(MOST_MEANS)).max(1);
        Window { record, samples: first..first + count, stride }
    }

    fn means(&self, model: &Model, value: impl Fn([f64; 2]) -> f64) -> Result<Vec<f64>> {
        let points = model.measured.get(self.record).and_then(|record| record.points.get(self.samples.clone()));
        let points = points.ok_or_else(|| Error::analysis("an unknown changes the number of a record's samples"))?;
        let mean = |points: &[[f64; 2]]| points.iter().map(|&point| value(point)).sum::<f64>() / points.len() as f64;
        Ok(points.chunks(self.stride).map(mean).collect())
    }

    fn misfits(&self, Trial { model, trace }: &Trial) -> Result<Vec<f64>> {
        self.means(model, |[time, value]| {
            Measured::computed_at(time, &trace.times, &trace.columns[self.record]) - value
        })
    }
}

/// A record or a laboratory's curve.
pub(super) struct Curve {
    pub name: String,
    /// Its RMS and its peak. Those of a record are about where it starts, which may be a stress at rest.
    pub size: f64,
    peak: f64,
    pub length: usize,
}

impl Curve {
    fn of_record(name: String, values: &[f64]) -> Curve {
        let swings: Vec<f64> = values.iter().map(|value| value - values[0]).collect();
        let is_dynamic =
            values.len() >= FEWEST_FOR_NOISE && root_mean_square(&swings) > 1e-3 * root_mean_square(values);
        let values = if is_dynamic { &swings } else { values };
        let peak = signed_peak(values.iter().copied()).abs();
        Curve { name, size: root_mean_square(values), peak, length: values.len() }
    }

    /// The RMS of its misfits as a share of its peak, if that is poor.
    pub fn poorness(&self, misfits: &[f64]) -> Option<f64> {
        let steady = if misfits.len() < FEWEST_FOR_NOISE { root_mean_square(misfits) } else { steady_misfit(misfits) };
        (steady > (POOR[0] * self.peak).min(POOR[1] * self.size)).then(|| root_mean_square(misfits) / self.peak)
    }
}

pub(super) struct Comparison {
    /// Each with its shot.
    windows: Vec<(usize, Vec<Window>)>,
    /// Those of the shots in turn, and then any laboratory's.
    pub curves: Vec<Curve>,
    has_sheets: bool,
}

/// Refuses records that nothing can be fitted to.
pub(super) fn check(calibration: &Calibration) -> Result<()> {
    Comparison::of_held_out(calibration, &calibration.start())?;
    let (count, unknowns) =
        (Comparison::of_fitted(calibration, &calibration.start(), 1.0)?.count(), calibration.unknowns.len());
    if count <= unknowns {
        let error = Error::input(format!("there are {count} measured values for {unknowns} unknowns"));
        return Err(error.note("a calibration needs more values than unknowns; add a record, or fit fewer keys"));
    }
    Ok(())
}

impl Comparison {
    fn new(calibration: &Calibration, held_out: bool, values: &[f64], share: f64) -> Result<Comparison> {
        let mut comparison = Comparison { windows: Vec::new(), curves: Vec::new(), has_sheets: !held_out };
        for (index, shot) in calibration.shots.iter().enumerate().filter(|(_, shot)| shot.is_held_out == held_out) {
            let model = calibration.model(index, values)?;
            let windows: Vec<Window> =
                (0..model.measured.len()).map(|record| Window::new(&model, record, share)).collect();
            for (window, record) in windows.iter().zip(&model.measured) {
                let curve = Curve::of_record(shot.describe(&record.column), &window.means(&model, |point| point[1])?);
                if curve.size == 0.0 {
                    let ends =
                        [record.points.first(), record.points.last()].map(|point| point.map_or(0.0, |point| point[0]));
                    let [first, last] = ends.map(|time| show(time, Dimension::TIME));
                    let error =
                        Error::input(format!("the record of {} has nothing but zero while the model runs", curve.name));
                    return Err(
                        error.note(format!("it lasts from {first} to {last}; check its units, and its `time_offset`"))
                    );
                }
                comparison.curves.push(curve);
            }
            comparison.windows.push((index, windows));
        }
        let sheets =
            calibration.laboratories.iter().filter(|_| !held_out).flat_map(|laboratory| laboratory.sheets.curves());
        comparison.curves.extend(sheets.map(|curve| Curve {
            name: curve.name,
            size: curve.size,
            peak: curve.peak,
            length: curve.length,
        }));
        Ok(comparison)
    }

    /// With the records where some `values` of the unknowns put them, and a `share` of each.
    pub fn of_fitted(calibration: &Calibration, values: &[f64], share: f64) -> Result<Comparison> {
        Comparison::new(calibration, false, values, share)
    }

    pub fn of_held_out(calibration: &Calibration, values: &[f64]) -> Result<Comparison> {
        Comparison::new(calibration, true, values, 1.0)
    }

    pub fn count(&self) -> usize {
        self.curves.iter().map(|curve| curve.length).sum()
    }

    /// For each curve, what was computed less what was measured.
    pub fn misfits(&self, trials: &Trials, values: &[f64], level: Level) -> Result<Vec<Vec<f64>>> {
        let calibration = trials.calibration;
        let run = |&(shot, _): &(usize, _)| {
            trials.run(
                shot,
                &[calibration.assignments(shot, values), calibration.shots[shot].given.refined(level)].concat(),
            )
        };
        let runs: Vec<Result<Trial>> = self.windows.par_iter().map(run).collect();
        let runs: Vec<Trial> = runs.into_iter().collect::<Result<_>>()?;
        let of_records = self
            .windows
            .iter()
            .zip(&runs)
            .flat_map(|((_, windows), run)| windows.iter().map(|window| window.misfits(run)));
        let mut misfits: Vec<Vec<f64>> = of_records.collect::<Result<_>>()?;
        for laboratory in calibration.laboratories.iter().filter(|_| self.has_sheets) {
            misfits.extend(laboratory.sheets.misfits(&runs[0].model.materials[laboratory.material])?);
        }
        Ok(misfits)
    }

    /// The curves that are poorly fitted, in words.
    pub fn poorly_fitted(&self, misfits: &[Vec<f64>]) -> Vec<String> {
        let described = |(curve, misfits): (&Curve, &Vec<f64>)| {
            Some(format!("{} by {:.0}%", curve.name, 100.0 * curve.poorness(misfits)?))
        };
        self.curves.iter().zip(misfits).filter_map(described).collect()
    }
}
