//! A section of ground that is drawn as layers and shapes.
//!
//! The drawing becomes a [`Plan`] of the borders that can be seen. Those are divided by a field of [`Sizes`]. Walls
//! are filled with rows of quadrilaterals, and all else by a constrained Delaunay triangulation of a graded lattice,
//! whose triangles are paired wherever they make a near rectangle.

mod borders;
mod crossing;
mod curve;
mod faults;
mod fill;
mod filling;
mod lattice;
mod names;
mod outline;
mod panels;
mod plan;
mod points;
mod sizes;
#[cfg(test)]
mod tests;
mod walls;

use super::check_count;
use crate::element::Point;
use crate::error::{Place, Result};
use crate::mesh::Mesh;
use borders::Borders;
use curve::Curve;
use lattice::Lattice;
pub(crate) use outline::Outline;
use outline::Strip;
use plan::Plan;
use sizes::Sizes;

/// Each round makes the elements smaller wherever the last one left a poor one.
const MOST_ROUNDS: usize = 8;

/// A curved side has spoiled an element whose [`Mesh::shape_quality`] is below this.
const POOR_SHAPE: f64 = 0.3;

pub(crate) struct Layer {
    pub name: String,
    /// The y of its underside.
    pub base: f64,
    pub place: Place,
}

pub(crate) struct DrawnShape {
    pub name: String,
    pub outline: Outline,
    /// With one, it is hollow.
    pub wall: Option<Wall>,
    pub place: Place,
}

pub(crate) struct Wall {
    pub thickness: f64,
    /// Through it, before refinement.
    pub elements: Option<usize>,
    /// The region in its hollow.
    pub fill: Option<String>,
    pub place: Place,
}

/// The surface is y = 0, and the middle is x = 0.
pub(crate) struct Drawing {
    pub width: f64,
    /// From the surface down to the base.
    pub layers: Vec<Layer>,
    /// Each cuts into those before it.
    pub shapes: Vec<DrawnShape>,
    /// Of the largest element, before refinement.
    pub size: f64,
    pub refinement: f64,
}

/// What lies at a point. The numbers are those of a layer or a shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Zone {
    Outside,
    Layer(usize),
    /// A solid shape, or the wall of a hollow one.
    Body(usize),
    Hollow(usize),
}

impl DrawnShape {
    fn curves(&self) -> Vec<Curve> {
        self.wall.as_ref().map_or_else(|| self.outline.border(0.0), |wall| self.outline.wall_borders(wall.thickness))
    }

    fn strips(&self) -> Vec<Strip> {
        match &self.wall {
            Some(wall) => self.outline.wall_strips(wall.thickness),
            None => self.outline.slab().into_iter().collect(),
        }
    }

    fn bounds(&self) -> [Point; 2] {
        Outline::bounds_of(&self.curves())
    }

    /// The greater of its width and its height.
    fn extent(&self) -> f64 {
        let [low, high] = self.bounds();
        (high[0] - low[0]).max(high[1] - low[1])
    }

    /// What it puts at a point, as the shape of this `index`.
    fn zone_at(&self, index: usize, point: Point) -> Option<Zone> {
        match &self.wall {
            Some(wall) if self.outline.holds(point, wall.thickness) => Some(Zone::Hollow(index)),
            Some(wall) => self.outline.wall_holds(point, wall.thickness).then_some(Zone::Body(index)),
            None => self.outline.holds(point, 0.0).then_some(Zone::Body(index)),
        }
    }
}

impl Drawing {
    /// The largest element that suits ground of this width and depth, and waves that ask for `for_waves` or less.
    pub fn size_for(width: f64, depth: f64, for_waves: f64) -> f64 {
        /// Ground that is far from square gets no more than about this many.
        const MOST_ELEMENTS: f64 = 4000.0;
        /// Nor does any get more than about this many for the sake of a wave.
        const MOST_FOR_WAVES: f64 = 20_000.0;
        let least = |elements: f64| (width * depth / elements).sqrt();
        let usual = (depth / 20.0).min(width / 12.0).max(least(MOST_ELEMENTS));
        // By whole steps, so that a small change to a soil or a load seldom changes the mesh.
        let steps = 4.0 * (usual / for_waves.max(least(MOST_FOR_WAVES))).log2();
        usual * (-0.25 * steps.round().max(0.0)).exp2()
    }

    fn depth(&self) -> f64 {
        self.layers.last().map_or(0.0, |layer| -layer.base)
    }

    fn extent(&self) -> f64 {
        self.width.max(self.depth())
    }

    /// Points closer than this are the same, and differ only by rounding.
    fn tolerance(&self) -> f64 {
        1e-9 * self.extent()
    }

    /// The surface, the base of each layer, and the two sides.
    fn ground_lines(&self) -> Vec<Curve> {
        let half = 0.5 * self.width;
        let levels = [0.0].into_iter().chain(self.layers.iter().map(|layer| layer.base));
        let sides = [-half, half].map(|x| Curve::Line([[x, -self.depth()], [x, 0.0]]));
        levels.map(|y| Curve::Line([[-half, y], [half, y]])).chain(sides).collect()
    }

    fn zone_at(&self, point: Point) -> Zone {
        let layer = self.layers.iter().position(|layer| point[1] > layer.base);
        let Some(layer) = layer.filter(|_| point[0].abs() < 0.5 * self.width && point[1] < 0.0) else {
            return Zone::Outside;
        };
        let mut shapes = self.shapes.iter().enumerate().rev();
        shapes.find_map(|(index, shape)| shape.zone_at(index, point)).unwrap_or(Zone::Layer(layer))
    }

    /// `None` if it has no elements.
    fn region_of(&self, zone: Zone) -> Option<&str> {
        match zone {
            Zone::Outside => None,
            Zone::Layer(index) => Some(&self.layers[index].name),
            Zone::Body(index) => Some(&self.shapes[index].name),
            Zone::Hollow(index) => self.shapes[index].wall.as_ref()?.fill.as_deref(),
        }
    }

    pub fn generate(&self) -> Result<Mesh> {
        let finest = self.size / self.refinement;
        check_count((self.width / finest).ceil() * (self.depth() / finest).ceil())?;
        faults::check_shapes(self)?;
        let mut plan = Plan::of(self);
        faults::check_plan(self, &plan)?;
        let panels = panels::lay_out(self, &mut plan);
        let mut sizes = Sizes::of(self, &plan);
        let mut trouble = [0.0; 2];
        for round in 1..=MOST_ROUNDS {
            let lattice = Lattice::new(self, &sizes)?;
            let borders = Borders::divide(self, &plan, &panels, &sizes, &lattice);
            let spots = match fill::fill(self, &plan, &panels, &borders, &lattice) {
                Ok(filled) => {
                    let mesh = names::name(self, &plan, &borders, filled);
                    let spots = poor_spots(&mesh, &plan, round == MOST_ROUNDS);
                    if spots.is_empty() {
                        return Ok(mesh);
                    }
                    spots
                }
                Err(spots) => spots,
            };
            trouble = spots.first().copied().unwrap_or(trouble);
            sizes.tighten(&spots);
        }
        Err(faults::too_narrow(self, trouble))
    }
}

/// The centres of the elements that should be better. Where borders meet at a tangent, none can be.
fn poor_spots(mesh: &Mesh, plan: &Plan, is_last_round: bool) -> Vec<Point> {
    let is_at_a_vertex = |cell: usize| mesh.element(cell).nodes().iter().any(|node| plan.vertices.contains(node));
    let is_poor = |cell: &usize| {
        mesh.is_inverted(*cell) || (mesh.shape_quality(*cell) < POOR_SHAPE && !is_last_round && !is_at_a_vertex(*cell))
    };
    (0..mesh.cells.len()).filter(is_poor).map(|cell| mesh.element(cell).centre()).collect()
}
