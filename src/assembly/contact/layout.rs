//! Where the springs are, and how stiff. Checkpoints rely on their order.

use std::collections::BTreeMap;

use super::link::Link;
use super::spring::{Spring, SpringState, SpringTrial};
use crate::assembly::StiffnessScales;
use crate::element::{between, dot};
use crate::mesh::Side;
use crate::model::Model;

/// The springs are this many times as stiff as the softer element beside them, in compression and in shear, so they
/// add that share of one element's compliance. Stiffer springs would gain little.
const PENALTY: f64 = 30.0;

/// Sides that meet at a node with normals closer than this cosine share one spring; at a sharper corner each has its own.
pub(super) const SMOOTH_CORNER: f64 = 0.8;

/// Two sides that face each other.
pub(super) struct Face {
    pub interface: usize,
    pub sides: [Side; 2],
    pub nodes: [[usize; 3]; 2],
    /// At the nodes of the second side. There is none where the two have a node in common.
    springs: [Option<usize>; 3],
}

impl Face {
    /// At the nodes of the first side or of the second.
    pub fn springs_of(&self, which: usize) -> [Option<usize>; 3] {
        let [start, end, middle] = self.springs;
        if which == 0 { [end, start, middle] } else { self.springs }
    }
}

pub(super) fn springs(model: &Model, scales: &StiffnessScales) -> (Vec<Spring>, Vec<Face>) {
    let mesh = &model.mesh;
    let mut springs: Vec<Spring> = Vec::new();
    let mut faces = Vec::new();
    for (index, interface) in model.interfaces.iter().enumerate() {
        let mut known: BTreeMap<[usize; 2], usize> = BTreeMap::new();
        for &[near, far] in &interface.faces {
            let (edge, [start, end, middle]) = (mesh.edge(far), mesh.side_nodes(near));
            let side_length: f64 = edge.tributary_lengths().iter().sum();
            let thickness = |side: Side| mesh.element(side.cell).area() / side_length;
            let element_stiffness = |side: Side| {
                let elasticity = scales.elasticity(model, side.cell);
                [elasticity.constrained(), elasticity.shear()].map(|modulus| modulus / thickness(side))
            };
            let [near_stiffness, far_stiffness] = [near, far].map(element_stiffness);
            let stiffness = [0, 1].map(|axis| PENALTY * near_stiffness[axis].min(far_stiffness[axis]));
            let softer = if near_stiffness[0] < far_stiffness[0] { near } else { far };
            let mass = model.material_of(softer.cell).density * thickness(softer);
            let transit_time = (mass / element_stiffness(softer)[0]).sqrt();
            // With ∫ Nᵢ n ds for each spring's length and normal, a uniform pressure passes through exactly.
            let twins = [end, start, middle].into_iter().zip(mesh.side_nodes(far));
            let mut own_springs = [None; 3];
            for ((nodes, area), own) in twins.zip(edge.pressure_forces()).zip(&mut own_springs) {
                let (nodes, length) = ([nodes.0, nodes.1], area[0].hypot(area[1]));
                let normal = area.map(|part| part / length);
                match known.get(&nodes).map(|&index| &mut springs[index]) {
                    _ if nodes[0] == nodes[1] || length == 0.0 => continue,
                    Some(spring) if dot(spring.link.normal, normal) > SMOOTH_CORNER => {
                        let sum = [0, 1].map(|axis| spring.length * spring.link.normal[axis] + area[axis]);
                        let share = length / (spring.length + length);
                        spring.stiffness = between(spring.stiffness, stiffness, share);
                        spring.transit_time += share * (transit_time - spring.transit_time);
                        spring.faces.push(([near.cell, far.cell], sum[0].hypot(sum[1]) - spring.length));
                        spring.length = sum[0].hypot(sum[1]);
                        spring.link.normal = sum.map(|part| part / spring.length);
                        spring.side_length = spring.side_length.max(side_length);
                    }
                    _ => {
                        known.insert(nodes, springs.len());
                        springs.push(Spring {
                            nodes,
                            cells: [near.cell, far.cell],
                            link: Link::between_twins(nodes, normal),
                            bias: 0.0,
                            length,
                            faces: vec![([near.cell, far.cell], length)],
                            side_length,
                            transit_time,
                            stiffness,
                            friction: interface.friction,
                            adhesion: interface.adhesion,
                            pore_pressure: 0.0,
                            gap: interface.gap,
                            committed: SpringState::default(),
                            trial: SpringTrial::default(),
                        });
                    }
                }
                *own = known.get(&nodes).copied();
            }
            let nodes = [near, far].map(|side| mesh.side_nodes(side));
            faces.push(Face { interface: index, sides: [near, far], nodes, springs: own_springs });
        }
    }
    (springs, faces)
}
