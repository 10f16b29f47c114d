//! The equilibrium iteration, step cutting, and materials that fail.

use groundshock::{Elasticity, Material, Materials, PointFailure, PointStep, Tangent, Tensor};

use crate::common::*;

fn undamped() -> Case {
    Case::from_file("tests/data/reference/cap-undamped.toml").set("stages.0.duration=6e-3")
}

#[test]
fn every_tangent_setting_gives_the_same_answer() {
    let [adaptive, never, each_step, each_iteration] = ["adaptive", "never", "each-step", "each-iteration"]
        .map(|tangent| undamped().set(format!("solver.tangent={tangent}")).run());
    for other in [&adaptive, &never, &each_step] {
        assert!(misfit(&other.history.column("crown.uy"), &each_iteration.history.column("crown.uy")) < 1e-5);
    }
    assert_eq!(never.number("factorizations"), 1.0);
    assert_eq!(each_step.number("factorizations"), 100.0);
    assert_eq!(each_iteration.number("factorizations"), each_iteration.number("iterations"));
    assert!(each_iteration.number("iterations") < never.number("iterations"));
}

#[test]
fn the_undamped_shock_tube_converges_without_cuts_on_finer_meshes() {
    for scale in [1, 2, 3] {
        let case = Case::tank("flexible-pipe").set("damping.ratio=0").set("stages.shot.duration=9 ms");
        let run = case.set(format!("mesh.around={}", 32 * scale)).set(format!("mesh.rings={}", 10 * scale)).run();
        assert_eq!(run.number("cuts"), 0.0);
        assert!(run.number("energy_error") < 1e-4);
    }
}

#[test]
fn the_two_integrators_give_the_same_run() {
    for (name, material) in [("flexible-pipe", "clay"), ("sand", "sand")] {
        let [map, substep] = ["return-map", "substep"].map(|integrator| {
            let case = Case::tank(name).set("stages.shot.duration=6 ms").set("mesh.around=16").set("mesh.rings=6");
            case.set(format!("materials.{material}.integrator={integrator}")).run()
        });
        assert_eq!(substep.number("cuts"), 0.0);
        assert!(misfit(&substep.history.column("crown.uy"), &map.history.column("crown.uy")) < 2e-3, "{name}");
    }
}

/// Elastic, until `objects` has a reason against a step.
struct Fussy(fn(&PointStep) -> Option<Result<Tensor, PointFailure>>);

impl Material for Fussy {
    fn elasticity(&self) -> Elasticity {
        Elasticity::new(1e8, 0.25)
    }

    fn update(&self, step: &PointStep, _: &mut [f64], _: Option<&mut Tangent>) -> Result<Tensor, PointFailure> {
        self.0(step).unwrap_or(Ok(self.elasticity().trial_stress(step.stress, step.strain_increment)))
    }
}

fn fussy_column(objects: fn(&PointStep) -> Option<Result<Tensor, PointFailure>>, step: f64) -> Case {
    let load = dynamic(0.04, step, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }");
    let model = format!(
        "{}{}{load}{}",
        column(4.0, 8, "y"),
        curve("pulse", 0.04, 1, |time| time / 0.04),
        probe("top", [0.0, 0.0], &["uy", "ay"])
    );
    let materials = Materials::default().register("fussy", &["young", "poisson"], move |_| Ok(Fussy(objects)));
    Case::new(&model).with_materials(materials).set("materials.soil.model=fussy").set("output.frames=4")
}

#[test]
fn a_step_that_is_cut_gives_the_result_of_the_shorter_steps() {
    let objects = |step: &PointStep| (step.duration > 3e-4).then_some(Err(PointFailure("too long")));
    let (cut, short) = (fussy_column(objects, 1e-3).run(), fussy_column(objects, 2.5e-4).run());
    assert_eq!((cut.number("cuts"), short.number("cuts")), (120.0, 0.0));
    for column in ["time", "top.uy", "top.ay"] {
        let on_grid: Vec<f64> = short.history.column(column).into_iter().step_by(4).collect();
        assert!(misfit(&cut.history.column(column), &on_grid) < 1e-10, "{column}");
    }
}

#[test]
fn a_point_that_fails_is_named_with_its_place_and_time() {
    let refuses = |step: &PointStep| (step.stress[1] < -3e4).then_some(Err(PointFailure("it is crushed")));
    let spoils = |step: &PointStep| (step.stress[1] < -3e4).then_some(Ok([f64::NAN; 4]));
    for (case, reason) in
        [(fussy_column(refuses, 1e-3), "it is crushed"), (fussy_column(spoils, 1e-3), "not a finite number")]
    {
        let (report, run) = case.failure();
        assert!(
            report.contains("at 13 ms") && report.contains("element 8 at (0, -0.25) m") && report.contains(reason),
            "{report}"
        );
        assert_eq!((run.summary["status"].as_str(), run.history.last("time")), (Some("failed"), 0.013));
        assert!(
            [run.history.rows.concat(), run.table("energy.csv").rows.concat()]
                .concat()
                .iter()
                .all(|value| value.is_finite())
        );
        assert!(std::fs::read_to_string(run.path("results.pvd")).unwrap().contains("timestep=\"0.013\""));
    }
}

#[test]
fn results_are_the_same_to_the_bit_for_any_number_of_threads() {
    let [one, two, five] = [1, 2, 5].map(|threads| {
        let case =
            Case::tank("slipping-pipe").set("mesh.around=128").set("mesh.rings=44").set("stages.shot.duration=0.6 ms");
        let run = case.with_threads(threads).run();
        (run.table("energy.csv"), run.history)
    });
    assert!(one == two && one == five);
}
