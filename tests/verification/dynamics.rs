//! Time integration, mass and damping.

use std::f64::consts::{PI, TAU};

use crate::common::*;

const PULSE: &str = "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }";

#[test]
fn a_plane_wave_travels_and_reflects_as_dalembert_says() {
    let (depth, length, speed) = (10.0, 0.02, pressure_wave_speed());
    let pulse = curve("pulse", length, 400, |time| bump(time, length));
    let model = format!(
        "{}{pulse}{}{}",
        column(depth, 80, "y"),
        dynamic(0.085, 5e-5, PULSE),
        probe("gauge", [0.0, -4.1], &["syy", "sxx", "vy"])
    );
    for mass in ["consistent", "lumped"] {
        let run = Case::new(&model).set(format!("solver.mass={mass}")).run();
        let waves = |time: f64| [4.1, 2.0 * depth - 4.1].map(|path| -1e5 * bump(time - path / speed, length));
        let (times, tolerance) = (run.history.column("time"), if mass == "lumped" { 0.03 } else { 0.005 });
        let expected = |of: &dyn Fn([f64; 2]) -> f64| times.iter().map(|&time| of(waves(time))).collect::<Vec<_>>();
        assert_follows(&run.history.column("gauge.syy"), &expected(&|[down, up]| down + up), tolerance);
        assert!(
            misfit(&run.history.column("gauge.sxx"), &expected(&|[down, up]| (down + up) / 3.0)) < tolerance,
            "{mass}"
        );
        assert!(
            misfit(&run.history.column("gauge.vy"), &expected(&|[down, up]| (down - up) / (DENSITY * speed)))
                < tolerance,
            "{mass}"
        );
        // The pulse's energy is ∫ p² / (ρ c) dt over the column's width.
        let energy = run.table("energy.csv");
        assert_near(
            energy.last("kinetic") + energy.last("elastic"),
            1e10 * 0.375 * length / (DENSITY * speed) * depth / 80.0,
            2e-3,
        );
        assert!(run.number("energy_error") < 1e-10);
    }
}

#[test]
fn a_load_that_is_on_at_time_zero_starts_with_its_acceleration() {
    // A free block under a uniform acceleration field, which M⁻¹ f must return exactly.
    let mesh = "mesh = { generator = 'box', width = 2, depth = 1, across = 3, down = 2 }\n";
    let load = dynamic(0.01, 1e-3, "{ type = 'base-acceleration', direction = 'x', value = '-0.5 g' }");
    for setting in ["solver.mass=consistent", "solver.mass=lumped", "solver.hht_alpha=-0.2"] {
        let history = Case::new(&format!("{mesh}{SOIL}{load}{}", probe("p", [0.3, -0.2], &["ax", "ux"])))
            .set(setting)
            .run()
            .history;
        history.column("p.ax").iter().for_each(|&found| assert_near(found, 4.903325, 1e-9));
        history.series("p.ux").iter().for_each(|&(time, found)| assert_near(found, 0.5 * 4.903325 * time * time, 1e-9));
    }
}

#[test]
fn a_free_block_gains_the_momentum_of_its_load_with_either_mass() {
    let mesh = "mesh = { generator = 'box', width = 2, depth = 1, across = 3, down = 2 }\ndamping.stiffness = 0.01\n";
    let model = format!(
        "{mesh}{SOIL}{}{}",
        dynamic(0.2, 1e-4, "{ type = 'pressure', on = 'top', value = 1e3 }"),
        probe("p", [0.3, -0.2], &["vy"])
    );
    for mass in ["consistent", "lumped"] {
        assert_near(
            Case::new(&model).set(format!("solver.mass={mass}")).run().history.last("p.vy"),
            -1e3 * 0.2 / DENSITY,
            1e-5,
        );
    }
}

/// The damping ratio of the free vibration that remains after a slow pulse, from its logarithmic decrement.
fn decay_ratio(settings: &[&str]) -> f64 {
    let period = 40.0 / pressure_wave_speed();
    let pulse = curve("pulse", period, 200, |time| bump(time, period));
    let model = format!(
        "{}{pulse}{}{}",
        column(10.0, 8, "y"),
        dynamic(7.0 * period, period / 400.0, PULSE),
        probe("top", [0.0, 0.0], &["uy"])
    );
    let history =
        settings.iter().fold(Case::new(&model), |case, setting| case.set(*setting)).run().history.column("top.uy");
    let crests: Vec<f64> =
        history[1200..].windows(3).filter(|near| near[1] > near[0].max(near[2]).max(0.0)).map(|near| near[1]).collect();
    let decrement = (crests[0] / crests[2]).ln() / 2.0;
    decrement / decrement.hypot(TAU)
}

#[test]
fn free_vibration_decays_at_the_stated_ratio() {
    let first = PI / 2.0 * pressure_wave_speed() / 10.0;
    let anchors = format!("damping={{ ratio = 0.05, frequencies = [{}, 50] }}", first / TAU);
    assert_near(decay_ratio(&["damping={ ratio = 0.05, modes = [1, 2] }"]), 0.05, 2e-3);
    assert_near(decay_ratio(&[&anchors]), 0.05, 2e-3);
    assert_near(decay_ratio(&["damping={ mass = 1.0, stiffness = 0.002 }"]), 0.5 / first + 0.001 * first, 2e-3);
    assert_near(
        decay_ratio(&["damping={ ratio = 0.2, modes = [1, 2] }", "materials.soil.damping.ratio=0.04"]),
        0.04,
        2e-3,
    );
}

#[test]
fn each_material_is_damped_by_its_own_coefficients() {
    // Two free blocks under the same field reach the terminal speeds g / a of their own mass damping.
    let region = |column: usize, _| [Some("soil"), None, Some("rock")][column];
    let mesh = meshes::Mapped { region: &region, ..meshes::Mapped::new(3, 2, &|s, t| [3.0 * s, t]) }.msh();
    let rock = SOIL.replace("soil", "rock") + "damping.mass = 50\n";
    let load = dynamic(1.0, 2e-3, "{ type = 'base-acceleration', direction = 'y', value = 10 }");
    let probes = probe("soil", [0.5, 0.5], &["vy"]) + &probe("rock", [2.5, 0.5], &["vy"]);
    let run = Case::new(&format!("mesh.file = 'mesh.msh'\ndamping.mass = 20\n{SOIL}{rock}{load}{probes}"))
        .with_file("mesh.msh", mesh)
        .run();
    assert_near(run.history.last("soil.vy"), -0.5, 1e-6);
    assert_near(run.history.last("rock.vy"), -0.2, 1e-6);
    assert!(run.number("energy_error") < 1e-9);
}

#[test]
fn hht_damps_what_the_step_cannot_follow_at_its_spectral_radius() {
    // With a step far longer than any period, the error about the static answer shrinks by (1 + α) / (1 − α) a step.
    let model = format!(
        "{}{}{}",
        column(1.0, 2, "y"),
        dynamic(6000.0, 100.0, "{ type = 'pressure', on = 'top', value = 1.2e5 }"),
        probe("top", [0.0, 0.0], &["uy"])
    );
    let swing = |alpha: f64| {
        Case::new(&model)
            .set(format!("solver.hht_alpha={alpha}"))
            .run()
            .history
            .column("top.uy")
            .iter()
            .map(|uy| uy + 1e-3)
            .collect::<Vec<_>>()
    };
    assert_near(swing(0.0)[60], 1e-3, 1e-3);
    // The root is double, so the error is (A + B n) ρⁿ, and this sum of three steps vanishes.
    let (damped, radius) = (swing(-0.1), 0.9 / 1.1);
    assert!((damped[22] + 2.0 * radius * damped[21] + radius * radius * damped[20]).abs() < 1e-4 * damped[20].abs());
    assert!(damped[60].abs() < 1e-7);
}

#[test]
fn a_shaken_layer_resonates_at_a_quarter_wavelength() {
    let natural = shear_wave_speed() / 40.0;
    let amplitude = |ratio: f64| {
        let (frequency, load) =
            (ratio * natural, "{ type = 'base-acceleration', direction = 'x', value = 1, curve = 'sine' }");
        let sine = curve("sine", 30.0 / frequency, 3000, |time| (TAU * frequency * time).sin());
        let model = format!(
            "{}{sine}{}{}",
            column(10.0, 6, "x"),
            dynamic(30.0 / frequency, 0.01 / frequency, load),
            probe("top", [0.0, 0.0], &["ux"])
        );
        largest(Case::new(&model).set("damping.ratio=0.04").run().history.column("top.ux").split_off(2800))
    };
    let [below, at, above] = [0.97, 1.0, 1.03].map(amplitude);
    assert!(at > 1.15 * below.max(above));
    // The first mode's participation is 4 / π.
    assert_near(at, 4.0 / PI / (2.0 * 0.04 * (TAU * natural).powi(2)), 0.01);
}

#[test]
fn one_stage_split_in_two_has_the_same_history() {
    for setting in ["solver.tangent=adaptive", "solver.hht_alpha=-0.1"] {
        let stages =
            |list: &str| Case::tank("flexible-pipe").set(setting).set(format!("stages=[{list}]")).run().history;
        let stage = |duration: f64, loads: &str| {
            format!("{{ type = 'dynamic', duration = {duration}, step = 6e-5, loads = [{loads}] }}")
        };
        let (whole, split) =
            (stages(&stage(6e-3, PULSE)), stages(&format!("{}, {}", stage(2.4e-3, PULSE), stage(3.6e-3, ""))));
        assert_eq!(split.column("time"), whole.column("time"));
        assert!(misfit(&split.column("crown.uy"), &whole.column("crown.uy")) < 1e-12);
    }
}

#[test]
fn a_conditionally_stable_scheme_names_its_critical_step_and_is_stopped_beyond_it() {
    // The highest frequency of a bar of quadratic elements tends to √60 c / h, and β = 1/6 allows ω Δt = √12.
    let bar = |step: f64| {
        let model = format!(
            "{}{}{}",
            column(20.0, 20, "y"),
            dynamic(400.0 * step, step, "{ type = 'pressure', on = 'top', value = 1e5 }"),
            probe("top", [0.0, 0.0], &["uy"])
        );
        Case::new(&model).set("solver.beta=0.16666667")
    };
    let stable = bar(1e-4).run();
    let critical: f64 =
        stable.warnings().split("critical step, ").nth(1).unwrap().split(" ms").next().unwrap().parse().unwrap();
    assert!(critical * 1e-3 <= (12.0f64 / 60.0).sqrt() / pressure_wave_speed() * 1.01);
    assert_eq!(bar(0.98e-3 * critical).run().summary["status"], "completed");

    let (report, run) = Case::tank("flexible-pipe").set("solver.beta=0.16666667").set("damping.ratio=0").failure();
    assert!(report.contains("steps longer than") && report.contains("element"), "{report}");
    assert!(run.history.last("time") < 3e-3 && run.history.rows.concat().iter().all(|value| value.is_finite()));
}

#[test]
fn a_static_stage_after_motion_brings_the_model_to_rest() {
    let stages = dynamic(0.03, 1e-3, "{ type = 'pressure', on = 'top', value = 1.2e5 }")
        + &statics(2, "")
        + &dynamic(0.01, 1e-3, "");
    let run = Case::new(&format!("{}{stages}{}", column(10.0, 10, "y"), probe("top", [0.0, 0.0], &["uy", "vy"]))).run();
    run.history.column("top.uy")[32..].iter().for_each(|&found| assert_near(found, -0.01, 1e-9));
    assert!(largest(run.history.column("top.vy").split_off(31)) < 1e-10);
    assert_eq!(run.history.last("time"), 0.04);
    assert!(run.number("energy_error") < 1e-9);
}
