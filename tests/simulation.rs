//! A simulation that is stepped, and checkpoints that outlast a change of the program.

mod common;

use std::fs;
use std::path::Path;

use common::*;
use groundshock::{Elasticity, Loader, Material, Materials, Model, PointFailure, PointStep, RunOptions};
use groundshock::{Simulation, Status, Summary, Tangent, Tensor};

#[test]
fn stepping_gives_the_rows_of_the_files() {
    let run = Case::tank("slipping-pipe").set("stages.shot.duration=3 ms").run();
    let model = Loader::default().set("stages.shot.duration=3 ms").load("tests/data/tanks/slipping-pipe.toml").unwrap();
    let mut simulation = Simulation::with_threads(&model, 2).unwrap();
    simulation.step().unwrap();
    assert_eq!(
        (simulation.history().column("time").unwrap().len(), simulation.summary().status()),
        (2, Status::Interrupted)
    );
    simulation.finish().unwrap();
    simulation.step().unwrap();
    assert!(
        simulation.is_finished() && simulation.time() == 0.003 && simulation.summary().status() == Status::Completed
    );
    let histories = [simulation.history(), simulation.energy(), simulation.reactions()];
    for (history, file) in histories.into_iter().zip(["history.csv", "energy.csv", "reactions.csv"]) {
        let table = run.table(file);
        assert_eq!(history.names(), table.columns);
        table.columns.iter().for_each(|name| assert_eq!(history.column(name).unwrap(), table.column(name)));
        assert_eq!(history.latest(), table.rows[table.rows.len() - 1]);
    }
}

#[test]
fn one_that_fails_keeps_its_readings_and_its_fields() {
    // Unconfined clay of k = 100 kPa carries 2 k, which is between the sixth increment and the seventh.
    let text = format!(
        "format = 2\nmesh = {{ generator = 'box', width = 1, depth = 1, across = 2, down = 2 }}
         supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]
         materials.clay = {{ regions = 'all', model = 'von-mises', density = 2000, young = 1e8, poisson = 0.49, yield_stress = {} }}\n{}{}",
        1e5 * 3f64.sqrt(),
        statics(10, "{ type = 'pressure', on = 'top', value = 3e5 }"),
        probe("top", [0.0, 0.0], &["syy"]),
    );
    let model = Model::parse(&text).unwrap();
    let mut simulation = Simulation::new(&model).unwrap();
    let error = simulation.finish().unwrap_err();
    assert_eq!(simulation.step().unwrap_err().message(), error.message());
    assert_eq!(simulation.summary().status(), Status::Failed);
    let loads: Vec<f64> = (0..=6).map(|increment| -3e4 * f64::from(increment)).collect();
    assert_follows(simulation.history().column("top.syy").unwrap(), &loads, 1e-9);
    let fields = simulation.fields();
    assert_eq!((fields.positions().len(), fields.elements().count()), (21, 4));
    assert!(fields.names().any(|name| name == "plastic_strain"));
    fields.values("stress").unwrap().chunks(6).for_each(|stress| assert_near(stress[1], -2e5, 1e-3));
}

/// An elastic law. Its `squeeze` sums the strain along y, its `steps` count, and its `first_stress` is the stress
/// along y that it was initialized for.
struct Counting(Elasticity, &'static [&'static str]);

impl Material for Counting {
    fn elasticity(&self) -> Elasticity {
        self.0
    }

    fn update(&self, step: &PointStep, state: &mut [f64], _: Option<&mut Tangent>) -> Result<Tensor, PointFailure> {
        for (value, &name) in state.iter_mut().zip(self.1) {
            *value += match name {
                "squeeze" => step.strain_increment[1],
                "steps" => 1.0,
                _ => 0.0,
            };
        }
        Ok(self.0.trial_stress(step.stress, step.strain_increment))
    }

    fn state_names(&self) -> &[&'static str] {
        self.1
    }

    fn initialize(&self, stress: Tensor, state: &mut [f64]) {
        state
            .iter_mut()
            .zip(self.1)
            .for_each(|(value, &name)| *value = if name == "first_stress" { stress[1] } else { 0.0 });
    }
}

fn with_variables(names: &'static [&'static str]) -> Loader {
    let read = move |section: &groundshock::Section| Ok(Counting(Elasticity::read(section)?, names));
    Loader::new(Materials::default().register("elastic", &["young", "poisson"], read)).set(ELASTIC)
}

fn resume(loader: Loader, model: &str, folder: &Path) -> (Summary, Table) {
    let mut options = RunOptions::default();
    (options.output, options.resume) = (Some(folder.to_owned()), true);
    let summary = loader.load(repository(model)).unwrap().run(&options, &mut ()).unwrap();
    (summary, Table::read(folder.join("history.csv")))
}

fn copy_of(stored: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for name in ["checkpoint.bin", "history.csv", "energy.csv", "reactions.csv"] {
        fs::copy(repository(stored).join(name), folder.path().join(name)).unwrap();
    }
    folder
}

const COLUMN: &str = "tests/data/stored/column.toml";
/// The release wrote `elastic-1` from the column with this change.
const ELASTIC: &str =
    "materials.clay={ regions = ['soil'], model = 'elastic', density = 1450, young = 2e6, poisson = 0.3 }";
const LONGER: &str = "stages.0.duration=4 ms";

#[test]
fn a_material_may_gain_a_state_variable() {
    let probes = "probes=[{ name = 'top', at = [0, 0], record = ['syy', 'squeeze'] }]";
    let [folder, unbroken] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    resume(with_variables(&["squeeze"]).set(probes), COLUMN, folder.path());
    let grown = || with_variables(&["first_stress", "squeeze", "steps"]).set(probes).set(LONGER);
    let (summary, resumed) = resume(grown(), COLUMN, folder.path());
    assert_eq!(resumed, resume(grown(), COLUMN, unbroken.path()).1);
    assert!(summary.warnings()[0].to_string().contains("no `state.first_stress` or `state.steps`"));
}

#[test]
fn so_may_one_in_a_checkpoint_of_format_1() {
    let (folder, unbroken) = (copy_of("tests/data/stored/elastic-1"), tempfile::tempdir().unwrap());
    let (summary, resumed) = resume(with_variables(&["steps"]).set(LONGER), COLUMN, folder.path());
    let whole = resume(Loader::default().set(ELASTIC).set(LONGER), COLUMN, unbroken.path()).1;
    assert_follows(&resumed.column("top.syy"), &whole.column("top.syy"), 1e-9);
    assert!(summary.warnings()[0].to_string().contains("no `state.steps`"));
}

#[test]
fn a_checkpoint_of_format_1_resumes_with_cap_soil_an_interface_and_gauges() {
    let (folder, unbroken) = (copy_of("tests/data/stored/pipe-1"), tempfile::tempdir().unwrap());
    let stored_rows = Table::read(folder.path().join("history.csv")).rows.len();
    let loader = || Loader::default().set("stages.shot.duration=10 ms");
    let [(summary, resumed), (expected, whole)] =
        [&folder, &unbroken].map(|folder| resume(loader(), "tests/data/stored/pipe-1/model.toml", folder.path()));
    assert!(summary.warnings().iter().all(|warning| !warning.to_string().contains("checkpoint")));
    // It goes on with the columns that it began with.
    assert_eq!(resumed.columns, Table::read(repository("tests/data/stored/pipe-1/history.csv")).columns);
    for name in resumed.columns.iter().filter(|name| name.contains('.') && !name.ends_with(".shear")) {
        // The stored rows are those of the release, whose interfaces did not look ahead.
        assert_follows(&resumed.column(name)[stored_rows..], &whole.column(name)[stored_rows..], 1e-2);
        let [(low, high), wanted] = [&summary, &expected].map(|summary| summary.range(name).unwrap());
        assert_follows(&[low, high], &[wanted.0, wanted.1], 1e-2);
    }
    let [found, wanted] = [&folder, &unbroken].map(|folder| Table::read(folder.path().join("pipe-envelope.csv")));
    assert_follows(&found.column("pipe.thrust.max"), &wanted.column("pipe.thrust.max"), 1e-2);
    assert!(summary.energy_error() < 1e-4);
}

#[test]
fn hourglass_stresses_and_an_unsymmetric_tangent_resume_to_the_bit() {
    let [folder, unbroken] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let model = "tests/data/stored/pipe-1/model.toml";
    let loader = || Loader::default().set("format=2").set("solver.linear_solver=lu").set("solver.tangent=adaptive");
    resume(loader(), model, folder.path());
    let [resumed, whole] =
        [&folder, &unbroken].map(|folder| resume(loader().set("stages.shot.duration=8 ms"), model, folder.path()).1);
    assert_eq!(resumed, whole);
}
