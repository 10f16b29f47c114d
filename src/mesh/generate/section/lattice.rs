//! Rows and columns over the ground, halved wherever smaller elements are wanted.
//!
//! Away from shapes the elements are then level rectangles, through which a plane wave stays plane.

use super::super::{check_count, divide};
use super::Drawing;
use super::sizes::{Seed, Sizes};
use crate::element::{Point, between};
use crate::error::Result;
use crate::mesh::MAX_CELLS;

/// A rectangle is halved if it is this many times the size that is wanted, so that on average it has that size.
const LARGEST_EXCESS: f64 = 1.35;

pub(super) struct Lattice {
    /// The corners of its rectangles, by rows from the base.
    pub points: Vec<Point>,
}

impl Lattice {
    pub fn new(drawing: &Drawing, sizes: &Sizes) -> Result<Lattice> {
        let count = |length: f64| (length / sizes.largest() * (1.0 - 1e-9)).ceil().max(1.0) as usize;
        let half = 0.5 * drawing.width;
        let xs = divide(-half, half, 2 * count(half));
        let (mut lattice, mut top) = (Lattice { points: Vec::new() }, 0.0);
        for layer in &drawing.layers {
            for y in divide(layer.base, top, count(top - layer.base)).windows(2) {
                for x in xs.windows(2) {
                    lattice.add([[x[0], y[0]], [x[1], y[1]]], sizes, sizes.seeds());
                }
            }
            top = layer.base;
        }
        check_count((lattice.points.len() / 4) as f64)?;
        lattice.points.sort_by(|a, b| a[1].total_cmp(&b[1]).then(a[0].total_cmp(&b[0])));
        lattice.points.dedup();
        Ok(lattice)
    }

    /// Adds a rectangle, or its parts. No seeds but these can ask for it to be halved.
    fn add(&mut self, [low, high]: [Point; 2], sizes: &Sizes, seeds: &[Seed]) {
        if self.points.len() > 4 * MAX_CELLS {
            return;
        }
        let (centre, sides) = (between(low, high, 0.5), [high[0] - low[0], high[1] - low[1]]);
        let wanted = seeds.iter().map(|&seed| sizes.near(seed, centre)).fold(f64::INFINITY, f64::min);
        let longest = sides[0].max(sides[1]);
        if longest <= LARGEST_EXCESS * wanted {
            // Adding zero turns −0 into 0.
            self.points.extend([low, [high[0], low[1]], high, [low[0], high[1]]].map(|corner| corner.map(|x| x + 0.0)));
            return;
        }
        let near: Vec<Seed> = seeds.iter().copied().filter(|&seed| sizes.near(seed, centre) < 1.5 * longest).collect();
        let [xs, ys] = [0, 1].map(|axis| match sides[axis] > 0.6 * longest {
            true => vec![low[axis], centre[axis], high[axis]],
            false => vec![low[axis], high[axis]],
        });
        for y in ys.windows(2) {
            xs.windows(2).for_each(|x| self.add([[x[0], y[0]], [x[1], y[1]]], sizes, &near));
        }
    }
}
