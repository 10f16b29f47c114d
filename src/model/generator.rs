//! What the generators of meshes share.

use super::kept::Kept;
use crate::input::Key;
use crate::units::Dimension;

/// What a mesh depends on, beside its own table.
#[derive(Clone, Copy)]
pub(super) struct Wishes<'a> {
    /// A drawn section with no `size` gets no larger element.
    pub size_for_waves: f64,
    pub kept: &'a Kept,
}

pub(super) const fn length(name: &'static str, meaning: &'static str) -> Key {
    Key::quantity(name, Dimension::LENGTH, meaning).positive().required()
}

/// What every generator has.
pub(super) const GROUND_KEYS: &[Key] = &[
    length("width", "The width of the ground; it is centred on x = 0"),
    length("depth", "The depth of the ground; its surface is y = 0"),
    Key::number("refinement", "Divides the size of every element").at_least(0.1).at_most(100.0).default(&1.0),
];
