//! What loads a model.

mod reading;

use std::sync::Arc;

use super::{Curve, NodeSet};
use crate::element::Point;
use crate::mesh::Side;
use crate::units::{Dimension, show};
pub(super) use reading::{KEYS, read_all};

/// A curve's start, sweeping along x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Front {
    /// Where it is when the load starts.
    pub origin: f64,
    /// Negative toward −x.
    pub speed: f64,
}

/// One node's part of a traction or a force.
#[derive(Clone, Copy)]
pub(crate) struct NodalForce {
    pub node: usize,
    /// The cell that it acts through, and goes with if that is removed.
    pub cell: Option<usize>,
    pub force: Point,
}

/// What a load does while its curve is at 1.
#[derive(Clone)]
pub(crate) enum Action {
    /// Positive when it pushes on the body.
    Pressure {
        sides: Vec<Side>,
        value: f64,
        front: Option<Front>,
    },
    /// A traction or a force, as the force on each node.
    Forces(Vec<NodalForce>),
    /// A displacement, or with `is_velocity` its rate.
    Motion {
        sets: Vec<NodeSet>,
        axis: usize,
        value: f64,
        is_velocity: bool,
    },
    BaseAcceleration {
        axis: usize,
        value: f64,
    },
}

#[derive(Clone)]
pub(crate) struct Load {
    pub action: Action,
    /// Against the time since its stage started.
    pub curve: Arc<Curve>,
    /// The same, as the steps feel it. It differs only for a record that has more detail than they can follow.
    pub stepped: Arc<Curve>,
    /// What it is and where, such as `pressure on top`.
    pub label: String,
    /// Its size while its curve is at 1.
    pub magnitude: (f64, Dimension),
}

impl Load {
    pub fn is_averaged(&self) -> bool {
        !Arc::ptr_eq(&self.curve, &self.stepped)
    }

    /// The load in words, when a static stage has raised it to a `share` of its value.
    pub fn describe(&self, share: f64) -> String {
        format!("{} of {}", self.label, show(share * self.magnitude.0 * self.curve.at(0.0), self.magnitude.1))
    }
}
