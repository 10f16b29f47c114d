//! The mesh as parts: connected cells with the same constants, whatever their materials are named.

use crate::element::{Point, bounds};
use crate::mesh::{Partition, Side};
use crate::model::{Model, ModelMaterial};
use crate::numeric::sorted_set;

/// A material that cannot carry this much without being confined, in Pa, is a soil.
const STRONGEST_SOIL: f64 = 1e5;

/// The shape of some cells.
#[derive(Clone, Copy)]
pub(super) struct Outline {
    pub bounds: [Point; 2],
    pub area: f64,
    /// The width over which it rests on the base of the model.
    pub footprint: f64,
    /// The width over which it roofs a hollow.
    pub roof: f64,
}

impl Outline {
    pub const EMPTY: Outline =
        Outline { bounds: [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], area: 0.0, footprint: 0.0, roof: 0.0 };

    pub fn width(&self) -> f64 {
        self.bounds[1][0] - self.bounds[0][0]
    }

    pub fn height(&self) -> f64 {
        self.bounds[1][1] - self.bounds[0][1]
    }

    pub fn include(&mut self, other: &Outline) {
        let [low, high] = &mut self.bounds;
        for axis in 0..2 {
            low[axis] = low[axis].min(other.bounds[0][axis]);
            high[axis] = high[axis].max(other.bounds[1][axis]);
        }
        self.area += other.area;
        self.footprint += other.footprint;
        self.roof += other.roof;
    }
}

pub(super) struct Part {
    /// The first material that has its constants.
    pub kind: usize,
    /// Its shear modulus.
    pub stiffness: f64,
    /// It has next to no strength unless it is confined.
    pub is_soil: bool,
    pub outline: Outline,
}

pub(super) struct Parts {
    pub parts: Vec<Part>,
    /// For each cell, an index into `parts`.
    pub of_cell: Vec<usize>,
    /// Each two parts that are bonded or meet at an interface, in both orders.
    pub touching: Vec<[usize; 2]>,
}

fn is_soil(material: &ModelMaterial) -> bool {
    !material.law.admits([0.0, -STRONGEST_SOIL, 0.0, 0.0])
}

/// For each material, the first that has the same constants.
pub(super) fn kinds(model: &Model) -> Vec<usize> {
    let constants = |material: &ModelMaterial| (material.law.elasticity(), material.density, is_soil(material));
    let all: Vec<_> = model.materials.iter().map(constants).collect();
    all.iter().map(|own| all.iter().take_while(|other| *other != own).count()).collect()
}

impl Parts {
    pub fn of(model: &Model, kinds: &[usize]) -> Parts {
        let mesh = &model.mesh;
        let kind_of = |cell: usize| kinds[model.cell_materials[cell]];
        let neighbours = neighbours(model);
        let mut partition = Partition::new(mesh.cells.len());
        for &[near, far] in neighbours.iter().filter(|[near, far]| kind_of(*near) == kind_of(*far)) {
            partition.join(near, far);
        }
        let (mut parts, mut of_cell) = (Vec::new(), Vec::with_capacity(mesh.cells.len()));
        for cell in 0..mesh.cells.len() {
            let first = partition.find(cell);
            of_cell.push(if first == cell { parts.len() } else { of_cell[first] });
            if first == cell {
                let material = model.material_of(cell);
                let stiffness = material.law.elasticity().shear();
                parts.push(Part {
                    kind: kind_of(cell),
                    stiffness,
                    is_soil: is_soil(material),
                    outline: Outline::EMPTY,
                });
            }
            let element = mesh.element(cell);
            let own = Outline { bounds: element.bounds(), area: element.area(), ..Outline::EMPTY };
            parts[of_cell[cell]].outline.include(&own);
        }
        let pairs = neighbours.iter().map(|pair| pair.map(|cell| of_cell[cell])).filter(|[near, far]| near != far);
        let touching = sorted_set(pairs.flat_map(|[near, far]| [[near, far], [far, near]]));
        let mut parts = Parts { parts, of_cell, touching };
        parts.measure_undersides(model);
        parts
    }

    fn measure_undersides(&mut self, model: &Model) {
        let mesh = &model.mesh;
        let faces: Vec<Side> =
            sorted_set(model.interfaces.iter().flat_map(|interface| interface.faces.as_flattened()).copied());
        let supported = sorted_set(model.supports.iter().flat_map(|support| {
            let on_boundary = mesh.boundaries.iter().filter(|boundary| boundary.name == support.set.name);
            on_boundary.flat_map(|boundary| boundary.sides.iter().copied())
        }));
        let base = mesh.bounds()[0][1] + 1e-6 * mesh.size();
        for side in mesh.outer_sides().into_iter().filter(|side| faces.binary_search(side).is_err()) {
            let edge = mesh.edge(side);
            // Cells run anticlockwise, so only an underside runs toward +x.
            let width = (edge.0[1][0] - edge.0[0][0]).max(0.0);
            let outline = &mut self.parts[self.of_cell[side.cell]].outline;
            if bounds(edge.0)[1][1] <= base || supported.binary_search(&side).is_ok() {
                outline.footprint += width;
            } else {
                outline.roof += width;
            }
        }
    }
}

/// Each two cells that share a side, or face each other at an interface.
pub(in crate::analysis) fn neighbours(model: &Model) -> Vec<[usize; 2]> {
    let faces = model.interfaces.iter().flat_map(|interface| interface.faces.iter().copied());
    model.mesh.inner_sides().into_iter().chain(faces).map(|pair| pair.map(|side| side.cell)).collect()
}
