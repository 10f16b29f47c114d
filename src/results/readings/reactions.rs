//! `reactions.csv`: the force that each support and each driven boundary puts on the model.
//!
//! Where two boundaries hold one node in the same direction, its reaction is the sum of their two tractions. Each takes
//! what the stress beside it accounts for, and the little that is left goes by how squarely it faces that direction.

use std::collections::BTreeMap;

use super::sample::Sampler;
use crate::analysis::Analysis;
use crate::element::{Point, dot};
use crate::mesh::{Location, Side};
use crate::model::{Action, Model, NodeSet, Quantity, SupportKind};
use crate::numeric::sorted_set;

/// One side of a boundary, at a node that another boundary holds too.
struct Face {
    boundary: usize,
    at_node: Sampler,
    /// ∫ N n ds, with n pointing into the element.
    area: Point,
}

impl Face {
    /// The force on the node along an axis, by the stress there.
    fn force(&self, analysis: &Analysis, axis: usize) -> f64 {
        let stress = |component: usize| self.at_node.read(analysis, Quantity::Stress(component));
        -dot([stress(axis), stress(3)], [self.area[axis], self.area[1 - axis]])
    }

    /// Its claim to what the stresses leave over. A side along the axis has one only beside others that are so too.
    fn weight(&self, axis: usize) -> f64 {
        self.area[axis].abs() + 1e-9 * self.area[1 - axis].abs()
    }
}

/// Whose the reaction of one unknown is.
enum Owners {
    /// In equal shares.
    Boundaries(Vec<usize>),
    Faces(Vec<Face>),
}

pub(crate) struct Reactions {
    names: Vec<String>,
    /// From each stage on that drives a boundary, the unknowns that are held and their owners.
    owners: Vec<(usize, Vec<(usize, Owners)>)>,
    /// Along x and along y for each name.
    values: Vec<f64>,
}

/// A set of nodes that is held along some axes, from some stage on.
struct Claim<'a> {
    set: &'a NodeSet,
    axes: [bool; 2],
    /// The stage from which it is driven; `None` for a support.
    driven_from: Option<usize>,
}

fn claims(model: &Model) -> Vec<Claim<'_>> {
    let mut claims = Vec::new();
    for support in &model.supports {
        let axes = if let SupportKind::Fixed(axes) = support.kind { axes } else { [true; 2] };
        claims.push(Claim { set: &support.set, axes, driven_from: None });
    }
    for (index, stage) in model.stages.iter().enumerate() {
        for load in &stage.loads {
            let Action::Motion { sets, axis, .. } = &load.action else { continue };
            claims.extend(sets.iter().map(|set| Claim {
                set,
                axes: [*axis == 0, *axis == 1],
                driven_from: Some(index),
            }));
        }
    }
    claims
}

impl Reactions {
    pub fn new(model: &Model) -> Reactions {
        let claims = claims(model);
        let mut names: Vec<String> = Vec::new();
        for claim in &claims {
            if !names.contains(&claim.set.name) {
                names.push(claim.set.name.clone());
            }
        }
        let stages = sorted_set(claims.iter().map(|claim| claim.driven_from.unwrap_or(0)));
        let owners = stages.into_iter().map(|stage| (stage, owners_in(model, stage, &claims, &names))).collect();
        Reactions { values: vec![0.0; 2 * names.len()], names, owners }
    }

    pub fn columns(&self) -> impl Iterator<Item = String> {
        let forces = self.names.iter().flat_map(|name| [format!("{name}.fx"), format!("{name}.fy")]);
        ["time".to_owned()].into_iter().chain(forces)
    }

    /// All but the time.
    pub fn values(&mut self, analysis: &Analysis) -> impl Iterator<Item = f64> {
        self.values.fill(0.0);
        let current = self.owners.iter().rfind(|(stage, _)| *stage <= analysis.instant.stage);
        for (unknown, owners) in current.into_iter().flat_map(|(_, owners)| owners) {
            let (axis, mut left_over) = (unknown % 2, analysis.reactions[*unknown]);
            match owners {
                Owners::Boundaries(boundaries) => {
                    for boundary in boundaries {
                        self.values[2 * boundary + axis] += left_over / boundaries.len() as f64;
                    }
                }
                Owners::Faces(faces) => {
                    for face in faces {
                        let force = face.force(analysis, axis);
                        self.values[2 * face.boundary + axis] += force;
                        left_over -= force;
                    }
                    let total: f64 = faces.iter().map(|face| face.weight(axis)).sum();
                    for face in faces {
                        self.values[2 * face.boundary + axis] += left_over * face.weight(axis) / total;
                    }
                }
            }
        }
        self.values.iter().copied()
    }
}

fn owners_in(model: &Model, stage: usize, claims: &[Claim], names: &[String]) -> Vec<(usize, Owners)> {
    let mut claimants: BTreeMap<usize, Vec<&Claim>> = BTreeMap::new();
    for claim in claims.iter().filter(|claim| claim.driven_from.is_none_or(|from| from <= stage)) {
        for axis in (0..2).filter(|&axis| claim.axes[axis]) {
            claim.set.nodes.iter().for_each(|node| claimants.entry(2 * node + axis).or_default().push(claim));
        }
    }
    let faces = SidesAtNodes::new(model, names);
    let owners = |(unknown, mut claims): (usize, Vec<&Claim>)| {
        // A driven boundary overrides a support.
        if claims.iter().any(|claim| claim.driven_from.is_some()) {
            claims.retain(|claim| claim.driven_from.is_some());
        }
        let index = |claim: &&Claim| names.iter().take_while(|name| **name != claim.set.name).count();
        let boundaries = sorted_set(claims.iter().map(index));
        let lines: Vec<usize> = boundaries.iter().copied().filter(|&name| faces.has(name, unknown / 2)).collect();
        let owners = match lines.len() {
            // Among points and whole regions, the one that is named most narrowly.
            0 => {
                let fewest = claims.iter().map(|claim| claim.set.nodes.len()).min();
                claims.retain(|claim| Some(claim.set.nodes.len()) == fewest);
                Owners::Boundaries(sorted_set(claims.iter().map(index)))
            }
            1 => Owners::Boundaries(lines),
            _ => faces.share(model, &lines, unknown / 2),
        };
        (unknown, owners)
    };
    claimants.into_iter().map(owners).collect()
}

/// By a name's index and a node, the sides of that boundary there, each with the node's place on it.
struct SidesAtNodes(BTreeMap<[usize; 2], Vec<(Side, usize)>>);

impl SidesAtNodes {
    fn new(model: &Model, names: &[String]) -> SidesAtNodes {
        let mesh = &model.mesh;
        let mut sides: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for boundary in &mesh.boundaries {
            let Some(name) = names.iter().position(|name| *name == boundary.name) else { continue };
            for &side in boundary.sides.iter().chain(&boundary.far_sides).filter(|&&side| mesh.edge(side).chord() > 0.0)
            {
                for (place, node) in mesh.side_nodes(side).into_iter().enumerate() {
                    sides.entry([name, node]).or_default().push((side, place));
                }
            }
        }
        SidesAtNodes(sides)
    }

    fn has(&self, name: usize, node: usize) -> bool {
        self.0.contains_key(&[name, node])
    }

    /// Between several `boundaries` that have sides at a node.
    fn share(&self, model: &Model, boundaries: &[usize], node: usize) -> Owners {
        let sides = || boundaries.iter().flat_map(|&name| self.0[&[name, node]].iter().map(move |&side| (name, side)));
        let face = |(boundary, (side, place)): (usize, (Side, usize))| {
            let shape = model.mesh.cells[side.cell].shape;
            let location = Location { cell: side.cell, natural: shape.nodes()[shape.side(side.side)[place]] };
            // A side that two of the names share has one traction between them.
            let names = sides().filter(|(_, other)| other.0 == side).count() as f64;
            let area = model.mesh.edge(side).pressure_forces()[place].map(|part| part / names);
            Face { boundary, at_node: Sampler::new(model, &[location]), area }
        };
        Owners::Faces(sides().map(face).collect())
    }
}
