//! Materials in a mesh.

use crate::common::*;

/// A block so light that it has no inertia to speak of, free at its sides, so that it is in plane-strain compression.
fn viscous_block(keys: &str, stages: &str) -> Run {
    let mesh = "mesh = { generator = 'box', width = 1, depth = 1, across = 2, down = 2 }\nsupports = [{ on = 'bottom', fix = ['y'] }, { on = 'left', fix = ['x'] }]";
    let material = format!(
        "[materials.soil]\nregions = ['soil']\ndensity = 1e-3\nyoung = 1e8\npoisson = 0.25\nviscosity = 4e8\n{keys}"
    );
    Case::new(&format!("{mesh}\n{material}\n{stages}{}", probe("top", [0.0, 0.0], &["uy", "syy"]))).run()
}

#[test]
fn a_mesh_creeps_and_relaxes_as_the_closed_forms_say() {
    let creep = statics(1, "{ type = 'pressure', on = 'top', value = 1e5 }") + &dynamic(2.0, 2e-3, "");
    for (keys, kelvin) in
        [("model = 'maxwell'", 0.0), ("model = 'burgers'\nkelvin_young = 5e7\nkelvin_viscosity = 1e7", 1.0)]
    {
        let compliance = |time: f64| 1e-8 + time / 4e8 - kelvin * (-5.0 * time).exp_m1() / 5e7;
        let run = viscous_block(keys, &creep);
        run.history.series("top.uy")[1..]
            .iter()
            .for_each(|&(time, uy)| assert_near(uy, -1e5 * 0.9375 * compliance(time), 1e-4));
        assert!(run.number("energy_error") < 1e-5);
    }
    let relaxation =
        statics(1, "{ type = 'displacement', on = 'top', direction = 'y', value = -1e-3 }") + &dynamic(8.0, 0.1, "");
    let history = viscous_block("model = 'maxwell'", &relaxation).history;
    history.series("top.syy")[1..]
        .iter()
        .for_each(|&(time, syy)| assert_near(syy, -1e5 / 0.9375 * (-time / 4.0).exp(), 1e-5));
}

#[test]
fn moduli_follow_each_points_geostatic_pressure() {
    // With K0 = 0.5 the pressure is 2 ρ g z / 3, so the constrained modulus is some constant times √z.
    let constant = 11_500.0 * 0.3 * 98_066.5 * (2.0 / 3.0 * 1600.0 * 9.80665 / 98_066.5f64).sqrt();
    let stages = "[[stages]]\ntype = 'geostatic'\nk0 = 0.5\n".to_owned()
        + &statics(1, "{ type = 'pressure', on = 'top', value = 500 }")
        + &dynamic(0.02, 1e-3, "{ type = 'pressure', on = 'top', value = 10 }");
    let model = format!("{}{stages}{}", column(9.0, 36, "y"), probe("p", [0.0, -1.0], &["uy"]));
    for keys in ["model = 'elastic'", "preset = 'toyoura-sand', preconsolidation = 2e5"] {
        let soil = format!(
            "materials.soil={{ regions = ['soil'], {keys}, density = 1600, moduli = {{ law = 'shibata', porosity = 0.4 }} }}"
        );
        let run = Case::new(&model).set(&soil).set("damping.ratio=0.05").run();
        assert_near(run.history.column("p.uy")[2], -500.0 * 2.0 * (3.0 - 1.0) / constant, 1e-4);
        // Its first mode is a Bessel function of order −1/3, whose first zero is 1.8664.
        let expected = 1.8664 * 0.75 * (constant * 3.0 / 1600.0).sqrt() / 9.0 / std::f64::consts::TAU;
        assert_near(run.summary["frequencies"][0].as_f64().unwrap(), expected, 1e-3);
        assert!(run.number("energy_error") < 1e-4);
        assert!(
            Case::new(&model).set(&soil).set("stages.0={ type = 'static' }").refusal().contains("no geostatic stage")
        );
    }
}

#[test]
fn matsuokas_soil_shears_along_his_curve_and_unloads_elastically() {
    // A weightless block is brought to 100 kPa down and 50 kPa across.
    let pressures = |top: f64, side: f64| {
        statics(
            4,
            &format!(
                "{{ type = 'pressure', on = 'top', value = {top} }}, {{ type = 'pressure', on = 'right', value = {side} }}"
            ),
        )
    };
    let model = format!(
        "mesh = {{ generator = 'box', width = 1, depth = 1, across = 2, down = 2 }}
         supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]
         materials.soil = {{ regions = ['soil'], preset = 'matsuoka-umeda-clay' }}\n{}{}{}{}",
        pressures(5e4, 5e4) + &pressures(5e4, 0.0),
        pressures(4e4, 0.0),
        pressures(-4e4, 0.0),
        probe("top", [0.0, 0.0], &["uy"])
    );
    // Near its peak the soil is unstable, and rounding would start an hourglass mode that nothing resists.
    let uy = Case::new(&model).set("solver.hourglass_control=true").run().history.column("top.uy");
    // Eq. 6 and 13, with the constants of the Umeda clay.
    let f = |ratio: f64| {
        let (x, spread) = (ratio.sqrt() - ratio.sqrt().recip(), 0.13f64);
        let bracket =
            x * x / 8.0 + (0.5 - 1.0 / 0.9 - 0.5 * spread) * x + spread * spread - spread + 2.0 * 0.55 / 0.9 + 1.0;
        0.015 * ((0.5 * x - 0.42) / spread).exp() * bracket
    };
    let elastic = 4e4 * (1.0 - 0.35 * 0.35) / 2e7;
    assert_near(uy[8] - uy[12], f(2.8) - f(2.0) + elastic, 1e-4);
    assert_near(uy[16] - uy[12], elastic, 1e-3);
}

#[test]
fn matsuokas_soil_stands_still_at_any_k0_within_its_peak() {
    let soil = "materials.soil={ regions = ['soil'], preset = 'matsuoka-fujinomori-clay' }";
    for k0 in [0.4, 0.7, 1.5] {
        let stages = format!("[[stages]]\ntype = 'geostatic'\nk0 = {k0}\n{}", dynamic(0.05, 0.01, ""));
        let model = format!("{}{stages}{}", column(4.0, 4, "y"), probe("p", [0.0, -2.0], &["uy", "sxx"]));
        let run = Case::new(&model).set(soil).run();
        assert!(largest(run.history.column("p.uy")) < 1e-10);
        assert_near(run.history.last("p.sxx"), -k0 * 1870.0 * 9.80665 * 2.0, 1e-8);
        assert!(Case::new(&model).set(soil).set("stages.0.k0=0.2").refusal().contains("admissible range"));
    }
}

#[test]
fn matsuokas_soil_unloads_with_the_moduli_of_its_depth() {
    // As in the test of Shibata's moduli above. A column that is relieved a little falls in both ratio and pressure.
    let constant = 11_500.0 * 0.3 * 98_066.5 * (2.0 / 3.0 * 1600.0 * 9.80665 / 98_066.5f64).sqrt();
    let press = |value: f64| statics(1, &format!("{{ type = 'pressure', on = 'top', value = {value} }}"));
    let stages = format!("[[stages]]\ntype = 'geostatic'\nk0 = 0.5\n{}{}", press(5000.0), press(-500.0));
    let model = format!("{}{stages}{}", column(9.0, 36, "y"), probe("p", [0.0, -1.0], &["uy"]));
    let keys = "preset = 'matsuoka-sagami-sand', density = 1600, moduli = { law = 'shibata', porosity = 0.4 }";
    let uy =
        Case::new(&model).set(format!("materials.soil={{ regions = ['soil'], {keys} }}")).run().history.column("p.uy");
    assert_near(uy[3] - uy[2], 500.0 * 2.0 * (3.0 - 1.0) / constant, 1e-3);
}
