//! Where the springs are, and how stiff. Checkpoints rely on their order.

use std::collections::BTreeMap;

use super::spring::{Spring, SpringState, SpringTrial};
use crate::assembly::StiffnessScales;
use crate::element::{between, dot};
use crate::mesh::Side;
use crate::model::Model;

/// The springs are this many times as stiff as the softer element beside them, in compression and in shear, so they
/// add that share of one element's compliance. Stiffer springs would gain little.
const PENALTY: f64 = 30.0;

/// Sides that meet at a node with normals closer than this cosine share one spring; at a sharper corner each has its own.
const SMOOTH_CORNER: f64 = 0.8;

pub(super) fn springs(model: &Model, scales: &StiffnessScales) -> Vec<Spring> {
    let mesh = &model.mesh;
    let mut springs: Vec<Spring> = Vec::new();
    for interface in &model.interfaces {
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
            for (nodes, area) in [end, start, middle].into_iter().zip(mesh.side_nodes(far)).zip(edge.pressure_forces())
            {
                let (nodes, length) = ([nodes.0, nodes.1], area[0].hypot(area[1]));
                let normal = area.map(|part| part / length);
                match known.get(&nodes).map(|&index| &mut springs[index]) {
                    _ if nodes[0] == nodes[1] || length == 0.0 => {}
                    Some(spring) if dot(spring.normal, normal) > SMOOTH_CORNER => {
                        let sum = [0, 1].map(|axis| spring.length * spring.normal[axis] + area[axis]);
                        let share = length / (spring.length + length);
                        spring.stiffness = between(spring.stiffness, stiffness, share);
                        spring.transit_time += share * (transit_time - spring.transit_time);
                        spring.faces.push(([near.cell, far.cell], sum[0].hypot(sum[1]) - spring.length));
                        spring.length = sum[0].hypot(sum[1]);
                        spring.normal = sum.map(|part| part / spring.length);
                        spring.side_length = spring.side_length.max(side_length);
                    }
                    _ => {
                        known.insert(nodes, springs.len());
                        springs.push(Spring {
                            nodes,
                            cells: [near.cell, far.cell],
                            normal,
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
            }
        }
    }
    springs
}
