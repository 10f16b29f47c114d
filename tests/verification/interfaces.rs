//! Friction, adhesion and gaps.

use crate::common::meshes::Mapped;
use crate::common::*;

/// A block 2 m wide and 0.5 m high, on a wider base that is held fast. It weighs 2 t per metre.
fn block(interface: &str, stages: &str) -> Case {
    let region =
        |column: usize, row: usize| if row == 0 { Some("soil") } else { (1..5).contains(&column).then_some("block") };
    let mesh = Mapped { region: &region, ..Mapped::new(6, 3, &|s, t| [3.0 * s - 1.5, 0.75 * t - 0.25]) }.msh();
    let model = format!(
        "mesh.file = 'mesh.msh'\nsupports = [{{ on = 'soil', fix = ['x', 'y'] }}]\ninterfaces = [{{ between = ['block', 'soil'], {interface} }}]\n{SOIL}{stages}{}",
        probe("block", [0.0, 0.25], &["ux", "uy", "vx", "vy"]),
    );
    Case::new(&model).with_file("mesh.msh", mesh).set("materials.soil.regions=['soil', 'block']")
}

const PRESS: &str = "{ type = 'pressure', on = 'top', value = 1e5 }";
const WEIGHT: &str = "{ type = 'base-acceleration', direction = 'y', value = 10 }";

#[test]
fn a_block_slides_at_mu_times_its_normal_force() {
    let push = |value: f64| format!("{{ type = 'displacement', on = 'top', direction = 'x', value = {value} }}");
    let stages = statics(1, PRESS) + &statics(1, &push(1e-4)) + &statics(19, &push(0.0099));
    for (interface, limit) in
        [("friction = 0.3", 6e4), ("friction = 0.3, adhesion = '10 kPa'", 8e4), ("friction = 0.2, gap = false", 4e4)]
    {
        let run = block(interface, &stages).run();
        let forces = run.table("reactions.csv").column("top.fx");
        assert_near(forces[21], limit, 1e-4);
        assert!(forces[2] < 0.9 * limit && largest(forces.clone()) < 1.001 * limit, "{interface}: {forces:?}");
        assert!(run.table("energy.csv").last("friction") > 0.7 * limit * 0.01 && run.number("energy_error") < 1e-4);
    }
    assert!(largest(block("friction = 0", &stages).run().table("reactions.csv").column("top.fx")) < 1.0);
}

#[test]
fn a_block_pushed_beyond_its_friction_accelerates_by_the_excess() {
    let push = |acceleration: f64| {
        let stages = statics(1, WEIGHT)
            + &dynamic(
                0.5,
                1e-3,
                &format!("{{ type = 'base-acceleration', direction = 'x', value = {} }}", -acceleration),
            );
        block("friction = 0.3", &stages).set("damping.stiffness=1e-3").run()
    };
    assert!(push(2.0).history.last("block.ux").abs() < 1e-4);
    let sliding = push(5.0);
    assert_near(sliding.history.last("block.vx"), 2.0 * 0.5, 0.01);
    assert_near(sliding.table("energy.csv").last("friction"), 0.3 * 2e4 * sliding.history.last("block.ux"), 0.01);
}

#[test]
fn a_block_lifts_off_without_tension() {
    let stages =
        statics(1, WEIGHT) + &statics(4, "{ type = 'displacement', on = 'top', direction = 'y', value = 0.002 }");
    let lifted = block("friction = 0.3, adhesion = 1e4", &stages).run().table("reactions.csv");
    assert_near(lifted.last("top.fy"), 2e4, 1e-5);
    assert!(block("friction = 0.3, gap = false", &stages).run().table("reactions.csv").last("top.fy") > 5e5);
}

#[test]
fn an_undamped_block_flies_freely_and_never_bounces_higher() {
    let kick = "[curves.kick]\npoints = [[0, 1], [0.05, 1], [0.0501, 0]]\n";
    let stages = kick.to_owned()
        + &statics(1, WEIGHT)
        + &dynamic(1.0, 5e-4, "{ type = 'base-acceleration', direction = 'y', value = -30, curve = 'kick' }");
    let run = block("friction = 0.3", &stages).run();
    // It rises at 20 m/s² for 0.05 s, and then coasts against 10 m/s².
    let (flight, height) = (run.history.series("block.uy"), 0.025 + 0.05);
    assert_near(largest(flight.iter().filter(|point| point.0 < 0.25).map(|point| point.1)), height, 0.02);
    assert!(flight.iter().all(|point| point.1 > -0.005 && point.1 < 1.02 * height));
    assert!(run.number("energy_error") < 1e-4);
}

#[test]
fn an_undamped_pipe_with_gaps_gains_no_energy() {
    let run = Case::tank("slipping-pipe").set("damping.ratio=0").set("mesh.around=16").set("mesh.rings=6").run();
    let energy = run.table("energy.csv");
    assert!(run.number("energy_error") < 1e-4);
    for sink in ["friction", "damped"] {
        assert!(energy.column(sink).windows(2).all(|pair| pair[1] >= pair[0] - 1e-9), "{sink}");
    }
    assert!(run.table("pipe-envelope.csv").column("pipe.earth_pressure.min").iter().all(|&pressure| pressure > -10.0));
}

#[test]
fn an_interface_that_never_slips_acts_as_a_bond() {
    let case = || Case::tank("slipping-pipe").set("stages.shot.duration=9 ms");
    let bonded = case().set("interfaces=[]").run().history;
    let stuck = case().set("interfaces.0.adhesion=1 GPa").set("interfaces.0.gap=false").run().history;
    for column in ["crown.uy", "pipe.90.thrust", "pipe.0.moment", "pipe.0.earth_pressure"] {
        assert!(misfit(&stuck.column(column), &bonded.column(column)) < 0.01, "{column}");
    }
}

#[test]
fn the_sand_and_the_slipping_pipe_keep_their_energy_on_a_mesh_twice_as_fine() {
    for name in ["sand", "slipping-pipe"] {
        let [coarse, fine] = [1, 2].map(|scale| {
            Case::tank(name).set(format!("mesh.around={}", 32 * scale)).set(format!("mesh.rings={}", 10 * scale)).run()
        });
        assert!(coarse.number("energy_error") < 0.01 && fine.number("energy_error") < 0.01, "{name}");
        assert!(misfit(&coarse.history.column("crown.uy"), &fine.history.column("crown.uy")) < 0.01, "{name}");
        assert_eq!(fine.table("energy.csv").last("friction") > 0.0, name.contains("slipping"));
    }
}
