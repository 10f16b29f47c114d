//! Thrust and moment by virtual work, for a wall whose stresses scatter from point to point, as triangles' do.
//!
//! A short stretch of the wall is given a virtual extension, or a virtual curvature, and the rest moves rigidly. The
//! work of the stresses is then the mean thrust or moment over that stretch. The nodes are in equilibrium, so it is
//! right however the stresses scatter.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use crate::element::{Point, combine, dot};
use crate::model::{Model, Pipe, Station};

/// By a cell and one of its points: the weights of the stresses xx, yy and xy in the thrust, and in the moment.
pub(super) type StressWeights = BTreeMap<(usize, usize), [[f64; 3]; 2]>;

/// Thin slices make up the stretch, which reaches one element to each side of the station.
const SLICES: usize = 32;

struct Slice {
    /// Clockwise from the station.
    angle: f64,
    outward: Point,
    /// From the pipe's centre to mid-wall.
    radius: f64,
    weight: f64,
}

/// Clockwise from the station, between −π and π.
fn angle_of(pipe: &Pipe, station: &Station, position: Point) -> f64 {
    let ([x, y], radial) = (station.outward, [position[0] - pipe.centre[0], position[1] - pipe.centre[1]]);
    dot(radial, [y, -x]).atan2(dot(radial, [x, y]))
}

/// Twice the mean over one element's length, less the mean over two. Whole lengths cancel the ripple of the nodal
/// loads, and the difference is exact at a kink or at the end of an arc.
fn slices(model: &Model, pipe: &Pipe, station: &Station, cells: &[usize], reach: f64) -> Vec<Slice> {
    let slice = |index: usize| {
        let angle = reach * ((2 * index + 1) as f64 / SLICES as f64 - 1.0);
        let ([x, y], (sin, cos)) = (station.outward, angle.sin_cos());
        let outward = [x * cos + y * sin, y * cos - x * sin];
        let sides = cells.iter().flat_map(|&cell| model.mesh.sides_of(cell));
        let radii = sides.flat_map(|side| model.mesh.edge(side).crossings(pipe.centre, outward));
        let [inner, outer] = radii.map(|(_, radius)| [radius; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
        Some(Slice { angle, outward, radius: 0.5 * (inner + outer), weight: 0.0 })
    };
    let mut slices: Vec<Slice> = (0..SLICES).filter_map(slice).collect();
    let is_near = |slice: &Slice| slice.angle.abs() < 0.5 * reach;
    let (all, near) = (slices.len() as f64, slices.iter().filter(|slice| is_near(slice)).count() as f64);
    slices.iter_mut().for_each(|slice| slice.weight = if is_near(slice) { 2.0 / near } else { 0.0 } - 1.0 / all);
    slices
}

/// `None` where the wall is all quadrilaterals, whose stresses are read directly.
pub(super) fn by_virtual_work(model: &Model, pipe: &Pipe, station: &Station) -> Option<StressWeights> {
    let mesh = &model.mesh;
    if pipe.cells.iter().all(|&cell| mesh.cells[cell].shape.corners() == 4) {
        return None;
    }
    let angle = |node: usize| angle_of(pipe, station, mesh.nodes[node]);
    let ends = pipe.outside.iter().map(|&side| mesh.side_nodes(side)).map(|[start, end, _]| [angle(start), angle(end)]);
    let [start, end] = ends.min_by(|a, b| (a[0].abs() + a[1].abs()).total_cmp(&(b[0].abs() + b[1].abs())))?;
    let reach = (end - start).abs();
    let is_strained = |cell: &usize| {
        let [[low, _], [high, _]] = crate::element::bounds(mesh.cells[*cell].iter().map(|&node| [angle(node); 2]));
        low < reach && high > -reach && high - low < PI
    };
    let cells: Vec<usize> = pipe.cells.iter().copied().filter(is_strained).collect();
    let slices = slices(model, pipe, station, &cells, reach);

    // The virtual displacements of a node. Thrust is positive in compression, and the moment with the bore in tension.
    let virtual_motions = |node: usize| {
        let radial = [mesh.nodes[node][0] - pipe.centre[0], mesh.nodes[node][1] - pipe.centre[1]];
        slices.iter().fold([[0.0; 2]; 2], |[extension, curvature], slice| {
            let passed = (0.5 + (angle(node) - slice.angle) * SLICES as f64 / (2.0 * reach)).clamp(0.0, 1.0);
            let (weight, [x, y]) = (-slice.weight * passed, slice.outward);
            let turned = [radial[1] - slice.radius * y, slice.radius * x - radial[0]];
            [combine(&[1.0, weight], &[extension, [y, -x]]), combine(&[1.0, weight], &[curvature, turned])]
        })
    };
    let mut weights = StressWeights::new();
    for cell in cells {
        let motions: Vec<[Point; 2]> = mesh.cells[cell].iter().map(|&node| virtual_motions(node)).collect();
        for (index, point) in model.rule(cell).points.iter().enumerate() {
            let (inverse, jacobian) = mesh.element(cell).inverse_mapping(&point.derivatives);
            let virtual_strain = |which: usize| {
                let nodal: Vec<Point> = motions.iter().map(|motion| motion[which]).collect();
                let natural = point.derivatives.map(|weights| combine(&weights, &nodal));
                let [by_x, by_y] = inverse.map(|row| combine(&row, &natural));
                [by_x[0], by_y[1], by_x[1] + by_y[0]].map(|strain| strain * point.weight * jacobian)
            };
            weights.insert((cell, index), [virtual_strain(0), virtual_strain(1)]);
        }
    }
    Some(weights)
}
