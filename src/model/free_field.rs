//! Level ground with no structure, beside a `free-field` side, as a model of its own.
//!
//! It is one element wide, and so wide that its own free sides do nothing. It has the layers of the side that it
//! stands beside, and whatever holds and loads the base and the surface at the ends of that side.

use super::node_set::NodeSet;
use super::{Action, Beyond, Front, Load, MassMatrix, Model, NodalForce, Solver, Stage, Support, SupportKind};
use crate::element::combine;
use crate::error::{Error, Result};
use crate::mesh::{Mesh, Side, generate};

/// Its width over its height. What its sides leave out is about the inverse of this.
const ASPECT: f64 = 1e5;

pub(crate) struct FreeField {
    pub name: String,
    pub column: Model,
    /// The model's side beside each cell of the column, from the base up.
    pub sides: Vec<Side>,
    /// The x of their outward normal.
    pub outward: f64,
}

/// What the column copies of a model.
struct Original<'a> {
    model: &'a Model,
    sides: &'a [Side],
    /// The model's sides of the base and of the surface that meet the free-field side.
    ends: [Side; 2],
    mesh: &'a Mesh,
}

/// The ground beside each free-field side.
pub(super) fn beside_each_side(model: &Model) -> Result<Vec<FreeField>> {
    let fields = model.supports.iter().filter_map(|support| match (&support.kind, support.beyond) {
        (SupportKind::Absorbing(sides), Beyond::FreeField) => {
            Some(FreeField::beside(model, &support.set.name, sides).map_err(|error| error.at(&support.place)))
        }
        _ => None,
    });
    fields.collect()
}

impl FreeField {
    /// `sides` are those of one boundary.
    fn beside(model: &Model, name: &str, sides: &[Side]) -> Result<FreeField> {
        let refuse = |why: &str| {
            Error::input(format!("\"{name}\" cannot be a free-field side: {why}"))
                .note("it must be one vertical line from the base to the surface; else use type = \"absorbing\"")
        };
        let (mesh, mut sides) = (&model.mesh, sides.to_vec());
        sides.sort_by(|a, b| mesh.edge(*a).0[2][1].total_cmp(&mesh.edge(*b).0[2][1]));
        let outward = -mesh.edge(sides[0]).node_normals()[2][0].signum();
        if sides.iter().flat_map(|&side| mesh.edge(side).node_normals()).any(|inward| inward[0] * outward > -0.9999) {
            return Err(refuse("it is not vertical"));
        }
        let rising: Vec<[usize; 3]> = sides.iter().map(|&side| upward(mesh, side, outward)).collect();
        if rising.windows(2).any(|pair| pair[0][1] != pair[1][0]) {
            return Err(refuse("a gap or an interface cuts it"));
        }
        let outer_sides = mesh.outer_sides();
        let end_at = |node: usize, inward_y: f64| {
            let meets = |side: &&Side| {
                mesh.side_nodes(**side).contains(&node) && mesh.edge(**side).node_normals()[2][1] * inward_y > 0.5
            };
            outer_sides.iter().find(meets).copied().ok_or_else(|| refuse("it ends part of the way up the mesh"))
        };
        let ends = [end_at(rising[0][0], 1.0)?, end_at(rising[rising.len() - 1][1], -1.0)?];
        let column_mesh = column_mesh(mesh, &sides, &rising)?;
        let column = Original { model, sides: &sides, ends, mesh: &column_mesh }.column();
        Ok(FreeField { name: name.to_owned(), column, sides, outward })
    }

    /// The column's nodes at the levels of the start, the end and the middle of a side.
    pub fn nodes_beside(&self, cell: usize) -> [usize; 3] {
        self.column.mesh.side_nodes(Side { cell, side: if self.outward > 0.0 { RIGHT } else { LEFT } })
    }
}

/// The sides of the column's cells.
const BOTTOM: usize = 0;
const RIGHT: usize = 1;
const TOP: usize = 2;
const LEFT: usize = 3;

/// The lower, the upper and the middle node of a side.
fn upward(mesh: &Mesh, side: Side, outward: f64) -> [usize; 3] {
    let [start, end, middle] = mesh.side_nodes(side);
    if outward > 0.0 { [start, end, middle] } else { [end, start, middle] }
}

fn column_mesh(mesh: &Mesh, sides: &[Side], rising: &[[usize; 3]]) -> Result<Mesh> {
    let nodes = rising.iter().flat_map(|&[lower, _, middle]| [lower, middle]).chain([rising[rising.len() - 1][1]]);
    let levels: Vec<f64> = nodes.map(|node| mesh.nodes[node][1]).collect();
    let (rows, width) = (levels.len() - 1, ASPECT * (levels[levels.len() - 1] - levels[0]));
    let mut column = generate::rectangle(1.0, rows as f64, 1, sides.len())?;
    column.nodes.iter_mut().for_each(|[x, y]| (*x, *y) = (*x * width, levels[(*y + rows as f64).round() as usize]));
    column.labels = sides.iter().map(|side| mesh.labels[side.cell]).collect();
    Ok(column)
}

impl Original<'_> {
    /// Each end of the model's side, with the column's side that stands for it.
    fn ends(&self) -> [(Side, Side); 2] {
        [(self.ends[0], Side { cell: 0, side: BOTTOM }), (self.ends[1], Side { cell: self.sides.len() - 1, side: TOP })]
    }

    fn end_sides(&self, among: &[Side]) -> Vec<Side> {
        self.ends().into_iter().filter(|(own, _)| among.contains(own)).map(|(_, copy)| copy).collect()
    }

    /// The nodes that stand for a set: of each end and of each cell that is wholly in it.
    fn node_set(&self, set: &NodeSet) -> NodeSet {
        let has = |nodes: &[usize]| nodes.iter().all(|node| set.nodes.binary_search(node).is_ok());
        // A corner may have been left to another boundary that is driven too.
        let ends = self.ends().into_iter().filter(|(own, _)| has(&self.model.mesh.side_nodes(*own)[2..]));
        let cells = (0..self.sides.len()).filter(|&cell| has(&self.model.mesh.cells[self.sides[cell].cell]));
        let nodes = ends
            .flat_map(|(_, copy)| self.mesh.side_nodes(copy))
            .chain(cells.flat_map(|cell| self.mesh.cells[cell].to_vec()));
        NodeSet { name: set.name.clone(), nodes: crate::numeric::sorted_set(nodes) }
    }

    fn supports(&self) -> Vec<Support> {
        let copies = self.model.supports.iter().map(|support| {
            let kind = match &support.kind {
                SupportKind::Fixed(axes) => SupportKind::Fixed(*axes),
                SupportKind::Absorbing(sides) => SupportKind::Absorbing(self.end_sides(sides)),
            };
            Support { set: self.node_set(&support.set), kind, beyond: support.beyond, place: support.place.clone() }
        });
        // The model's sides are held in static stages, so its base may slide. An absorbing support with no sides holds
        // the column in just those.
        let base = NodeSet { name: "base".into(), nodes: self.mesh.side_nodes(self.ends()[0].1).to_vec() };
        let place = self.model.supports[0].place.clone();
        let rest = Support { set: base, kind: SupportKind::Absorbing(Vec::new()), beyond: Beyond::Elastic, place };
        copies.filter(|support| !support.set.nodes.is_empty()).chain([rest]).collect()
    }

    /// The nodal forces of a traction that is even over an end; none for a force at a point.
    fn traction(&self, forces: &[NodalForce]) -> Vec<NodalForce> {
        let on = |node: usize| {
            let here = forces.iter().filter(|nodal| nodal.node == node);
            here.fold([0.0; 2], |sum, nodal| combine(&[1.0; 2], &[sum, nodal.force]))
        };
        let of_end = |(own, copy): (Side, Side)| {
            let (nodes, lengths) = (self.model.mesh.side_nodes(own), self.model.mesh.edge(own).tributary_lengths());
            let tractions = [0, 1, 2].map(|place| on(nodes[place]).map(|force| force / lengths[place]));
            let size = tractions[2][0].hypot(tractions[2][1]);
            let is_even =
                tractions[..2].iter().any(|&corner| crate::element::distance(corner, tractions[2]) < 1e-6 * size);
            let shares = self.mesh.side_nodes(copy).into_iter().zip(self.mesh.edge(copy).tributary_lengths());
            shares.filter(move |_| is_even).map(move |(node, length)| NodalForce {
                node,
                cell: Some(copy.cell),
                force: tractions[2].map(|part| part * length),
            })
        };
        self.ends().into_iter().flat_map(of_end).collect()
    }

    fn action(&self, action: &Action) -> Action {
        match *action {
            Action::Pressure { ref sides, value, front } => {
                // A front reaches the whole column at the moment when it reaches the side.
                let at_once = front.map(|Front { origin, speed }| {
                    const INSTANT: f64 = 1e30;
                    let delay = (self.model.mesh.edge(self.sides[0]).0[0][0] - origin) / speed;
                    Front { origin: -delay * INSTANT, speed: INSTANT }
                });
                Action::Pressure { sides: self.end_sides(sides), value, front: at_once }
            }
            Action::Forces(ref forces) => Action::Forces(self.traction(forces)),
            Action::Motion { ref sets, axis, value, is_velocity } => {
                Action::Motion { sets: sets.iter().map(|set| self.node_set(set)).collect(), axis, value, is_velocity }
            }
            Action::BaseAcceleration { axis, value } => Action::BaseAcceleration { axis, value },
        }
    }

    fn stage(&self, stage: &Stage) -> Stage {
        let load = |load: &Load| Load { action: self.action(&load.action), ..load.clone() };
        Stage { loads: stage.loads.iter().map(load).collect(), ..stage.clone() }
    }

    fn column(&self) -> Model {
        let model = self.model;
        let tank_walls = model.tank_walls.clone().map(|mut walls| {
            let is_between = |cell: &usize| walls.cells.binary_search(&self.sides[*cell].cell).is_ok();
            walls.cells = (0..self.sides.len()).filter(is_between).collect();
            walls
        });
        let cells: Vec<usize> = self.sides.iter().map(|side| side.cell).collect();
        Model {
            supports: self.supports(),
            tank_walls,
            // Only so does a row of flat elements stay level.
            solver: Solver {
                hourglass_control: true,
                mass: MassMatrix::Consistent,
                imperfection: None,
                ..model.solver
            },
            stages: model.stages.iter().map(|stage| self.stage(stage)).collect(),
            construction: model.construction.of_cells(cells.iter().copied()),
            ..model.with_cells(self.mesh.clone(), &cells)
        }
    }
}
