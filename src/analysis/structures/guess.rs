//! Which parts look like structures, by their stiffness and their shape.

use super::parts::{Outline, Parts};
use crate::mesh::Partition;

/// A body this many times as stiff as all that it touches is a structure, unless it lies as rock does.
const STRUCTURE_CONTRAST: f64 = 10.0;

/// Ground this many times as stiff as a neighbour could be mistaken for a structure, and so is named in the note.
const DOUBTFUL_CONTRAST: f64 = 5.0;

pub(super) struct Guess<'a> {
    parts: &'a Parts,
    /// Of the mesh.
    width: f64,
    /// For each part, whether it belongs to a layer, which a trench or a wall may cut in two.
    is_in_layer: Vec<bool>,
}

impl<'a> Guess<'a> {
    pub fn new(parts: &'a Parts, width: f64) -> Guess<'a> {
        let kinds = parts.parts.iter().map(|part| part.kind + 1).max().unwrap_or(0);
        let (mut outlines, mut covered) = (vec![Outline::EMPTY; kinds], vec![0.0; kinds]);
        for part in &parts.parts {
            outlines[part.kind].include(&part.outline);
            covered[part.kind] += part.outline.width();
        }
        let is_layer = |kind: usize| outlines[kind].width() > 0.999 * width && covered[kind] > 0.5 * width;
        Guess { parts, width, is_in_layer: parts.parts.iter().map(|part| is_layer(part.kind)).collect() }
    }

    /// Whether a body spans the mesh, or is a solid and squat mass over a good share of its base.
    fn lies_as_rock(&self, body: &Outline) -> bool {
        let is_solid = body.area > 0.4 * body.width() * body.height() && body.roof < 0.25 * body.width();
        let is_squat = body.area <= 2.0 * body.footprint.powi(2);
        body.width() > 0.999 * self.width || (is_solid && is_squat && body.footprint > 0.19 * self.width)
    }

    fn is_stratum(&self, part: usize) -> bool {
        self.is_in_layer[part] || self.lies_as_rock(&self.parts.parts[part].outline)
    }

    /// For each part, whether it belongs to a body far stiffer than all round it. The parts of a body, such as a steel
    /// liner and its concrete, differ among themselves by less than that.
    pub fn stiff_bodies(&self) -> Vec<bool> {
        let Parts { parts, touching, .. } = self.parts;
        let mut levels: Vec<f64> = parts.iter().map(|part| part.stiffness).collect();
        levels.sort_by(|a, b| b.total_cmp(a));
        levels.dedup();
        let mut is_structure = vec![false; parts.len()];
        let mut partition = Partition::new(parts.len());
        for level in levels {
            let is_stiff = |part: usize| parts[part].stiffness >= level;
            for &[near, far] in touching.iter().filter(|[near, far]| is_stiff(*near) && is_stiff(*far)) {
                partition.join(near, far);
            }
            let mut bodies = vec![Body::EMPTY; parts.len()];
            for (index, part) in parts.iter().enumerate().filter(|(index, _)| is_stiff(*index)) {
                let body = &mut bodies[partition.find(index)];
                body.outline.include(&part.outline);
                body.stiffest = body.stiffest.max(part.stiffness);
                body.has_layer |= self.is_in_layer[index];
            }
            for &[near, far] in touching.iter().filter(|[near, far]| is_stiff(*near) && !is_stiff(*far)) {
                let body = &mut bodies[partition.find(near)];
                body.stiffest_neighbour = body.stiffest_neighbour.max(parts[far].stiffness);
            }
            for part in (0..parts.len()).filter(|&part| is_stiff(part)) {
                let body = &bodies[partition.find(part)];
                is_structure[part] |= body.stands_out(level) && !body.has_layer && !self.lies_as_rock(&body.outline);
            }
        }
        is_structure
    }

    /// The stiff bodies, whatever lines a hollow, and what is built on rock; but no soil.
    pub fn by_shape(&self) -> Vec<bool> {
        let parts = &self.parts.parts;
        let is_structure = |(part, is_stiff_body): (usize, bool)| {
            !parts[part].is_soil && (is_stiff_body || self.is_lining(part) || self.is_built_on_rock(part))
        };
        self.stiff_bodies().into_iter().enumerate().map(is_structure).collect()
    }

    fn neighbours(&self, part: usize) -> impl Iterator<Item = usize> {
        let touching = &self.parts.touching;
        let first = touching.partition_point(|pair| pair[0] < part);
        touching[first..].iter().take_while(move |pair| pair[0] == part).map(|pair| pair[1])
    }

    /// A part's stiffness over that of each neighbour.
    fn contrasts(&self, part: usize) -> impl Iterator<Item = (usize, f64)> {
        let parts = &self.parts.parts;
        self.neighbours(part).map(move |other| (other, parts[part].stiffness / parts[other].stiffness))
    }

    fn is_lining(&self, part: usize) -> bool {
        let outline = &self.parts.parts[part].outline;
        outline.roof >= 0.5 * outline.width() && !self.is_stratum(part) && self.neighbours(part).next().is_some()
    }

    /// It is far stiffer than some ground beside it, and stiffer than the stratum that keeps it from standing out.
    fn is_built_on_rock(&self, part: usize) -> bool {
        let is_no_bar = |(other, contrast): (usize, f64)| {
            if self.is_stratum(other) { contrast > 1.0 } else { contrast > STRUCTURE_CONTRAST.recip() }
        };
        !self.is_stratum(part)
            && self.contrasts(part).any(|(_, contrast)| contrast >= STRUCTURE_CONTRAST)
            && self.contrasts(part).all(is_no_bar)
    }

    pub fn is_doubtful(&self, part: usize) -> bool {
        self.contrasts(part).any(|(_, contrast)| contrast >= DOUBTFUL_CONTRAST)
    }
}

/// Parts that touch, and are all at least as stiff as some level.
#[derive(Clone, Copy)]
struct Body {
    outline: Outline,
    stiffest: f64,
    stiffest_neighbour: f64,
    has_layer: bool,
}

impl Body {
    const EMPTY: Body = Body { outline: Outline::EMPTY, stiffest: 0.0, stiffest_neighbour: 0.0, has_layer: false };

    fn stands_out(&self, level: f64) -> bool {
        self.stiffest_neighbour > 0.0
            && level >= STRUCTURE_CONTRAST * self.stiffest_neighbour
            && self.stiffest < STRUCTURE_CONTRAST * level
    }
}
