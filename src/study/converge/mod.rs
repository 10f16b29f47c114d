//! `converge`: the mesh and the step, each halved until the peaks stop changing.

mod estimate;
mod levels;
mod peaks;
mod report;

use std::path::Path;
use std::time::{Duration, Instant};

use super::Runner;
use super::refinement::{GIVEN, Level, MESH, STEP};
use super::runner::{inspect, usable_memory};
use super::template::Template;
use crate::error::{Error, Place, Result};
use crate::input::read_text;
use crate::model::Loader;
use levels::{COARSEST, Levels};
use peaks::Peak;

/// A peak that keeps growing may yet level off. It is followed while that takes no more than this share of the time.
const SHARE_FOR_DIVERGENCE: f64 = 0.05;

pub(crate) struct Goal {
    /// A share of each peak.
    pub tolerance: f64,
    pub seconds: f64,
    pub bytes: f64,
}

impl Goal {
    /// The counted work decides what is run. The clock only guards against a count that is far out, and leaves room
    /// for a busy machine to give the same results as any other.
    fn seconds_by_the_clock(&self) -> f64 {
        2.0 * self.seconds + 30.0
    }
}

/// Why a finer level was not reached.
enum Obstacle {
    Time,
    Memory(f64),
    Failure(Level, String),
}

pub(crate) struct Convergence {
    goal: Goal,
    levels: Levels,
    finest: Level,
    obstacle: Option<Obstacle>,
}

impl Convergence {
    pub fn check(path: &Path, loader: Loader, goal: Goal) -> Result<Convergence> {
        let template = Template::new(path, loader);
        let given = template.load(&[])?;
        if given.readings().is_empty() {
            let error = Error::input("the model reads nothing, so there is no peak to converge");
            return Err(error.at(&Place::new(&read_text(path)?, 0..0)).note("add a [[probes]] or a [[pipes]] table"));
        }
        let template = template.with(given.pinned_size([]));
        let bytes = inspect(&given)?.bytes;
        let goal = Goal { bytes: goal.bytes.min(usable_memory()), ..goal };
        Ok(Convergence { goal, levels: Levels::new(template, given, bytes), finest: GIVEN, obstacle: None })
    }

    fn peaks(&self) -> Vec<Peak> {
        Peak::all(&self.levels, self.finest, self.goal.tolerance)
    }

    fn can_afford(&self, levels: &[Level], share: f64) -> bool {
        self.levels.work_done() + self.levels.expected_work(levels, self.finest) <= share * self.goal.seconds
    }

    /// The levels that some of the `peaks` call for, in the order of preference.
    fn finer_levels(&self, peaks: &[&Peak]) -> Vec<Level> {
        let is_needed = |axis: usize| peaks.iter().any(|peak| peak.needs(axis, self.goal.tolerance));
        let total = |axis: usize| peaks.iter().map(|peak| peak.error_of(axis).min(1.0)).sum::<f64>();
        let [mesh, step] = self.finest;
        let (by_mesh, by_step) = ([mesh + 1, step], [mesh, step + 1]);
        match [MESH, STEP].map(is_needed) {
            [true, true] if total(MESH) > total(STEP) => vec![[mesh + 1, step + 1], by_mesh, by_step],
            [true, true] => vec![[mesh + 1, step + 1], by_step, by_mesh],
            [true, false] => vec![by_mesh],
            [false, true] => vec![by_step],
            [false, false] => Vec::new(),
        }
    }

    fn obstacle_to(&self, level: Level, share_of_time: f64) -> Option<Obstacle> {
        let bytes = self.levels.bytes_at(level);
        match self.levels.runs.get(&level) {
            Some(Err(error)) => Some(Obstacle::Failure(level, error.message().to_owned())),
            _ if level[MESH] > self.finest[MESH] && bytes > self.goal.bytes => Some(Obstacle::Memory(bytes)),
            _ => (!self.can_afford(&self.levels.needed_for(level), share_of_time)).then_some(Obstacle::Time),
        }
    }

    /// Notes the obstacle, if one is needed and there is none.
    fn next_level(&mut self) -> Option<Level> {
        let peaks = self.peaks();
        let counted = peaks.iter().filter(|peak| !peak.is_negligible);
        let (diverging, others): (Vec<&Peak>, Vec<&Peak>) = counted.partition(|peak| peak.diverges());
        let wanted = self.finer_levels(&others);
        self.obstacle = wanted.iter().rev().find_map(|&level| self.obstacle_to(level, 1.0));
        let in_hope = self.finer_levels(&diverging).into_iter().map(|level| (level, SHARE_FOR_DIVERGENCE));
        let mut choices = wanted.into_iter().map(|level| (level, 1.0)).chain(in_hope);
        choices.find(|&(level, share)| self.obstacle_to(level, share).is_none()).map(|choice| choice.0)
    }

    /// An error is the failure of the model as it was given. If it is interrupted, what it has found so far stands.
    pub fn run(&mut self, runner: &Runner) -> Result<()> {
        let deadline = Instant::now() + Duration::from_secs_f64(self.goal.seconds_by_the_clock());
        self.levels.run(&self.levels.needed_for(GIVEN), deadline, runner);
        if let Some(Err(error)) = self.levels.runs.get(&GIVEN) {
            return Err(error.clone().note("`groundshock run` writes its results up to then"));
        }
        while let Some(level) = self.next_level() {
            self.levels.run(&self.levels.needed_for(level), deadline, runner);
            let is_cut_short = runner.is_interrupted() || Instant::now() > deadline;
            let is_whole =
                [MESH, STEP].iter().all(|&axis| self.levels.along(level, axis).count() > level[axis] as usize);
            if self.levels.outcome(level).is_some() && (is_whole || !is_cut_short) {
                self.finest = level;
            }
            if is_cut_short {
                self.obstacle = Some(Obstacle::Time);
                return Ok(());
            }
        }
        let mut untried = self.levels_up_to_the_finest();
        untried.retain(|level| !self.levels.runs.contains_key(level));
        if self.can_afford(&untried, 1.0) {
            self.levels.run(&untried, deadline, runner);
        }
        Ok(())
    }

    fn levels_up_to_the_finest(&self) -> Vec<Level> {
        let [meshes, steps] = self.finest.map(|finest| (COARSEST..=finest).rev());
        meshes.flat_map(|mesh| steps.clone().map(move |step| [mesh, step])).collect()
    }

    /// The level of least work that holds every converged peak within the tolerance. Every finer one must do so too, so
    /// that it does not owe its place to two errors that cancel.
    fn cheapest(&self, peaks: &[Peak]) -> Option<Level> {
        let tolerance = self.goal.tolerance;
        let is_counted = |peak: &Peak| peak.has_converged(tolerance) && !peak.is_negligible;
        peaks.iter().find(|peak| is_counted(peak))?;
        let levels = self.levels_up_to_the_finest();
        let runs = || levels.iter().filter_map(|&level| Some((level, self.levels.outcome(level)?)));
        let is_enough = |level: Level| {
            let mut finer = runs().filter(|(other, _)| other[MESH] >= level[MESH] && other[STEP] >= level[STEP]);
            finer.all(|(_, run)| {
                peaks
                    .iter()
                    .zip(&run.peaks)
                    .all(|(peak, &found)| !is_counted(peak) || peak.error_at(found) <= tolerance)
            })
        };
        runs().filter(|&(level, _)| is_enough(level)).min_by(|a, b| a.1.work.total_cmp(&b.1.work)).map(|run| run.0)
    }
}
