//! Filling the borders with elements.

use std::f64::consts::FRAC_PI_2;

use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation};

use super::borders::Borders;
use super::filling::{Filling, unordered};
use super::lattice::Lattice;
use super::panels::Panel;
use super::plan::Plan;
use super::points::{InnerPoints, position};
use super::{Drawing, Zone, walls};
use crate::element::{Point, angle_between, between, combine, difference};

/// Two triangles are paired if no corner of theirs is then further than this from square, in radians. The 8-node
/// element is the less accurate of the two when it is far from a parallelogram.
const MOST_SKEW: f64 = 0.35;

const SMOOTHING_ROUNDS: usize = 3;

/// The places where borders cross once they are divided into straight sides.
type Clashes = Vec<Point>;

type Delaunay = ConstrainedDelaunayTriangulation<Point2<f64>>;

pub(super) fn fill(
    drawing: &Drawing,
    plan: &Plan,
    panels: &[Panel],
    borders: &Borders,
    lattice: &Lattice,
) -> Result<Filling, Clashes> {
    let mut filling = Filling::within(drawing, plan, borders);
    let on_borders = filling.front.clone();
    walls::add_walls(plan, panels, borders, &mut filling);
    let rungs = filling.front.keys().filter(|ends| !on_borders.contains_key(*ends));
    let rungs: Vec<[Point; 2]> = rungs.map(|ends| ends.map(|node| filling.nodes[node])).collect();
    let mut inner = InnerPoints::new(plan, borders, &rungs, lattice);
    let mut triangles = filling.triangulate(&inner.points)?;
    if inner.is_loose.contains(&true) {
        filling.smooth(&mut inner, &triangles);
        triangles = filling.triangulate(&inner.points)?;
    }
    filling.nodes.extend(inner.points);
    filling.add_paired(triangles);
    Ok(filling)
}

impl Filling {
    /// The triangles within the front. The `inner` points are numbered after the nodes.
    fn triangulate(&self, inner: &[Point]) -> Result<Vec<(Zone, [usize; 3])>, Clashes> {
        let on_front = crate::numeric::sorted_set(self.front.keys().flatten().copied());
        let numbers: Vec<usize> = on_front.iter().copied().chain((self.nodes.len()..).take(inner.len())).collect();
        let points: Vec<Point> = on_front.iter().map(|&node| self.nodes[node]).chain(inner.iter().copied()).collect();
        let local = |node: usize| on_front.partition_point(|&known| known < node);
        let sides = crate::numeric::sorted_set(self.front.keys().map(|&ends| unordered(ends).map(local)));
        // Sides that are loaded together with the points are now and then lost, where many points are in line.
        let loaded = Delaunay::bulk_load_cdt(points.iter().copied().map(position).collect(), Vec::new());
        let mut delaunay = loaded.ok().filter(|loaded| loaded.num_vertices() == points.len()).ok_or(Clashes::new())?;
        let mut clashes = Clashes::new();
        for [start, end] in sides {
            let [from, to] = [start, end].map(FixedVertexHandle::from_index);
            if delaunay.try_add_constraint(from, to).is_empty() {
                clashes.push(between(points[start], points[end], 0.5));
            }
        }
        if !clashes.is_empty() {
            return Err(clashes);
        }
        let zones = self.flood(&delaunay, &numbers)?;
        let triangles = delaunay
            .inner_faces()
            .filter_map(|face| Some((zones[face.index()]?, face.vertices().map(|vertex| numbers[vertex.index()]))));
        Ok(triangles.collect())
    }

    /// The zone of each face, spread from the front. `numbers` has the node of each vertex.
    fn flood(&self, delaunay: &Delaunay, numbers: &[usize]) -> Result<Vec<Option<Zone>>, Clashes> {
        let mut zones = vec![None; delaunay.num_all_faces()];
        let on_front = delaunay
            .directed_edges()
            .filter(|edge| edge.is_constraint_edge())
            .filter_map(|edge| Some((edge, *self.front.get(&edge.vertices().map(|vertex| numbers[vertex.index()]))?)));
        let mut waiting: Vec<_> = on_front.collect();
        // A vertex that lies on a side would have cut it in two.
        if waiting.len() != self.front.len() {
            let found = waiting.iter().map(|(edge, _)| edge.vertices().map(|vertex| numbers[vertex.index()]));
            let found = crate::numeric::sorted_set(found);
            let lost = self.front.keys().filter(|ends| found.binary_search(ends).is_err());
            return Err(lost.map(|&ends| self.middle(ends)).collect());
        }
        while let Some((edge, zone)) = waiting.pop() {
            let known = zones[edge.face().index()].replace(zone);
            let Some(face) = edge.face().as_inner().filter(|_| known.is_none_or(|known| known == zone)) else {
                return Err(vec![edge.center().into()]);
            };
            let open_edges = face.adjacent_edges().into_iter().filter(|edge| !edge.is_constraint_edge());
            waiting.extend(open_edges.filter(|_| known.is_none()).map(|edge| (edge.rev(), zone)));
        }
        Ok(zones)
    }

    /// Moves each loose point toward the mean of its neighbours.
    fn smooth(&self, inner: &mut InnerPoints, triangles: &[(Zone, [usize; 3])]) {
        for _ in 0..SMOOTHING_ROUNDS {
            let at =
                |node: usize| self.nodes.get(node).copied().unwrap_or_else(|| inner.points[node - self.nodes.len()]);
            let mut sums = vec![([0.0; 2], 0.0); inner.points.len()];
            for &(_, [a, b, c]) in triangles {
                for (own, next) in [(a, b), (b, c), (c, a)] {
                    let Some((sum, count)) = own.checked_sub(self.nodes.len()).map(|index| &mut sums[index]) else {
                        continue;
                    };
                    *sum = combine(&[1.0; 2], &[*sum, at(next)]);
                    *count += 1.0;
                }
            }
            for (index, (sum, count)) in sums.into_iter().enumerate() {
                if inner.is_loose[index] && count > 0.0 {
                    inner.shift(index, between(inner.points[index], sum.map(|part| part / count), 0.6));
                }
            }
        }
    }

    /// How far the worst corner of a quadrilateral is from square.
    fn skew(&self, corners: [usize; 4]) -> f64 {
        let side = |index: usize| difference(self.nodes[corners[(index + 1) % 4]], self.nodes[corners[index % 4]]);
        (0..4).map(|index| (angle_between(side(index), side(index + 1)) - FRAC_PI_2).abs()).fold(0.0, f64::max)
    }

    /// Adds the triangles, with the squarest pairs of them joined.
    fn add_paired(&mut self, triangles: Vec<(Zone, [usize; 3])>) {
        let mut sides = Vec::with_capacity(3 * triangles.len());
        for (index, &(_, [a, b, c])) in triangles.iter().enumerate() {
            sides.extend(
                [[a, b, c], [b, c, a], [c, a, b]].map(|turned| (unordered([turned[0], turned[1]]), index, turned)),
            );
        }
        sides.sort_unstable();
        let mut pairs = Vec::new();
        for shared in sides.chunk_by(|a, b| a.0 == b.0) {
            let [(_, first, [start, end, apex]), (_, second, [_, _, other_apex])] = *shared else { continue };
            let corners = [start, other_apex, end, apex];
            let skew = self.skew(corners);
            if skew < MOST_SKEW && !self.front.contains_key(&[start, end]) {
                pairs.push((skew, [first, second], corners));
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_paired = vec![false; triangles.len()];
        for (_, [first, second], corners) in pairs {
            if !is_paired[first] && !is_paired[second] {
                (is_paired[first], is_paired[second]) = (true, true);
                self.elements.push((triangles[first].0, corners.into()));
            }
        }
        let single = triangles.into_iter().zip(is_paired).filter(|(_, is_paired)| !is_paired);
        self.elements.extend(single.map(|((zone, corners), _)| (zone, corners.into())));
    }
}
