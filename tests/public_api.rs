//! What a program outside the crate may rely on. Lines may be added here, but none may change or go.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::process::ExitCode;

use groundshock::*;

struct Spring(Elasticity);

impl Material for Spring {
    fn elasticity(&self) -> Elasticity {
        self.0
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> std::result::Result<Tensor, PointFailure> {
        if step.duration < 0.0 {
            return Err(PointFailure("time runs backward"));
        }
        let elasticity = self.0;
        state[0] = step.state[0] + step.strain_increment[1];
        tangent.into_iter().for_each(|tangent| *tangent = elasticity.tangent());
        Ok(elasticity.trial_stress(step.stress, step.strain_increment))
    }

    fn state_names(&self) -> &[&'static str] {
        &["squeeze"]
    }

    fn initialize(&self, _: Tensor, _: &mut [f64]) {}

    fn admits(&self, _: Tensor) -> bool {
        true
    }

    fn begin_step(&self, _: f64, _: &mut [f64]) {}

    fn tested_rates(&self) -> Option<[f64; 2]> {
        None
    }

    fn caution(&self, _: &[f64]) -> Option<String> {
        None
    }

    fn yield_curve(&self, _: &[f64], _: f64) -> Vec<[f64; 2]> {
        Vec::new()
    }
}

fn read(section: &Section) -> Result<Spring> {
    if section.flag_or("broken", false)? {
        return Err(section.invalid("broken", "the spring is broken"));
    }
    let young = section.positive("young", Dimension::STRESS)? * section.quantity_or("scale", Dimension::NONE, 1.0)?;
    Ok(Spring(Elasticity::new(young, section.quantity("poisson", Dimension::of(0, 0, 0))?)))
}

#[derive(Default)]
struct LastRow(Vec<(String, f64)>);

impl Observer for LastRow {
    fn step(&mut self, step: &Step) -> ControlFlow<()> {
        assert!(step.index() <= step.count() && step.time() == 0.0);
        self.0 = step.columns().iter().cloned().zip(step.values().iter().copied()).collect();
        ControlFlow::Continue(())
    }

    fn warning(&mut self, warning: &Warning) {
        panic!("{warning}");
    }
}

#[test]
fn a_program_adds_a_material_and_runs_a_model() {
    let text = include_str!("data/stored/inputs-1/model.toml");
    let materials = Materials::default().register("spring", &["young", "poisson", "scale", "broken"], read);
    let loader = Loader::new(materials).set("materials.soil.model=spring").set("materials.soil.scale=2");
    let (model, mut last, mut options) = (loader.parse(text).unwrap(), LastRow::default(), RunOptions::default());
    (options.output, options.threads, options.resume) = (None::<PathBuf>, Some(1), false);
    let summary: Summary = model.run(&options, &mut last).unwrap();
    assert_eq!(summary.status(), Status::Completed);
    assert!(summary.energy_error() < 1e-9 && summary.warnings().is_empty() && model.warnings().is_empty());
    // p H / M, with M = 24 MPa.
    let (lowest, _) = summary.range("top.uy").unwrap();
    assert!((lowest + 0.005).abs() < 1e-9 && last.0.contains(&("top.uy".to_owned(), lowest)));

    let error: Error = loader.set("materials.soil.broken=true").parse(text).err().unwrap();
    assert_eq!((error.kind(), error.message()), (ErrorKind::Input, "the spring is broken"));
}

#[test]
fn the_rest_keeps_its_names_and_types() {
    let _: fn(Materials) -> ExitCode = command_line;
    let _: fn(PathBuf) -> Result<Model> = Model::load;
    let _: fn(&str) -> Result<Model> = Model::parse;
    let _: fn(&Loader, PathBuf) -> Result<Model> = Loader::load;
    let _: fn(&Section) -> Result<Elasticity> = Elasticity::read;
    let _ = ([ErrorKind::Analysis, ErrorKind::Output], [Status::Interrupted, Status::Failed]);
    let _ = [Dimension::LENGTH, Dimension::TIME, Dimension::RATE, Dimension::DENSITY, Dimension::ANGLE];

    let spring = Spring(Elasticity::new(15.0, 0.25));
    assert_eq!((spring.0.bulk(), spring.0.shear()), (10.0, 6.0));
    let step = PointStep::new([0.0; 4], &[0.0], [0.0, 0.0, 0.0, 1.0], 0.0);
    assert_eq!(spring.update(&step, &mut [0.0], None).unwrap(), [0.0, 0.0, 0.0, 6.0]);
}

#[test]
fn a_program_takes_the_matrices() {
    let matrices: Matrices = Model::parse(include_str!("data/stored/inputs-1/model.toml")).unwrap().matrices().unwrap();
    let all: [&nalgebra_sparse::CscMatrix<f64>; 3] = [&matrices.stiffness, &matrices.mass, &matrices.damping];
    assert!(all.iter().all(|matrix| matrix.nrows() == matrices.unknowns.len()));
    let Unknown { node, position, axis, is_absorbing, .. } = matrices.unknowns[0];
    let _: (usize, [f64; 2], usize, bool) = (node, position, axis, is_absorbing);
}

#[test]
fn a_program_steps_a_simulation() {
    let model = Model::parse(include_str!("data/stored/inputs-1/model.toml")).unwrap();
    let _: Result<Simulation> = Simulation::with_threads(&model, 1);
    let mut simulation = Simulation::new(&model).unwrap();
    let _: [Result<()>; 2] = [simulation.step(), simulation.finish()];
    let _: (bool, f64, Summary) = (simulation.is_finished(), simulation.time(), simulation.summary());
    let [history, ..]: [&History; 3] = [simulation.history(), simulation.energy(), simulation.reactions()];
    let _: (&[String], &[f64]) = (history.names(), history.latest());
    // p H / M, with M = 12 MPa.
    assert!((history.column("top.uy").unwrap().last().unwrap() + 0.01).abs() < 1e-9);
    let fields: Fields = simulation.fields();
    let _: (&[[f64; 2]], Option<&[f64]>) = (fields.positions(), fields.values("stress"));
    let _: (Vec<&str>, Vec<&[usize]>) = (fields.names().collect(), fields.elements().collect());
}
