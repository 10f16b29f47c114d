//! Loads that the step or the mesh is too coarse for.

use crate::error::Warning;
use crate::model::{Action, Load, Model, Stage, StageKind};
use crate::numeric::sorted_set;
use crate::units::{Dimension, show, show_number};

fn time(seconds: f64) -> String {
    show(seconds, Dimension::TIME)
}

fn length(metres: f64) -> String {
    show(metres, Dimension::LENGTH)
}

impl Model {
    pub(super) fn unresolved_loads(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (index, stage) in self.stages.iter().enumerate() {
            let StageKind::Dynamic { step, .. } = stage.kind else { continue };
            for load in &stage.loads {
                let found = [quick_rise(load, step), missed_peak(load, &self.stages[index..]), self.short_wave(load)];
                warnings.extend(found.into_iter().flatten());
            }
        }
        warnings
    }

    fn short_wave(&self, load: &Load) -> Option<Warning> {
        const FEWEST_ELEMENTS: f64 = 1.5;
        /// A front spreads as it travels, so a load that stays up is judged by this many times its rise.
        const SPREAD: f64 = 10.0;
        let nodes = match &load.action {
            Action::Pressure { sides, .. } => sides.iter().map(|&side| self.mesh.side_nodes(side)[2]).collect(),
            Action::Forces(forces) => forces.iter().map(|nodal| nodal.node).collect(),
            Action::Motion { sets, .. } => sets.iter().flat_map(|set| set.nodes.clone()).collect(),
            Action::BaseAcceleration { .. } => Vec::new(),
        };
        let (nodes, duration) =
            (sorted_set(nodes), load.curve.pulse_width().or(load.curve.rise_time().map(|rise| SPREAD * rise))?);
        let loaded = (0..self.mesh.cells.len())
            .filter(|&cell| self.mesh.cells[cell].iter().any(|node| nodes.binary_search(node).is_ok()));
        let sizes = loaded.map(|cell| {
            (duration * self.material_of(cell).pressure_wave_speed(), self.mesh.element(cell).side_range()[1])
        });
        let (wave, element) = sizes.min_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)))?;
        (wave < FEWEST_ELEMENTS * element).then(|| {
            let message = format!(
                "the elements are too large for the wave: the {} makes one {} long, in elements of {}",
                load.label,
                length(wave),
                length(element)
            );
            Warning::new(message, format!("use elements of {} or less", length(wave / 4.0)))
        })
    }
}

fn quick_rise(load: &Load, step: f64) -> Option<Warning> {
    const FEWEST_STEPS: f64 = 2.5;
    let rise = load.curve.rise_time().filter(|&rise| rise < FEWEST_STEPS * step)?;
    let message =
        format!("the step, {}, is too long for the rise of the {}, which takes {}", time(step), load.label, time(rise));
    Some(Warning::new(message, format!("use a step of {} or less", time(rise / 5.0))))
}

/// `stages` start with the load's own.
fn missed_peak(load: &Load, stages: &[Stage]) -> Option<Warning> {
    // Steps that take a record's mean keep its impulse, and what they lose of its peak is mostly noise.
    let least_seen = if load.is_averaged() { 0.75 } else { 0.95 };
    let ((when, peak), start) = (load.curve.peak(), stages[0].start);
    let stage = stages.get(stages.partition_point(|stage| stage.end() - start <= when))?;
    let (step, offset) = (stage.step_length(0), stage.start - start);
    let before = offset + ((when - offset) / step).floor() * step;
    let seen = (load.stepped.at(before) / peak).max(load.stepped.at(before + step) / peak);
    (seen < least_seen).then(|| {
        let message = format!(
            "the peak of the {}, at {}, falls between steps, which see only {}% of it",
            load.label,
            time(when),
            show_number((100.0 * seen).max(0.0).round())
        );
        let advice = if load.is_averaged() {
            "its impulse is kept; if the peak is no noise, shorten the step"
        } else {
            "shorten the step, or move the curve with `time_offset`"
        };
        Warning::new(message, advice)
    })
}
