//! The elements on a shape that is not the one that was drawn (docs/theory.md).
//!
//! Each point's deformation gradient is split into a turn and a stretch, F = R U. Its stresses, strains and state
//! variables are kept in axes that turn with it, so a material sees only the rate of stretching, sym(U̇ U⁻¹), and needs
//! no rule for turning its own variables. The stress is Cauchy's, and its rate is Green and Naghdi's.
//!
//! The batch's geometry is kept in those axes too, and is that of the last trial.

use pulp::Simd;

use super::batch::{Batch, PointGeometry};
use super::kernels::{Kernel, Nodal, Turn, gather, natural_gradient, strain, zeros};
use super::traversal::{Room, for_each_batch};
use super::{Solid, Weights};
use crate::element::{Element, Point, combine, unit};
use crate::material::PointFailure;
use crate::model::Model;
use crate::simd::{Lanes, Part, Vector};

pub(crate) const INSIDE_OUT: PointFailure = PointFailure("it turned inside out");

/// A point that is crushed to less than this share of its volume is as good as inside out.
const LEAST_VOLUME_RATIO: f64 = 0.01;

/// xx, yy and xy.
type Stretch<S> = [Vector<S>; 3];

#[derive(Clone, Copy)]
pub(super) struct PointKinematics {
    pub drawn: PointGeometry,
    /// At the start of the step.
    stretch: [Lanes; 3],
    /// What the last trial added to that, and its turn's cosine and sine.
    change: [Lanes; 3],
    pub turn: [Lanes; 2],
    /// The volume in the middle of the step, over the drawn one.
    pub volume_ratio: Lanes,
}

/// How the last trial changed the shape of some elements.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShapeChange {
    /// The largest turn in radians, or strain, since the start of the step.
    pub largest: f64,
    /// The same in the parts that are too stiff for the step.
    pub of_stiff_parts: f64,
    /// A correction moves the nodes in straight lines, which stretches what should only have turned. This is the work
    /// of the stresses from that, along the correction that led to the trial.
    pub stretching_work: f64,
}

impl ShapeChange {
    /// How much it spoils a matrix. A thin wall's stiffness along itself soon swamps all that it has across.
    pub fn drift(&self) -> f64 {
        const SENSITIVITY_OF_STIFF_PARTS: f64 = 10.0;
        self.largest.max(SENSITIVITY_OF_STIFF_PARTS * self.of_stiff_parts)
    }
}

/// For the elements of one batch.
pub(super) struct Kinematics {
    pub points: Vec<PointKinematics>,
    pub change: ShapeChange,
}

impl Kinematics {
    fn of(drawn: &[PointGeometry]) -> Box<Kinematics> {
        let (stretch, change, turn, volume_ratio) = Default::default();
        let points =
            drawn.iter().map(|&drawn| PointKinematics { drawn, stretch, change, turn, volume_ratio }).collect();
        Box::new(Kinematics { points, change: ShapeChange::default() })
    }
}

#[inline(always)]
fn determinant<S: Simd>([xx, yy, xy]: Stretch<S>) -> Vector<S> {
    xx * yy - xy * xy
}

/// A symmetric tensor times a vector.
#[inline(always)]
fn times<S: Simd>([xx, yy, xy]: [Vector<S>; 3], [x, y]: [Vector<S>; 2]) -> [Vector<S>; 2] {
    [xx.mul_add(x, xy * y), xy.mul_add(x, yy * y)]
}

impl PointKinematics {
    /// The derivatives of a field's x by the drawn X and Y, and then of its y, out of those by ξ and η.
    #[inline(always)]
    fn gradient<S: Simd>(
        &self,
        part: Part<S>,
        [x_by_xi, x_by_eta, y_by_xi, y_by_eta]: [Vector<S>; 4],
    ) -> [Vector<S>; 4] {
        let [xi_by_x, eta_by_x, xi_by_y, eta_by_y] = part.load_array(self.drawn.inverse.as_flattened());
        [
            x_by_xi.mul_add(xi_by_x, x_by_eta * eta_by_x),
            x_by_xi.mul_add(xi_by_y, x_by_eta * eta_by_y),
            y_by_xi.mul_add(xi_by_x, y_by_eta * eta_by_x),
            y_by_xi.mul_add(xi_by_y, y_by_eta * eta_by_y),
        ]
    }

    /// What a `stress` puts on the areas drawn facing x and y, times the drawn volume, in the middle of the last trial's
    /// step. That began with the `start` turn. Its work on the step's motion is exactly that on the step's strain.
    #[inline(always)]
    pub fn middle_tractions<S: Simd>(
        &self,
        part: Part<S>,
        start: Turn<S>,
        stress: [Vector<S>; 3],
    ) -> [[Vector<S>; 2]; 2] {
        let ([xx, yy, xy], change): (Stretch<S>, Stretch<S>) =
            (part.load_array(&self.stretch), part.load_array(&self.change));
        let middle = [xx + change[0] * 0.5, yy + change[1] * 0.5, xy + change[2] * 0.5];
        let adjugate = [middle[1], middle[0], -middle[2]];
        let (end, end_stretch) = (Turn(part.load_array(&self.turn)), [xx + change[0], yy + change[1], xy + change[2]]);
        let scale = part.load(&self.drawn.volume) * 0.5 / determinant(middle);
        let mut tractions = [[adjugate[0], adjugate[2]], [adjugate[2], adjugate[1]]];
        for traction in &mut tractions {
            // A column of the second Piola–Kirchhoff stress, which the mean of the two deformation gradients takes on.
            let column = times(adjugate, times(stress, *traction));
            let (first, second) = (start.outward(times([xx, yy, xy], column)), end.outward(times(end_stretch, column)));
            *traction = [(first[0] + second[0]) * scale, (first[1] + second[1]) * scale];
        }
        tractions
    }

    /// Gives the point the `geometry` of a stretch.
    #[inline(always)]
    fn set_geometry<S: Simd>(&self, part: Part<S>, stretch: Stretch<S>, geometry: &mut PointGeometry) {
        let ratio = determinant(stretch);
        let scale = part.splat(1.0) / ratio;
        let [xx, yy, xy] = [stretch[1] * scale, stretch[0] * scale, -stretch[2] * scale];
        let [xi_by_x, eta_by_x, xi_by_y, eta_by_y] = part.load_array(self.drawn.inverse.as_flattened());
        let inverse = [
            xi_by_x.mul_add(xx, xi_by_y * xy),
            eta_by_x.mul_add(xx, eta_by_y * xy),
            xi_by_x.mul_add(xy, xi_by_y * yy),
            eta_by_x.mul_add(xy, eta_by_y * yy),
        ];
        part.store_array(geometry.inverse.as_flattened_mut(), inverse);
        part.store(&mut geometry.volume, part.load(&self.drawn.volume) * ratio);
    }
}

/// The change of a `stretch`, and the turn, from adding a `gradient` to it. Both keep their digits however small
/// that is.
#[inline(always)]
fn split<S: Simd>([xx, yy, xy]: Stretch<S>, gradient: [Vector<S>; 4]) -> (Stretch<S>, Turn<S>) {
    let [x_by_x, x_by_y, y_by_x, y_by_y] = gradient;
    let (trace, spin) = ((xx + yy) + (x_by_x + y_by_y), y_by_x - x_by_y);
    let length = trace.mul_add(trace, spin * spin).sqrt();
    let scale = spin / (length * (length + trace));
    let (sine, versine) = (scale * (length + trace), scale * spin);
    let cosine = -versine + 1.0;
    let change = [
        cosine * x_by_x + sine * (y_by_x + xy) - versine * xx,
        cosine * y_by_y - sine * (x_by_y + xy) - versine * yy,
        cosine * x_by_y + sine * (y_by_y + yy) - versine * xy,
    ];
    (change, Turn([cosine, sine]))
}

/// sym(ΔU U⁻¹), as xx, yy and the engineering shear.
#[inline(always)]
fn stretching<S: Simd>([xx, yy, xy]: Stretch<S>, middle: Stretch<S>, ratio: Vector<S>) -> [Vector<S>; 3] {
    let scale = ratio.splat(1.0) / ratio;
    [
        (xx * middle[1] - xy * middle[2]) * scale,
        (yy * middle[0] - xy * middle[2]) * scale,
        (xy * (middle[0] + middle[1]) - (xx + yy) * middle[2]) * scale,
    ]
}

/// Fills in the strain increments and the geometry of a trial.
pub(super) struct FiniteStrains<'a> {
    pub batch: &'a mut Batch,
    pub increment: &'a [f64],
    /// A time to look ahead by, and the velocities.
    pub ahead: Option<(f64, &'a [f64])>,
    /// If not, the trial is one of small strain on the shape at the start of the step.
    pub follows_shape: bool,
    /// The elastic modulus of an even strain in the plane.
    pub modulus: f64,
}

impl FiniteStrains<'_> {
    #[inline(always)]
    fn keep_shape<S: Simd, const N: usize>(simd: S, batch: &mut Batch, moved: &Nodal<N>) {
        for point in 0..batch.geometry.len() {
            for part in Part::all(simd) {
                let Some(kinematics) = &mut batch.kinematics else { return };
                let own = &mut kinematics.points[point];
                let stretch = part.load_array(&own.stretch);
                own.set_geometry(part, stretch, &mut batch.geometry[point]);
                own.turn = batch.fields.turns[point];
                part.store(&mut own.volume_ratio, determinant(stretch));
                kinematics.change = ShapeChange::default();
                let strain = strain::<S, N, true>(part, batch, point, moved);
                part.store_array(&mut batch.increment[point], strain);
            }
        }
    }

    #[inline(always)]
    fn follow_shape<S: Simd, const N: usize>(simd: S, batch: &mut Batch, moved: &Nodal<N>, modulus: f64) {
        let Some(kinematics) = &mut batch.kinematics else { return };
        let mut measures = [Lanes::default(); 3];
        for part in Part::all(simd) {
            let [mut largest, mut overturned, mut inverted] = [part.splat(0.0); 3];
            for (point, own) in kinematics.points.iter_mut().enumerate() {
                let (start, stretch) =
                    (Turn(part.load_array(&batch.fields.turns[point])), part.load_array(&own.stretch));
                let natural = start.inward(natural_gradient(part, batch.rule, point, moved));
                let (change, turn) = split(stretch, own.gradient(part, natural));
                let middle = [stretch[0] + change[0] * 0.5, stretch[1] + change[1] * 0.5, stretch[2] + change[2] * 0.5];
                let end = [stretch[0] + change[0], stretch[1] + change[1], stretch[2] + change[2]];
                let ratio = determinant(middle);
                let [xx, yy, xy] = stretching(change, middle, ratio);
                part.store_array(&mut batch.increment[point], [xx, yy, xy]);
                part.store(&mut own.volume_ratio, ratio);
                part.store_array(&mut own.change, change);
                own.set_geometry(part, end, &mut batch.geometry[point]);

                let [cosine, sine] = start.outward(turn.0);
                let [_, since_last] = Turn(part.load_array(&own.turn)).back([cosine, sine]);
                part.store_array(&mut own.turn, [cosine, sine]);
                let square = since_last * since_last;
                overturned = (square * square).mul_add(part.load(&own.drawn.volume), overturned);
                largest = largest.max(turn.0[1].abs()).max(xx.abs()).max(yy.abs()).max(xy.abs());
                inverted = inverted + (!part.splat(LEAST_VOLUME_RATIO).less_than(determinant(end))).to_number();
            }
            part.store_array(&mut measures, [largest, overturned, inverted]);
        }
        let [largest, overturned, inverted] = measures;
        let largest = largest.0.into_iter().fold(0.0, f64::max);
        let of_stiff_parts = if batch.lag.is_some() { largest } else { 0.0 };
        kinematics.change = ShapeChange { largest, of_stiff_parts, stretching_work: 2.0 * modulus * overturned.sum() };
        batch.failure = inverted.0.iter().position(|&count| count > 0.0).map(|lane| (lane, INSIDE_OUT));
    }
}

impl Kernel for FiniteStrains<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let batch = self.batch;
        let mut moved = zeros::<N>();
        gather(simd, &batch.nodes, self.increment, &mut moved);
        batch.move_drag(simd, &moved);
        match self.follows_shape {
            true => FiniteStrains::follow_shape(simd, batch, &moved, self.modulus),
            false => FiniteStrains::keep_shape(simd, batch, &moved),
        }
        // Looking ahead is by the rate, since the straight line that the velocities give would stretch what turns.
        if let Some((time, velocities)) = self.ahead {
            let mut velocity = zeros::<N>();
            gather(simd, &batch.nodes, velocities, &mut velocity);
            for part in Part::all(simd) {
                for point in 0..batch.geometry.len() {
                    let rate = strain::<S, N, true>(part, batch, point, &velocity);
                    for (total, rate) in batch.increment[point].iter_mut().zip(rate) {
                        part.store(total, rate.mul_add(part.splat(time), part.load(total)));
                    }
                }
            }
            super::kernels::add_scaled(simd, &mut moved, time, &velocity);
        }
        batch.move_hourglass(simd, &moved);
    }
}

/// Splits the deformation gradient of a shape from which steps are to start.
struct TakeShape<'a> {
    batch: &'a mut Batch,
    model: &'a Model,
    /// Of the nodes, from where they were drawn.
    offsets: &'a [f64],
}

impl Kernel for TakeShape<'_> {
    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let TakeShape { batch, model, offsets } = self;
        let mut nodal = zeros::<N>();
        gather(simd, &batch.nodes, offsets, &mut nodal);
        let kinematics = batch.kinematics.get_or_insert_with(|| Kinematics::of(&batch.geometry));
        batch.fields.turns.resize(batch.geometry.len(), Default::default());
        for (point, own) in kinematics.points.iter_mut().enumerate() {
            for part in Part::all(simd) {
                let [x_by_x, x_by_y, y_by_x, y_by_y] =
                    own.gradient(part, natural_gradient(part, batch.rule, point, &nodal));
                let (trace, spin) = (x_by_x + y_by_y + 2.0, y_by_x - x_by_y);
                let length = trace.mul_add(trace, spin * spin).sqrt();
                let turn = Turn([trace / length, spin / length]);
                let [xx, xy, _, yy] = turn.inward([x_by_x + 1.0, x_by_y, y_by_x, y_by_y + 1.0]);
                part.store_array(&mut own.stretch, [xx, yy, xy]);
                part.store_array(&mut own.turn, turn.0);
                part.store(&mut own.volume_ratio, determinant([xx, yy, xy]));
                own.set_geometry(part, [xx, yy, xy], &mut batch.geometry[point]);
            }
            batch.fields.turns[point] = own.turn;
        }
        if let Some(control) = &mut batch.hourglass {
            for lane in 0..batch.filled {
                let position = |(indices, [x, y]): (&[u32; _], &[Lanes; 2])| -> Point {
                    combine(&[1.0; 2], &[model.mesh.nodes[indices[lane] as usize], [x.0[lane], y.0[lane]]])
                };
                let element = Element::new(batch.rule.shape, batch.nodes.iter().zip(&nodal).map(position));
                control.take_shape(lane, &element, model.materials[batch.material].quadrature);
            }
        }
    }
}

impl Batch {
    /// A point's volume in the middle of the last trial's step, over the drawn one.
    #[inline(always)]
    pub fn volume_ratio(&self, point: usize) -> Option<&Lanes> {
        Some(&self.kinematics.as_ref()?.points[point].volume_ratio)
    }

    pub fn drawn_volume(&self, point: usize, lane: usize) -> f64 {
        self.kinematics.as_ref().map_or(&self.geometry[point], |own| &own.points[point].drawn).volume.0[lane]
    }

    /// The cosine and the sine of a point's turn at the last trial, if it can turn.
    pub fn trial_turn(&self, point: usize, lane: usize) -> Option<Point> {
        Some(self.kinematics.as_ref()?.points[point].turn.map(|lanes| lanes.0[lane]))
    }

    /// The same for a matrix with these `weights`. A batch that lags has its forces along the middle shape's directions.
    pub fn turn_in_matrix(&self, point: usize, lane: usize, weights: Weights) -> Option<Point> {
        let (start, end) = self.fields.turn(point, lane).zip(self.trial_turn(point, lane))?;
        Some(if self.lag.is_some() && weights.is_dynamic_step() {
            unit(combine(&[1.0; 2], &[start, end]))
        } else {
            end
        })
    }

    /// The least volume of a point at the start of the step, over the drawn one.
    pub fn least_volume_ratio(&self, lane: usize) -> f64 {
        let stretches =
            self.kinematics.iter().flat_map(|own| &own.points).map(|point| point.stretch.map(|lanes| lanes.0[lane]));
        stretches.map(|[xx, yy, xy]| xx * yy - xy * xy).fold(1.0, f64::min)
    }

    /// What a unit of area that was drawn facing +x has become, in the point's own axes (Nanson's formula).
    pub fn area_across_x(&self, point: usize, lane: usize) -> Option<Point> {
        let [_, yy, xy] = self.kinematics.as_ref()?.points[point].stretch.map(|lanes| lanes.0[lane]);
        Some([yy, -xy])
    }

    /// Gives the points the volumes on which the work of the last trial was done.
    pub fn take_middle_volumes(&mut self) {
        let Some(kinematics) = &self.kinematics else { return };
        for (geometry, own) in self.geometry.iter_mut().zip(&kinematics.points) {
            geometry.volume = Lanes(std::array::from_fn(|lane| own.drawn.volume.0[lane] * own.volume_ratio.0[lane]));
        }
        // That was summed over other volumes.
        self.varied_energy = None;
    }
}

impl Solid<'_> {
    /// Makes the steps start from a shape, given as the `offsets` of the nodes from where they were drawn. That strains
    /// nothing.
    pub(super) fn take_shape(&mut self, offsets: &[f64]) {
        let (model, arch) = (self.model, self.arch);
        let is_awake = |batch: &mut Batch| !batch.rest.has_slept();
        for_each_batch(&mut self.batches, Room::Own, is_awake, |batch, _| {
            let node_count = batch.node_count;
            TakeShape { batch, model, offsets }.dispatch(arch, node_count);
        });
    }

    /// By the last trial.
    pub fn shape_change(&self) -> ShapeChange {
        if !self.follows_shape {
            return ShapeChange::default();
        }
        let batches = self.batches.iter().filter(|batch| batch.is_present);
        batches.flat_map(|batch| &batch.kinematics).fold(ShapeChange::default(), |all, own| ShapeChange {
            largest: all.largest.max(own.change.largest),
            of_stiff_parts: all.of_stiff_parts.max(own.change.of_stiff_parts),
            stretching_work: all.stretching_work + own.change.stretching_work,
        })
    }

    /// The least share of its drawn volume that a cell had at one of its points, at the start of the step.
    pub fn least_volume_ratio(&self, cell: usize) -> f64 {
        let (batch, lane) = self.slot(cell);
        self.batches[batch].least_volume_ratio(lane)
    }
}
