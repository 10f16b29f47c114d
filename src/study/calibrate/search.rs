//! The search for the unknowns, and how well they are then known. Every trial is a run, so it makes few.

use super::comparison::{Comparison, FEWEST_FOR_NOISE};
use super::trials::Trials;
use crate::error::Result;
use crate::lab::fit::{Bounds, Effort, Minimum, Noise, Searches, Strategy, Uncertainty, minimize, root_mean_square};
use crate::study::refinement::{GIVEN, Level, MESH, STEP};

/// A run is only as exact as its iteration, so slopes need a change of about half a per cent.
fn nudge(Bounds([low, high]): Bounds) -> f64 {
    if low > 0.0 { (5e-3 / (high / low).ln()).min(5e-3) } else { 2e-3 }
}

const ROUGH: Effort = Effort { nudge, is_central: false, least_gain: 3e-2, least_move: 3e-4, patience: 3 };
const FINE: Effort = Effort { nudge, is_central: false, least_gain: 2e-4, least_move: 1e-5, patience: 8 };
const SLOPES: [Effort; 2] =
    [Effort { is_central: true, ..FINE }, Effort { nudge: |bounds| 2.0 * nudge(bounds), is_central: true, ..FINE }];

/// The shares of each record that are fitted in turn, where the whole has led the search astray.
const GROWING_SHARES: [f64; 4] = [0.04, 0.1, 0.25, 0.5];

/// No record is trusted to have less noise than this share of its size.
const LEAST_NOISE: f64 = 1e-3;

pub(super) struct Solution {
    pub values: Vec<f64>,
    pub has_settled: bool,
    pub uncertainty: Uncertainty,
    /// How a finer mesh and a finer step would each move the values, if that was asked; or why it cannot be told.
    pub shifts: Option<std::result::Result<[Vec<f64>; 2], String>>,
    pub searches: Searches,
    pub were_searches_coarse: bool,
    /// The residuals that those searches had.
    pub count: usize,
    pub poorly_fitted: Vec<String>,
}

/// Least squares on a comparison, with each curve's misfits over a scale.
struct Objective<'a> {
    trials: &'a Trials<'a>,
    bounds: &'a [Bounds],
    comparison: Comparison,
    scales: Vec<f64>,
}

impl<'a> Objective<'a> {
    /// Each curve counts by its size.
    fn new(trials: &'a Trials, bounds: &'a [Bounds], values: &[f64], share: f64) -> Result<Objective<'a>> {
        let comparison = Comparison::of_fitted(trials.calibration, values, share)?;
        Ok(Objective { trials, bounds, scales: comparison.curves.iter().map(|curve| curve.size).collect(), comparison })
    }

    fn residuals_at(&self, values: &[f64], level: Level) -> Result<Vec<f64>> {
        let curves = self.comparison.misfits(self.trials, values, level)?.into_iter().zip(&self.scales);
        Ok(curves.flat_map(|(misfits, scale)| misfits.into_iter().map(move |misfit| misfit / scale)).collect())
    }

    fn sound_residuals_at(&self, values: &[f64], level: Level) -> Option<Vec<f64>> {
        self.residuals_at(values, level).ok().filter(|residuals| residuals.iter().all(|residual| residual.is_finite()))
    }

    fn residuals(&self, values: &[f64]) -> Option<Vec<f64>> {
        self.sound_residuals_at(values, GIVEN)
    }

    fn squares(&self, values: &[f64]) -> f64 {
        self.residuals(values).map_or(f64::INFINITY, |residuals| residuals.iter().map(|value| value * value).sum())
    }

    fn poorly_fitted(&self, values: &[f64]) -> Result<Vec<String>> {
        Ok(self.comparison.poorly_fitted(&self.comparison.misfits(self.trials, values, GIVEN)?))
    }

    fn search_widely(&self, level: Level) -> Searches {
        let calibration = self.trials.calibration;
        let points = (calibration.starts - 1) * (2 + 2 * self.bounds.len());
        let strategy = Strategy { starts: calibration.starts, points, own: ROUGH, others: ROUGH };
        let residuals = |values: &[f64]| self.sound_residuals_at(values, level);
        Searches::run(&residuals, self.bounds, &calibration.start(), self.comparison.count(), strategy)
    }

    /// Most runs go to finding the valley, which a model of an eighth of the cost does as well. `None` if there is no
    /// such model, or if what it finds does not suit the real one.
    fn search_coarsely(&self) -> Option<Searches> {
        let fitted = || self.trials.calibration.shots.iter().filter(|shot| !shot.is_held_out);
        let level = [MESH, STEP].map(|axis| -i32::from(fitted().all(|shot| shot.can_be_coarsened(axis))));
        let searches = (level != GIVEN).then(|| self.search_widely(level))?;
        self.poorly_fitted(&searches.ends[searches.best].values).ok()?.is_empty().then_some(searches)
    }

    /// Only the `free` unknowns change.
    fn minimize(&self, start: &[f64], free: &[usize], effort: Effort) -> Minimum {
        let whole = |some: &[f64]| {
            let mut values = start.to_vec();
            free.iter().zip(some).for_each(|(&unknown, &value)| values[unknown] = value);
            values
        };
        let (bounds, from): (Vec<Bounds>, Vec<f64>) =
            free.iter().map(|&unknown| (self.bounds[unknown], start[unknown])).unzip();
        let minimum = minimize(&|some| self.residuals(&whole(some)), &bounds, &from, self.comparison.count(), effort);
        let squares = self.squares(start);
        // A search starts a little inside the bounds, and may not find its way back.
        if minimum.squares < squares {
            Minimum { values: whole(&minimum.values), ..minimum }
        } else {
            Minimum { values: start.to_vec(), squares, has_settled: true }
        }
    }

    /// A search only creeps toward a bound, so an unknown that does better there is put there and held.
    fn settle(&self, start: &[f64]) -> Minimum {
        const NEAR: f64 = 0.03;
        let mut free: Vec<usize> = (0..start.len()).collect();
        let mut minimum = self.minimize(start, &free, FINE);
        for (unknown, bounds) in self.bounds.iter().enumerate() {
            let share = bounds.share(minimum.values[unknown]);
            let mut values = minimum.values.clone();
            values[unknown] = bounds.0[usize::from(share > 0.5)];
            if share.min(1.0 - share) < NEAR && self.squares(&values) <= minimum.squares {
                minimum = Minimum { squares: self.squares(&values), values, has_settled: true };
                free.retain(|&other| other != unknown);
            }
        }
        if free.len() < start.len() && !free.is_empty() { self.minimize(&minimum.values, &free, FINE) } else { minimum }
    }

    fn can_tell_noise(&self) -> bool {
        self.comparison.curves.iter().all(|curve| curve.length >= FEWEST_FOR_NOISE)
    }

    /// Makes each curve count by its scatter, and says whether that changes the balance between them.
    fn weigh_by_scatter(&mut self, values: &[f64]) -> Result<bool> {
        if !self.can_tell_noise() {
            return Ok(false);
        }
        let curves = self.comparison.misfits(self.trials, values, GIVEN)?.into_iter().zip(&self.comparison.curves);
        let scatters: Vec<f64> =
            curves.map(|(misfits, curve)| root_mean_square(&misfits).max(LEAST_NOISE * curve.size)).collect();
        let changes = || scatters.iter().zip(&self.scales).map(|(new, old)| new / old);
        let is_changed = changes().fold(0.0, f64::max) > 1.5 * changes().fold(f64::INFINITY, f64::min);
        self.scales = scatters;
        Ok(is_changed)
    }

    fn uncertainty(&self, values: &[f64], at_minimum: &[f64]) -> Uncertainty {
        let each: Vec<usize> = self.comparison.curves.iter().map(|curve| curve.length).collect();
        let lengths = if self.can_tell_noise() { each } else { vec![at_minimum.len()] };
        let noise = Noise::Drifting { lengths: &lengths, is_least_squares: true };
        Uncertainty::of_rough_model(&|values| self.residuals(values), self.bounds, values, at_minimum, noise, SLOPES)
    }

    /// What halving the elements, and what halving the step, adds to the residuals.
    fn changes_by_refining(&self, values: &[f64], at_minimum: &[f64]) -> std::result::Result<[Vec<f64>; 2], String> {
        if !self.trials.has_room_to_refine() {
            return Err("a finer mesh does not fit in the memory".to_owned());
        }
        let change = |level: Level| {
            let finer =
                self.residuals_at(values, level).map_err(|error| format!("a finer run fails: {}", error.message()))?;
            Ok::<Vec<f64>, String>(finer.iter().zip(at_minimum).map(|(finer, own)| finer - own).collect())
        };
        let (of_mesh, of_step) = rayon::join(|| change([1, 0]), || change([0, 1]));
        Ok([of_mesh?, of_step?])
    }
}

/// Records that ring have a valley wherever two swings are matched that do not belong together. Their first waves have
/// only one, and each longer part is then fitted from the last.
fn follow_the_waves(trials: &Trials, bounds: &[Bounds], whole: &Objective) -> Option<Minimum> {
    let free: Vec<usize> = (0..bounds.len()).collect();
    let parts = GROWING_SHARES
        .iter()
        .filter_map(|&share| Objective::new(trials, bounds, &trials.calibration.start(), share).ok());
    let mut parts = parts.filter(|part| part.comparison.count() > 2 * bounds.len());
    let searches = parts.next()?.search_widely(GIVEN);
    let first = searches.ends[searches.best].values.clone();
    let values = parts.fold(first, |values, part| part.minimize(&values, &free, ROUGH).values);
    Some(whole.minimize(&values, &free, ROUGH))
}

pub(super) fn solve(trials: &Trials) -> Result<Solution> {
    let calibration = trials.calibration;
    let bounds: Vec<Bounds> = calibration.unknowns.iter().map(|unknown| unknown.variable.bounds).collect();
    let first = Objective::new(trials, &bounds, &calibration.start(), 1.0)?;
    let count = first.comparison.count();
    let coarse_searches = first.search_coarsely();
    let were_searches_coarse = coarse_searches.is_some();
    let mut searches = coarse_searches.unwrap_or_else(|| first.search_widely(GIVEN));
    let poorly_fitted = first.poorly_fitted(&searches.ends[searches.best].values).map_err(|error| {
        let error = error.note("this is at the start, and no other values that were tried would run either");
        error.note("mend the model with `groundshock run`, narrow the bounds, or ask for more `starts`")
    })?;
    if !poorly_fitted.is_empty() {
        follow_the_waves(trials, &bounds, &first).into_iter().for_each(|end| searches.add(end));
    }

    let best = &searches.ends[searches.best].values;
    let mut objective = Objective::new(trials, &bounds, best, 1.0).unwrap_or(first);
    objective.weigh_by_scatter(best)?;
    let mut minimum = objective.settle(best);
    if objective.weigh_by_scatter(&minimum.values)? {
        minimum = objective.settle(&minimum.values);
    }
    let Minimum { values, has_settled, .. } = minimum;
    let at_minimum = objective.residuals_at(&values, GIVEN)?;
    let (changes, uncertainty) = rayon::join(
        || calibration.checks_resolution.then(|| objective.changes_by_refining(&values, &at_minimum)),
        || objective.uncertainty(&values, &at_minimum),
    );
    let shifts = changes.map(|changes| Ok(changes?.map(|change| uncertainty.shifts_by(&change))));
    let poorly_fitted = objective.poorly_fitted(&values)?;
    Ok(Solution { values, has_settled, uncertainty, shifts, searches, were_searches_coarse, count, poorly_fitted })
}
