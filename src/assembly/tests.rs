//! The vector kernels against the matrices, which are formed by plain code, on every instruction set.

use super::*;
use crate::element::{TRIANGLE, between};
use crate::linalg::vector::{add_scaled, dot, norm};
use crate::material::{PointStep, Tangent, Tensor};
use crate::mesh::Cell;
use crate::simd::every_arch;

/// A warped block, of which every third quadrilateral has been cut into two triangles.
fn mixed_model(settings: &str, law: &str) -> Model {
    let text = format!(
        "format = 2\nmesh = {{ generator = 'box', width = 5, depth = 3, across = 5, down = 4 }}\n{settings}
         stages = [{{ type = 'dynamic', duration = 1, step = 1 }}]
         [materials.soil]\nregions = 'soil'\ndensity = 2000\nyoung = 1e8\npoisson = 0.3\n{law}"
    );
    let mut model = Model::parse(&text).unwrap();
    let mesh = &mut model.mesh;
    for index in (0..mesh.cells.len()).step_by(3) {
        let (whole, centre) = (mesh.cells[index], mesh.nodes.len());
        mesh.nodes.push(between(mesh.nodes[whole[0]], mesh.nodes[whole[2]], 0.5));
        let half = |[a, b, c, d, e]: [usize; 5]| [whole[a], whole[b], whole[c], whole[d], whole[e], centre];
        mesh.cells[index] = Cell::new(TRIANGLE, |place| half([0, 1, 2, 4, 5])[place]);
        mesh.cells.push(Cell::new(TRIANGLE, |place| half([2, 3, 0, 6, 7])[place]));
        model.cell_materials.push(0);
    }
    mesh.nodes.iter_mut().for_each(|[x, y]| (*x, *y) = (*x + 0.1 * (*x * *y).sin(), *y + 0.1 * x.cos()));
    model
}

fn scattered(count: usize, seed: f64) -> Vec<f64> {
    (0..count).map(|index| 1e-3 * (seed * (index * index) as f64).sin()).collect()
}

fn times(system: &System, weights: Weights, vector: &[f64]) -> Vec<f64> {
    let (mut matrix, mut product) = (Matrix::zeros(&system.pattern), vec![0.0; vector.len()]);
    system.assemble(weights, Stiffness::Elastic, &mut matrix);
    matrix.multiply(vector, &mut product);
    product
}

/// The forces and the energies of one step from rest.
fn take_step(system: &mut System, [increment, velocity, acceleration]: &[Vec<f64>; 3]) -> (Vec<f64>, Totals) {
    let mut forces = vec![0.0; increment.len()];
    let trial = Trial { increment, motion: Some([velocity, acceleration]), duration: 1e-3 };
    system.solid.begin_step(Some(1e-3));
    system.internal_forces(trial, Response::Actual, Changes::Any, &mut forces).unwrap();
    system.solid.settle(trial).unwrap();
    (forces, system.commit(trial, &vec![0.0; increment.len()]).solid)
}

fn damped_system(model: &Model, arch: pulp::Arch) -> System<'_> {
    let mut system = System::new(model, StiffnessScales::default(), 0);
    system.solid.arch = arch;
    system.set_damping(vec![Rayleigh { mass: 30.0, stiffness: 0.02 }]);
    system
}

#[test]
fn forces_and_energies_are_those_of_the_matrices() {
    for settings in ["", "solver.mass = 'lumped'", "solver.quadrature = '3x3'", "solver.hourglass_control = false"] {
        let model = mixed_model(settings, "model = 'elastic'");
        let motion = [0.7, 1.3, 2.9].map(|seed| scattered(2 * model.mesh.nodes.len(), seed));
        let [increment, velocity, acceleration] = &motion;
        for arch in every_arch() {
            let mut system = damped_system(&model, arch);
            let elastic = times(&system, Weights::STIFFNESS, increment);
            let viscous = times(&system, Weights { stiffness: 0.0, damping: 1.0, mass: 0.0 }, velocity);
            let (mut residual, totals) = take_step(&mut system, &motion);
            for force in [&elastic, &viscous, &times(&system, Weights::MASS, acceleration)] {
                add_scaled(&mut residual, -1.0, force);
            }
            assert!(norm(&residual) < 1e-13 * norm(&elastic), "{settings} on {arch:?}");
            let momentum = times(&system, Weights::MASS, velocity);
            let expected = [dot(&elastic, increment), dot(&momentum, velocity), dot(&viscous, increment)];
            for (found, twice) in [totals.elastic, totals.kinetic, totals.damped].into_iter().zip(expected) {
                approx::assert_relative_eq!(found, 0.5 * twice, max_relative = 1e-11);
            }
        }
    }
}

#[test]
fn a_yielding_step_is_the_same_on_every_instruction_set() {
    let model = mixed_model("", "preset = 'shirakawa-clay'");
    let motion = [0.7, 1.3, 2.9].map(|seed| scattered(2 * model.mesh.nodes.len(), seed));
    let (scalar, scalar_totals) = take_step(&mut damped_system(&model, pulp::Arch::Scalar), &motion);
    assert!(scalar_totals.plastic > 0.1 * scalar_totals.elastic);
    for arch in every_arch() {
        let (mut forces, totals) = take_step(&mut damped_system(&model, arch), &motion);
        add_scaled(&mut forces, -1.0, &scalar);
        assert!(norm(&forces) < 1e-10 * norm(&scalar), "{arch:?}");
        approx::assert_relative_eq!(totals.plastic, scalar_totals.plastic, max_relative = 1e-10);
    }
}

/// A clock, which runs whether or not it is strained.
struct Ageing;

impl crate::material::Material for Ageing {
    fn elasticity(&self) -> Elasticity {
        Elasticity::new(1e8, 0.3)
    }

    fn update(&self, step: &PointStep, _: &mut [f64], _: Option<&mut Tangent>) -> Result<Tensor, PointFailure> {
        Ok(self.elasticity().trial_stress(step.stress, step.strain_increment))
    }

    fn state_names(&self) -> &[&'static str] {
        &["age"]
    }

    fn begin_step(&self, _: f64, state: &mut [f64]) {
        state[0] += 1.0;
    }
}

/// All that some steps give, in which one node moves, stops, and later moves again. Also how many batches slept.
fn stop_and_go(model: &Model, passes_over: bool) -> (Vec<f64>, usize) {
    let (mut system, nodes) = (damped_system(model, pulp::Arch::new()), model.mesh.nodes.len());
    let (mut forces, mut numbers, mut sleepers) = (vec![0.0; 2 * nodes], Vec::new(), 0);
    for step in 0..14 {
        let marks: Vec<bool> = (0..nodes).map(|node| node == 20 && [0, 1, 8].contains(&step)).collect();
        let at_marks =
            |size: f64| (0..2 * nodes).map(|unknown| if marks[unknown / 2] { size } else { 0.0 }).collect::<Vec<_>>();
        system.begin_step(Some(1e-3));
        for (size, changes, is_last) in
            [(1e-3, Changes::Moving(&marks), false), (-4e-3, Changes::Corrected(&marks), true)]
        {
            let [increment, velocity, acceleration] = [size, 100.0 * size, 1e4 * size].map(at_marks);
            let trial = Trial { increment: &increment, motion: Some([&velocity, &acceleration]), duration: 1e-3 };
            system.solid.trials_are_fleeting = passes_over;
            let changes = if passes_over { changes } else { Changes::Any };
            system.internal_forces(trial, Response::Actual, changes, &mut forces).unwrap();
            numbers.extend(&forces);
            if is_last {
                system.solid.settle(trial).unwrap();
                let totals = system.commit(trial, &vec![0.0; 2 * nodes]).solid;
                numbers.extend([totals.kinetic, totals.elastic, totals.plastic, totals.damped]);
            }
        }
        sleepers += (0..system.solid.batches.len()).filter(|&batch| system.solid.has_slept(batch)).count();
    }
    let records = system.solid.fields().flat_map(|fields| &fields.records);
    numbers.extend(records.map(|lanes| lanes.0[0]));
    (numbers, sleepers)
}

#[test]
fn passing_over_what_is_still_changes_no_bit() {
    let clay = "preset = 'shirakawa-clay'";
    let laws = [
        "model = 'elastic'".to_owned(),
        "preset = 'toyoura-sand'".to_owned(),
        clay.to_owned(),
        format!("{clay}\npore_fluid = {{ air = 0.02, water = 0.7 }}"),
        format!("{clay}\nrate_stiffening = {{ factor = 2.5, time = 0.02 }}"),
    ];
    for law in laws {
        let model = mixed_model("", &law);
        let ((expected, _), (found, sleepers)) = (stop_and_go(&model, false), stop_and_go(&model, true));
        assert!(found == expected, "{law}");
        assert!(sleepers > 0, "{law}");
    }
}

#[test]
fn a_law_that_changes_at_rest_is_never_passed_over() {
    let mut model = mixed_model("", "model = 'elastic'");
    model.materials[0].law = Arc::new(Ageing);
    let ((expected, _), (found, sleepers)) = (stop_and_go(&model, false), stop_and_go(&model, true));
    assert!(found == expected);
    assert_eq!((found.last(), sleepers), (Some(&14.0), 0));
}
