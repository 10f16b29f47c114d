//! The checks that interfaces have slipped no further than their springs can follow.

use super::Analysis;
use crate::error::Warning;
use crate::units::{Dimension, show};

/// Nodes are half an element apart, so beyond this share of one a node is nearer to another than to its twin.
const LARGEST_SMALL_SLIP: f64 = 0.25;

impl Analysis<'_> {
    pub(super) fn slip_warning(&self) -> Option<Warning> {
        let slip =
            self.system.contact.largest_slip().filter(|slip| slip.distance > LARGEST_SMALL_SLIP * slip.side_length)?;
        let mesh = &self.model.mesh;
        let [first, second] = slip.cells.map(|cell| mesh.region_of(cell));
        Some(Warning::new(
            format!(
                "the interface between \"{first}\" and \"{second}\" slipped by {} beside {}, whose side is {} long",
                show(slip.distance, Dimension::LENGTH),
                mesh.describe_cell(slip.cells[0]),
                show(slip.side_length, Dimension::LENGTH),
            ),
            "a node stays paired with its first twin, so the faces bear on each other in the wrong places, even after \
             one has slid off; trust the results up to a quarter of a side, or set \
             solver.large_deformation = true to follow the faces",
        ))
    }

    pub(super) fn sliding_off_warning(&self) -> Option<Warning> {
        let (mesh, cells) = (&self.model.mesh, self.stability.seen.slid_off?);
        let [first, second] = cells.map(|cell| mesh.region_of(cell));
        let place = mesh.describe_cell(cells[0]);
        Some(Warning::new(
            format!("the interface between \"{first}\" and \"{second}\" slid past a corner, beside {place}"),
            "what has passed the corner bears on nothing, and may go through what lies beyond; look at it in the frames",
        ))
    }
}
