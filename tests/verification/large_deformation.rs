//! `solver.large_deformation` against closed forms, and against small strains where those hold.

use std::f64::consts::FRAC_PI_2;
use std::ops::ControlFlow;

use groundshock::{Loader, RunOptions, Step};

use crate::common::meshes::{Mapped, cut_into_triangles};
use crate::common::*;

fn large(case: Case) -> Case {
    case.set("format=2").set("solver.large_deformation=true")
}

/// Of [`strip`].
const RIGIDITY: f64 = 2e11 * 1e-6 / 12.0;

/// Of steel with no Poisson's ratio, 1 m long and 1 cm thick.
fn strip(rest: &str) -> Case {
    large(Case::new(&format!(
        "mesh = {{ generator = 'box', width = 1, depth = 0.01, across = 20, down = 1 }}
         materials.steel = {{ regions = 'soil', model = 'elastic', density = 7850, young = 2e11, poisson = 0 }}\n{rest}"
    )))
}

/// The tip's displacements are those of Mattiasson's table (1981), at P L² / E I = 1, 2, 5 and 10.
#[test]
fn a_cantilever_follows_the_elastica() {
    let table = [(1, 0.05643, 0.30172), (2, 0.16064, 0.49346), (5, 0.38763, 0.71379), (10, 0.55500, 0.81061)];
    let cantilever = || {
        strip(&format!(
            "supports = [{{ on = 'left', fix = ['x', 'y'] }}]
             walls = [{{ name = 'w', region = 'soil', sections = {{ middle = [0, -0.005] }} }}]\n{}{}{}",
            statics(10, &format!("{{ type = 'force', on = 'right', value = [0, {}] }}", -10.0 * RIGIDITY)),
            probe("tip", [0.5, -0.005], &["ux", "uy"]),
            probe("middle", [0.0, -0.005], &["ux"]),
        ))
    };
    let triangles = cut_into_triangles(&Mapped::new(60, 1, &|s, t| [s - 0.5, 0.01 * (t - 1.0)]).msh(), 1);
    let coarse = cantilever().set("mesh.across=10");
    for case in [cantilever(), coarse, cantilever().with_mesh(triangles), cantilever().set("format=1")] {
        let run = case.run();
        for (row, back, down) in table {
            assert_near(run.history.column("tip.ux")[row], -back, 0.01);
            assert_near(run.history.column("tip.uy")[row], -down, 0.01);
        }
        // The gauges have turned with the wall, and the load has not.
        let read = |name: &str| run.history.last(name);
        let (load, arm) = (10.0 * RIGIDITY, 0.5 + read("tip.ux") - read("middle.ux"));
        assert_near(read("w.middle.moment"), -load * arm, 0.01);
        assert_near(read("w.middle.thrust").hypot(read("w.middle.shear_force")), load, 0.02);
        assert!(read("w.middle.thrust") < -0.9 * load);
        assert!(run.number("energy_error") < 0.01 && !run.warnings().contains("buckl"), "{}", run.warnings());
    }
}

/// Its load comes at once, and its steps are a thousand times as long as a wave takes through it.
#[test]
fn an_undamped_strip_that_swings_far_gains_no_energy() {
    let swing = dynamic(0.4, 1e-3, &format!("{{ type = 'force', on = 'right', value = [0, {}] }}", -3.0 * RIGIDITY));
    let tip = probe("tip", [0.5, -0.005], &["uy"]);
    let run = strip(&format!("supports = [{{ on = 'left', fix = ['x', 'y'] }}]\n{swing}{tip}")).run();
    assert!(largest(run.history.column("tip.uy")) > 0.8 && run.number("energy_error") < 1e-4);
}

/// A couple sets it spinning, with pressures on its ends or with none.
#[test]
fn a_rigid_turn_makes_no_stress_and_turns_one_that_is_there() {
    for (pressure, law) in [(0.0, "model = 'elastic'"), (1e6, "model = 'von-mises', yield_stress = 2e6")] {
        let ends = format!("{{ type = 'pressure', on = ['left', 'right'], value = {pressure}, curve = 'rise' }}");
        let couple = "{ type = 'force', on = 'left', value = [0, -1e3], curve = 'push' },
                      { type = 'force', on = 'right', value = [0, 1e3], curve = 'push' }";
        let run = large(Case::new(&format!(
            "mesh = {{ generator = 'box', width = 1, depth = 1, across = 2, down = 2 }}
             materials.block = {{ regions = 'soil', density = 2000, young = 1e9, poisson = 0.25, {law} }}
             damping = {{ mass = 0, stiffness = 1e-3 }}
             curves.push.points = [[1, 0], [1.05, 1], [1.1, 0]]\n{}{}{}{}",
            curve("rise", 1.0, 100, |time| bump(time, 2.0)),
            dynamic(13.0, 0.01, &format!("{ends}, {couple}")),
            probe("centre", [0.0, -0.5], &["sxx", "syy", "sxy"]),
            probe("end", [0.5, -0.5], &["ux", "uy"]),
        )))
        .run();
        let [ux, uy, sxx, syy, sxy] =
            ["end.ux", "end.uy", "centre.sxx", "centre.syy", "centre.sxy"].map(|name| run.history.column(name));
        let angle = |row: usize| uy[row].atan2(0.5 + ux[row]);
        assert!(angle(ux.len() - 1) > FRAC_PI_2);
        for row in 150..ux.len() {
            let (sine, cosine) = angle(row).sin_cos();
            let expected = [cosine * cosine, sine * sine, sine * cosine].map(|share| -pressure * share);
            // The spin's own stress is 8 Pa.
            [sxx[row], syy[row], sxy[row]]
                .iter()
                .zip(expected)
                .for_each(|(found, expected)| assert!((found - expected).abs() < 20.0));
        }
        assert!(run.number("energy_error") < 1e-3);
    }
}

/// An elastic law is linear in the logarithm of the stretch, and the jump conserves mass and momentum.
#[test]
fn a_shock_of_a_fifth_meets_rankine_and_hugoniot() {
    let pressure = -CONSTRAINED_MODULUS * 0.8f64.ln();
    let speed = (pressure / (0.2 * DENSITY)).sqrt();
    let run = large(Case::new(&format!(
        "{}[curves.rise]\npoints = [[0, 0], [1e-3, 1]]\n{}{}{}",
        column(10.0, 200, "y"),
        dynamic(0.036, 4e-5, &format!("{{ type = 'pressure', on = 'top', value = {pressure}, curve = 'rise' }}")),
        probe("near", [0.0, -4.0], &["syy", "vy", "uy"]),
        probe("far", [0.0, -8.0], &["syy", "uy"]),
    )))
    .run();
    let arrival = |name: &str| run.history.series(name).into_iter().find(|row| row.1 < -0.5 * pressure).unwrap().0;
    assert_near(4.0 / (arrival("far.syy") - arrival("near.syy")), speed, 0.01);
    assert_near(run.history.last("near.vy"), -0.2 * speed, 0.01);
    assert_near((run.history.last("far.uy") - run.history.last("near.uy")) / 4.0, 0.2, 0.01);
    assert_near(largest(run.history.column("far.syy")), pressure, 0.03);
    assert!(run.number("energy_error") < 0.01);
}

#[test]
fn small_loads_give_the_answer_of_small_strains() {
    let gauges = "pipes=[{ name = 'pipe', region = 'pipe', angles = [0, 90] }]";
    for (example, setting) in [
        ("flexible-pipe", "stages.0.loads.0.value=100 Pa"),
        ("slipping-pipe", "stages.shot.loads.0.value=100 Pa"),
        ("sand", "stages.shot.loads.0.value=1 kPa"),
    ] {
        let case = || Case::tank(example).set("format=2").set(setting).set("stages.shot.duration=9 ms").set(gauges);
        let [small, large] = [case(), large(case())].map(Case::run);
        for name in ["pipe.0.earth_pressure", "pipe.90.thrust", "pipe.0.moment", "pipe.vertical_diameter_change"] {
            assert_follows(&large.history.column(name), &small.history.column(name), 0.01);
        }
    }
}

/// A block of 1 m by 0.5 m on a long base of elements 0.25 m long, with its top driven along.
fn sled(distance: f64) -> Case {
    let region = |i: usize, j: usize| if j < 2 { Some("base") } else { (2..6).contains(&i).then_some("block") };
    let mesh = Mapped { region: &region, ..Mapped::new(24, 4, &|s, t| [6.0 * s, t]) }.msh();
    let material = |name: &str| {
        format!(
            "materials.{name} = {{ regions = '{name}', model = 'elastic', density = 2000, young = 1e9, poisson = 0 }}"
        )
    };
    large(Case::new(&format!(
        "{}\n{}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ at = [0.5, 1], fix = 'x' }}]
         interfaces = [{{ between = ['base', 'block'], friction = 0.3 }}]\n{}{}{}{}",
        material("base"),
        material("block"),
        statics(1, "{ type = 'pressure', on = 'top', value = 1e5 }"),
        statics(20, &format!("{{ type = 'displacement', on = 'top', direction = 'x', value = {distance} }}")),
        probe("start", [1.0, 0.45], &["syy"]),
        probe("end", [1.0 + distance.min(4.0), 0.45], &["syy"]),
    )))
    .with_mesh(mesh)
}

#[test]
fn a_block_that_slides_over_several_elements_bears_on_what_is_under_it() {
    let run = sled(1.6).run();
    let drag = run.table("reactions.csv").column("bottom.fx");
    assert_follows(&drag[2..], &[-3e4; 20], 0.01);
    assert!(run.history.last("end.syy") < -5e4 && run.history.last("start.syy").abs() < 1e3);
    assert!(run.number("energy_error") < 0.01 && run.warnings() == "[]", "{}", run.warnings());
    let (error, _) = sled(4.2).failure();
    assert!(error.contains("slipped by over 12 elements"), "{error}");
}

#[test]
fn a_collapse_resumes_to_the_same_bits_on_any_number_of_threads() {
    let loader = ["mesh.around=64", "mesh.rings=12", "stages.shot.duration=6 ms", "output.frames=0", ROUGH]
        .into_iter()
        .fold(Loader::default(), Loader::set);
    let (model, folder) =
        (loader.load(repository("models/collapsing-pipe.toml")).unwrap(), tempfile::tempdir().unwrap());
    let run_until = |name: &str, threads: usize, stop: usize| {
        let mut options = RunOptions::default();
        (options.output, options.resume, options.threads) = (Some(folder.path().join(name)), true, Some(threads));
        let mut observer =
            |step: &Step| if step.index() >= stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        model.run(&options, &mut observer).unwrap().energy_error()
    };
    assert!(run_until("whole", 1, usize::MAX) < 0.01);
    [1, 90, 151, 152, usize::MAX].into_iter().for_each(|stop| _ = run_until("parts", 2, stop));
    for file in ["history.csv", "energy.csv"] {
        let [whole, parts] = ["whole", "parts"].map(|name| Table::read(folder.path().join(name).join(file)));
        assert!(whole == parts, "{file} differs");
    }
}

const ROUGH: &str = "interfaces=[{ between = ['pipe', 'soil'], friction = 0.02 }]";

#[test]
fn a_thin_pipe_collapses_where_a_thicker_one_stands() {
    let closing = |case: Case| largest(case.run().history.column("pipe.vertical_diameter_change")) / 0.1;
    assert!(closing(Case::example("collapsing-pipe")) > 0.2);
    assert!(closing(Case::example("standing-pipe")) < 0.01);
    let small = Case::example("collapsing-pipe").set("solver.large_deformation=false").run();
    assert!(small.warnings().contains("of its buckling load in its ground"));
}

/// The air in the pores is squeezed by the true change of volume, and the skeleton by its logarithm.
#[test]
fn a_large_compression_gives_the_true_stress() {
    let squeezed = |material: &str, stage: &str| {
        let model = format!(
            "{}{stage}{}",
            column(1.0, 2, "y").replace("young = 1e8", &format!("young = 1e4\n{material}")),
            probe("middle", [0.0, -0.5], &["syy", "eyy"])
        );
        large(Case::new(&model)).run()
    };
    let drive = statics(20, "{ type = 'displacement', on = 'top', direction = 'y', value = -0.25 }");
    let dry = squeezed("", &drive);
    assert_near(dry.history.last("middle.eyy"), 0.75f64.ln(), 1e-4);
    assert_near(dry.history.last("middle.syy"), 1.2e4 * 0.75f64.ln(), 1e-4);
    let wet = squeezed("pore_fluid = { air = 0.5, water = 0 }", &(drive + "drained = false\n"));
    let air = 101_325.0 * (2f64.powf(1.4) - 1.0);
    assert_near(wet.history.last("middle.syy"), 1.2e4 * 0.75f64.ln() - air, 0.002);
    assert!(dry.number("energy_error") < 1e-3 && wet.number("energy_error") < 0.01);
}

#[test]
fn an_element_that_turns_inside_out_ends_the_run_with_the_time_and_the_place() {
    let crush = dynamic(1.0, 0.05, "{ type = 'velocity', on = 'top', direction = 'y', value = -2 }");
    let (error, run) = large(Case::new(&format!("{}{crush}", column(1.0, 1, "y")))).failure();
    assert!(
        error.contains("failed at 49") && error.contains("element 1 at (") && error.contains("inside out"),
        "{error}"
    );
    assert!(run.history.rows.len() >= 10 && run.path("report.html").exists());
}
