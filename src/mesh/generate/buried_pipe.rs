//! A circular pipe in a rectangle of soil.
//!
//! Rays run from the pipe to a frame round it, which is as nearly square as the tank allows, and rings cross them at
//! geometrically growing distances (Fujimoto 1985, section 7.4.1). A graded grid fills the rest of the tank.

use std::f64::consts::PI;

use super::{Builder, check_count, divide, middle};
use crate::element::{Point, between, distance};
use crate::error::Result;
use crate::mesh::{Mesh, Region};

/// The pipe must lie inside the tank, and `around` must be even and at least 8.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BuriedPipe {
    pub width: f64,
    pub depth: f64,
    pub cover: f64,
    pub outer_diameter: f64,
    pub wall: f64,
    pub around: usize,
    pub rings: usize,
    pub wall_elements: usize,
    pub half: bool,
}

/// Grid elements grow to this many times the size of those on the frame, and no further, so that waves still pass.
const LARGEST_GROWTH: f64 = 3.0;

/// A gap between the frame and the tank of less than this share of an element is left to the rings.
const THINNEST_STRIP: f64 = 0.5;

impl BuriedPipe {
    /// Enough elements through the wall that none is thicker than it is long.
    pub fn default_wall_elements(outer_diameter: f64, wall: f64, around: usize) -> usize {
        (wall * around as f64 / (PI * (outer_diameter - wall))).ceil().max(1.0) as usize
    }

    fn radius(&self) -> f64 {
        0.5 * self.outer_diameter
    }

    fn centre(&self) -> Point {
        [0.0, -self.cover - self.radius()]
    }

    pub fn generate(&self) -> Result<Mesh> {
        // Half of the frame's top has `flat` elements, and one of its sides has `upright`.
        let flat = (self.around as f64 / 8.0).round() as usize;
        let upright = self.around / 2 - 2 * flat;
        let centre = self.centre()[1];
        let reach = (-centre).min(0.5 * self.width).min(self.depth + centre);
        let size = 8.0 * reach / self.around as f64;
        let graded_count = |length: f64| length / (LARGEST_GROWTH * size) + self.around as f64;
        let around_pipe = self.around as f64 * (self.rings + self.wall_elements) as f64;
        let fills_tank = 0.5 * self.width.max(self.depth) <= 4.0 * reach;
        check_count(around_pipe + if fills_tank { 0.0 } else { graded_count(self.width) * graded_count(self.depth) })?;

        let beside = grade(reach, 0.5 * self.width, size, reach);
        let above = grade(centre + reach, 0.0, size, reach);
        let below = grade(centre - reach, -self.depth, size, reach);
        let across: Vec<f64> = spread(beside[0], 2 * flat).split_off(flat);
        let mut up: Vec<f64> = spread(1.0, upright)
            .into_iter()
            .map(|share| centre + share * if share > 0.0 { above[0] - centre } else { centre - below[0] })
            .collect();
        (up[0], up[upright]) = (below[0], above[0]);

        // The frame's right half, clockwise from above the crown.
        let top = across.iter().map(|&x| [x, above[0]]);
        let side = up[1..upright].iter().rev().map(|&y| [beside[0], y]);
        let frame: Vec<Point> = top.chain(side).chain(across.iter().rev().map(|&x| [x, below[0]])).collect();

        let mut builder = Builder::default();
        let signs: &[f64] = if self.half { &[1.0] } else { &[1.0, -1.0] };
        for &sign in signs {
            self.add_rings(&mut builder, &frame, 0..self.wall_elements, sign);
        }
        let pipe_cells = builder.mesh.cells.len();
        let ys: Vec<f64> = below[1..].iter().rev().chain(&up).chain(&above[1..]).copied().collect();
        let frame_rows = below.len() - 1..below.len() - 1 + upright;
        for &sign in signs {
            self.add_rings(&mut builder, &frame, self.wall_elements..self.wall_elements + self.rings, sign);
            let mut xs: Vec<f64> = across.iter().chain(&beside[1..]).map(|x| sign * x).collect();
            xs.sort_by(f64::total_cmp);
            let is_beside = |column: usize| xs[column].abs().max(xs[column + 1].abs()) > beside[0];
            builder.grid(&xs, &ys, |column, row| is_beside(column) || !frame_rows.contains(&row));
        }
        let regions = [("soil", pipe_cells..builder.mesh.cells.len()), ("pipe", 0..pipe_cells)];
        builder.finish(regions.map(|(name, cells)| Region::new(name, cells)).into())
    }

    /// The cells of some rings, counted from the bore, on the right of the pipe (`sign` 1) or the left (−1).
    fn add_rings(&self, builder: &mut Builder, frame: &[Point], rings: std::ops::Range<usize>, sign: f64) {
        for ring in rings {
            for sector in 0..frame.len() - 1 {
                let at = |ray: usize, ring: usize| {
                    let [x, y] = self.crossing(frame, 2 * sector + ray, ring);
                    [sign * x, y]
                };
                let (first, last) = if sign > 0.0 { (0, 2) } else { (2, 0) };
                let [a, b, c, d] = [at(first, ring), at(last, ring), at(last, ring + 1), at(first, ring + 1)];
                builder.cell([a, b, c, d, at(1, ring), middle(b, c), at(1, ring + 1), middle(d, a)]);
            }
        }
    }

    /// Where a ring's inner border crosses a ray. Odd rays run through the mid-side nodes.
    fn crossing(&self, frame: &[Point], ray: usize, ring: usize) -> Point {
        let centre = self.centre();
        let turn = ray as f64 / self.around as f64;
        // Written so that the crown, the springline and the invert are exact.
        let direction = [(PI * turn.min(1.0 - turn)).sin(), (PI * (0.5 - turn)).sin()];
        let on_circle = |radius: f64| [radius * direction[0], centre[1] + radius * direction[1]];
        if ring <= self.wall_elements {
            return on_circle(
                self.radius() - self.wall * (self.wall_elements - ring) as f64 / self.wall_elements as f64,
            );
        }
        let outer = middle(frame[ray / 2], frame[ray.div_ceil(2)]);
        if ring == self.wall_elements + self.rings {
            return outer;
        }
        let (inner, level) = (on_circle(self.radius()), (ring - self.wall_elements) as f64 / self.rings as f64);
        let growth = (distance(inner, outer) / self.radius()).ln_1p();
        between(inner, outer, (growth * level).exp_m1() / growth.exp_m1())
    }
}

/// The ends of `count` parts from −`half_length` to `half_length`, part-way between equal lengths and equal angles
/// seen from the pipe: the first keeps the elements alike, and the second keeps the rays square to the wall.
fn spread(half_length: f64, count: usize) -> Vec<f64> {
    let blend = |share: f64| if share.abs() == 1.0 { share } else { 0.25 * share + 0.75 * (0.25 * PI * share).tan() };
    divide(-1.0, 1.0, count).into_iter().map(|share| half_length * blend(share)).collect()
}

/// Grid lines from the frame at `start` to the tank at `end`. Their spacing starts at `size` and grows by half of
/// that over each `reach`. If the strip would be too thin, there is only the line at `end`.
fn grade(start: f64, end: f64, size: f64, reach: f64) -> Vec<f64> {
    let length = (end - start).abs();
    if length < THINNEST_STRIP * size {
        return vec![end];
    }
    let mut marks = vec![0.0];
    loop {
        let done = marks[marks.len() - 1];
        let spacing = size * (1.0 + 0.5 * done / reach).min(LARGEST_GROWTH);
        if marks.len() > 1 && length - done < 0.5 * spacing {
            let inner = marks[..marks.len() - 1].iter().map(|mark| start + (end - start) * mark / done);
            return inner.chain([end]).collect();
        }
        marks.push(done + spacing);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::topology::SideIndex;
    use crate::testing::seeded;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(48))]

        /// Dimensions are in pipe diameters, from a skin of soil to a deep, wide site.
        #[test]
        fn any_tank_is_filled_once_with_well_shaped_elements(
            gaps in [-1.5..1.2f64, -1.5..1.2f64, -1.5..1.2f64],
            wall in -2.7..-0.4f64,
            around in 6usize..24,
            half: bool,
        ) {
            let [cover, beside, below] = gaps.map(|power| 10f64.powf(power));
            let (wall, around) = (10f64.powf(wall), 2 * around);
            let (width, depth) = (1.0 + 2.0 * beside, cover + 1.0 + below);
            let wall_elements = BuriedPipe::default_wall_elements(1.0, wall, around);
            let pipe = BuriedPipe { width, depth, cover, outer_diameter: 1.0, wall, around, rings: 8, wall_elements, half };
            let mesh = pipe.generate().unwrap();
            mesh.check_joints(&SideIndex::new(&mesh)).unwrap();

            let share = if half { 0.5 } else { 1.0 };
            let area: f64 = (0..mesh.cells.len()).map(|cell| mesh.element(cell).area()).sum();
            prop_assert!((area / share - (width * depth - PI * (0.5 - wall).powi(2))).abs() < 2e-4);
            // Any crack between the blocks would be counted as bore.
            prop_assert_eq!(mesh.boundaries[4].sides.len() as f64, share * around as f64);
            for &cell in &mesh.regions[0].cells {
                prop_assert!(mesh.shape_quality(cell) > 0.1, "{}", mesh.describe_cell(cell));
            }
        }
    }
}
