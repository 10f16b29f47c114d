//! The drag of a thin tank's two faces on the soil between them.
//!
//! Each integration point is tied to the tank by a spring that slips. While it sticks, it has the stiffness of the
//! soil in shear across the thickness.

use pulp::Simd;

use super::StiffnessScales;
use super::batch::PointGeometry;
use super::kernels::Nodal;
use crate::element::Rule;
use crate::model::Model;
use crate::simd::{LANES, Lanes, Part, Vector};

/// A layer held on both faces and pushed evenly has a mean displacement of its load times s² / 12 G.
const SHEAR_FACTOR: f64 = 12.0;

#[derive(Clone, Copy, Default)]
struct TrialFriction {
    increment: [Lanes; 2],
    drag: [Lanes; 2],
    /// The drag over what it would be if the point stuck.
    grip: Lanes,
}

/// For the elements of one batch. Forces are on a unit of volume.
pub(super) struct WallFriction {
    stiffness: Lanes,
    /// The strength is `adhesion` + `friction` × the pressure on the faces.
    friction: Lanes,
    adhesion: Lanes,
    /// At each point, along x and y, in the direction of the soil's motion.
    pub committed: Vec<[Lanes; 2]>,
    trials: Vec<TrialFriction>,
}

impl WallFriction {
    /// `None` if none of the cells lies between the faces.
    pub fn new(model: &Model, cells: [usize; LANES], scales: &StiffnessScales) -> Option<Box<WallFriction>> {
        let walls = model.tank_walls.as_ref()?;
        let is_between = cells.map(|cell| walls.cells.binary_search(&cell).is_ok());
        let on_both_faces = |value: f64| Lanes(is_between.map(|is| if is { 2.0 * value / walls.spacing } else { 0.0 }));
        let stiffness = |cell: usize| SHEAR_FACTOR * scales.elasticity(model, cell).shear() / walls.spacing.powi(2);
        let points = model.rule(cells[0]).count();
        is_between.contains(&true).then(|| {
            Box::new(WallFriction {
                stiffness: Lanes(std::array::from_fn(
                    |lane| if is_between[lane] { stiffness(cells[lane]) } else { 0.0 },
                )),
                friction: on_both_faces(walls.friction),
                adhesion: on_both_faces(walls.adhesion),
                committed: vec![Default::default(); points],
                trials: vec![TrialFriction { grip: Lanes([1.0; LANES]), ..Default::default() }; points],
            })
        })
    }

    /// Takes the displacement increments of a trial.
    #[inline(always)]
    pub fn set_increment<S: Simd, const N: usize>(&mut self, part: Part<S>, rule: &Rule, increment: &Nodal<N>) {
        for (trial, point) in self.trials.iter_mut().zip(&rule.points) {
            let [mut x, mut y] = [part.splat(0.0); 2];
            for (&weight, moved) in point.values.iter().zip(increment) {
                x = part.load(&moved[0]).mul_add(part.splat(weight), x);
                y = part.load(&moved[1]).mul_add(part.splat(weight), y);
            }
            part.store_array(&mut trial.increment, [x, y]);
        }
    }

    /// Finds the drag of the trial at one point, whose stress across the tank is `szz`. With none, it sticks.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, part: Part<S>, point: usize, szz: Option<Vector<S>>) -> [Vector<S>; 2] {
        let (trial, stiffness) = (&mut self.trials[point], part.load(&self.stiffness));
        let ([start_x, start_y], [x, y]) = (part.load_array(&self.committed[point]), part.load_array(&trial.increment));
        let (x, y) = (stiffness.mul_add(x, start_x), stiffness.mul_add(y, start_y));
        let mut grip = part.splat(1.0);
        if let Some(szz) = szz {
            let strength = part.load(&self.friction).mul_add((-szz).max(part.splat(0.0)), part.load(&self.adhesion));
            let size = (x * x + y * y).sqrt();
            grip = strength.less_than(size).select(strength / size, grip);
        }
        part.store(&mut trial.grip, grip);
        part.store_array(&mut trial.drag, [x * grip, y * grip]);
        [x * grip, y * grip]
    }

    /// Accepts the last trial. Gives the energy that is now stored, its rise, and that which slipping dissipated.
    #[inline(always)]
    pub fn commit<S: Simd>(&mut self, part: Part<S>, geometry: &[PointGeometry]) -> [Vector<S>; 3] {
        let ([mut stored, mut rise, mut dissipated], stiffness) = ([part.splat(0.0); 3], part.load(&self.stiffness));
        let compliance = part.splat(0.0).less_than(stiffness).select(part.splat(1.0) / stiffness, part.splat(0.0));
        for ((committed, trial), geometry) in self.committed.iter_mut().zip(&self.trials).zip(geometry) {
            let half_volume = part.load(&geometry.volume) * 0.5;
            for (axis, committed) in committed.iter_mut().enumerate() {
                let (before, after) = (part.load(committed), part.load(&trial.drag[axis]));
                let slip = part.load(&trial.increment[axis]) - (after - before) * compliance;
                stored = (after * after * compliance).mul_add(half_volume, stored);
                rise = ((after - before) * (after + before) * compliance).mul_add(half_volume, rise);
                dissipated = ((before + after) * slip).mul_add(half_volume, dissipated);
                part.store(committed, after);
            }
        }
        [stored, rise, dissipated]
    }

    /// The stiffness of one point while it sticks.
    pub fn stiffness(&self, lane: usize) -> f64 {
        self.stiffness.0[lane]
    }

    /// The share of that which the last trial left along the point's drag and across it, and the drag's direction.
    pub fn tangent(&self, point: usize, lane: usize) -> ([f64; 2], [f64; 2]) {
        let trial = &self.trials[point];
        let (grip, [x, y]) = (trial.grip.0[lane], trial.drag.map(|lanes| lanes.0[lane]));
        if grip == 1.0 || x.hypot(y) == 0.0 {
            ([grip; 2], [1.0, 0.0])
        } else {
            ([0.0, grip], [x, y].map(|part| part / x.hypot(y)))
        }
    }
}
