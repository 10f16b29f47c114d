//! `[output]`: frames and checkpoints.

use super::{Model, stage};
use crate::input::Key;

const MOST_FRAMES: usize = 100_000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FramePrecision {
    Double,
    /// And compressed.
    Single,
}

pub(super) const PRECISIONS: [(&str, FramePrecision); 2] =
    [("double", FramePrecision::Double), ("single", FramePrecision::Single)];

pub(super) const KEYS: &[Key] = &[
    Key::count("frames", 0..=MOST_FRAMES, "At most this many after the initial one").default(&100),
    Key::choice("precision", &PRECISIONS, "Of the frames only. Single ones are compressed too")
        .default(&"double")
        .default_from_format(2, &"single")
        .incidental(),
    Key::flag("damping_stress", "Stresses, thrusts and moments include the viscous stress, as a gauge's would")
        .default(&false)
        .default_from_format(2, &true),
    Key::count("checkpoint_steps", 1..=stage::MOST_STEPS, "Steps between checkpoints; else about once a minute")
        .incidental(),
];

impl Model {
    pub(crate) fn frame_precision(&self) -> FramePrecision {
        let chosen = PRECISIONS.iter().find(|(name, _)| self.resolved["output"]["precision"] == *name);
        chosen.map_or(FramePrecision::Double, |option| option.1)
    }
}
