//! The stress of damping: what it may carry, and who reads it.

use crate::common::*;
use crate::grid::*;

/// A square of steel, free at its side, that is squeezed at a steady rate far past yield.
fn squeezed_steel() -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'box', width = 0.01, depth = 0.01, across = 2, down = 2 }}
         supports = [{{ on = 'bottom', fix = ['y'] }}, {{ on = 'left', fix = ['x'] }}]
         materials.steel = {{ regions = ['soil'], model = 'von-mises', density = 7850, young = 206e9, poisson = 0.3, yield_stress = 250e6 }}
         damping = {{ mass = 0, stiffness = 1e-3 }}
         output.frames = 0\n{}",
        dynamic(0.04, 2e-4, "{ type = 'velocity', on = 'top', direction = 'y', value = -0.01 }"),
    ))
}

#[test]
fn damping_carries_no_load_past_yield_or_is_warned_of() {
    let limit = 2.0 / 3f64.sqrt() * 250e6 * 0.01;
    let force = |run: &Run| run.table("reactions.csv").last("bottom.fy");
    let run = squeezed_steel().set("format=2").run();
    assert_near(force(&run), limit, 1e-3);
    assert!(run.number("energy_error") < 1e-4);
    assert_quiet(&run);

    let run = squeezed_steel().run();
    assert!(force(&run) > 1.5 * limit);
    assert_warns(&run, &["past yield", "damping.acts_on"]);
}

#[test]
fn a_damped_wall_carries_no_more_than_its_plastic_moment() {
    let wall = || {
        Case::tank("flexible-pipe")
            .set("mesh.wall_elements=4")
            .set("materials.steel.model=von-mises")
            .set("materials.steel.yield_stress=25e6")
            .set("stages.shot.duration=15 ms")
            .set("stages.shot.loads.0.value=5e5")
            .set("pipes=[{ name = 'pipe', region = 'pipe', angles = [0] }]")
    };
    let plastic_moment = 2.0 / 3f64.sqrt() * 25e6 * 0.5e-3f64.powi(2) / 4.0;
    let moment = largest(wall().set("format=2").run().history.column("pipe.0.moment"));
    assert!((0.7 * plastic_moment..plastic_moment).contains(&moment), "{moment}");
    assert_warns(&wall().set("format=1").run(), &["past yield in \"steel\"", "damping.acts_on"]);
}

#[test]
fn a_gauge_at_the_surface_reads_the_load_or_is_warned_of() {
    let elastic = "model = 'elastic', density = 1400, young = 2e6, poisson = 0.4";
    for soil in ["preset = 'shirakawa-clay'", elastic] {
        let model = format!(
            "mesh = {{ generator = 'box', width = 0.02, depth = 0.6, across = 1, down = 30 }}
             materials.soil = {{ regions = ['soil'], {soil} }}
             {TANK}damping.ratio = 0.2
             curves.pulse.points = [[0, 0], [3e-4, 1], [7e-3, 0]]\n{}{}",
            dynamic(0.008, 6e-5, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }"),
            probe("surface", [0.0, 0.0], &["syy"]),
        );
        assert_near(largest(Case::new(&model).set("format=2").run().history.column("surface.syy")), 1e5, 0.02);
        assert_warns(&Case::new(&model).run(), &["\"surface\"", "output.damping_stress"]);
        assert!(!Case::new(&model).set("damping.ratio=0.001").run().warnings().contains("damping_stress"));
    }
}

#[test]
fn damping_on_the_elastic_strain_is_rayleighs_until_the_material_yields() {
    let model = column(10.0, 20, "y").replace("'elastic'", "'von-mises'\nyield_stress = 1e9")
        + &dynamic(0.3, 1e-3, "{ type = 'pressure', on = 'top', value = 1e5 }")
        + &probe("top", [0.0, 0.0], &["uy"]);
    let [whole, elastic] = ["strain", "elastic-strain"]
        .map(|strain| Case::new(&model).set(format!("damping={{ ratio = 0.1, acts_on = '{strain}' }}")).run());
    assert_follows(&elastic.history.column("top.uy"), &whole.history.column("top.uy"), 1e-6);
    assert_near(elastic.table("energy.csv").last("damped"), whole.table("energy.csv").last("damped"), 1e-6);
}
