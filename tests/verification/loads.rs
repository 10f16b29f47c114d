//! Every type of load, and curves.

use crate::common::*;

/// A strip of `across` elements with every node fixed, so that the reactions are exactly the load.
fn rigid_strip(across: usize, curve: &str, load: &str, duration: f64, step: f64) -> Vec<(f64, f64)> {
    let mesh = format!(
        "mesh = {{ generator = 'box', width = 2, depth = 1, across = {across}, down = 1 }}\nsupports = [{{ on = 'soil', fix = ['x', 'y'] }}]\n"
    );
    let model = format!(
        "{mesh}{SOIL}[curves.c]\n{curve}\n{}",
        dynamic(duration, step, &format!("{{ type = 'pressure', on = 'top', curve = 'c', {load} }}"))
    );
    Case::new(&model)
        .with_file("gauge.csv", "Time (ms),p [kPa]\n0,0\n2,50\n10,10\n")
        .run()
        .table("reactions.csv")
        .series("soil.fy")
}

#[test]
fn the_force_of_a_front_grows_smoothly_across_the_elements() {
    for speed in [400.0, -400.0] {
        // A step sweeps the load in at a steady rate, and a ramp of 1 ms delays that by half of itself.
        let step = rigid_strip(3, "points = [[0, 1]]", &format!("value = 1e5, front_speed = {speed}"), 7e-3, 7e-5);
        step.iter().for_each(|&(time, force)| assert!((force - 1e5 * (400.0 * time).min(2.0)).abs() < 1e-6));
        let ramp = rigid_strip(
            3,
            "points = [[0, 0], [1e-3, 1]]",
            &format!("value = 1e5, front_speed = {speed}"),
            4.9e-3,
            7e-5,
        );
        let swept = |time: f64| 400.0 * if time < 1e-3 { time * time / 2e-3 } else { time - 5e-4 };
        ramp.iter().for_each(|&(time, force)| assert!((force - 1e5 * swept(time)).abs() < 1e-6));
    }
}

#[test]
fn a_shock_front_has_the_speed_of_its_mach_number() {
    let force =
        rigid_strip(2, "points = [[0, 1]]", "value = '0.1 MPa', front_speed = 'shock', sound_speed = 326", 1e-3, 1e-3)
            [1]
        .1;
    // Fujimoto's section 5.2 gives Mach 1.36 and 444 m/s.
    assert_near(force / 1e5 / 1e-3, 444.0, 3e-3);
}

#[test]
fn a_front_arrives_at_each_point_at_its_distance_over_the_speed() {
    let mesh = "mesh = { generator = 'box', width = 8, depth = 0.2, across = 80, down = 2 }\nsupports = [{ on = 'bottom', fix = ['x', 'y'] }]\n";
    let places = [-3.0, 0.05, 2.5];
    let probes: String = places.iter().map(|x| probe(&format!("x{x}"), [*x, 0.0], &["syy"])).collect();
    for (speed, origin) in [(1000.0, -4.0), (-1000.0, 4.0)] {
        let load = format!("{{ type = 'pressure', on = 'top', value = 1e5, curve = 'ramp', front_speed = {speed} }}");
        let history = Case::new(&format!(
            "{mesh}{SOIL}{}{}{probes}",
            curve("ramp", 1e-3, 1, |time| time / 1e-3),
            dynamic(9e-3, 2e-5, &load)
        ))
        .run()
        .history;
        for x in places {
            let half_way = history.series(&format!("x{x}.syy")).into_iter().find(|point| point.1 < -5e4).unwrap().0;
            assert!((half_way - 5e-4 - (x - origin) / speed).abs() < 6e-5, "{x}: {half_way}");
        }
    }
}

#[test]
fn curves_come_from_points_files_and_friedlanders_formula() {
    let check = |curve: &str, load: &str, pressure: &dyn Fn(f64) -> f64| {
        for (time, force) in rigid_strip(1, curve, load, 0.02, 5e-4) {
            assert!((force / 2.0 - pressure(time)).abs() < 0.05, "{curve} at {time}: {force}");
        }
    };
    let record = |time: f64| if time < 2e-3 { 2.5e7 * time } else { (5e4 - 5e6 * (time - 2e-3)).max(1e4) };
    check("file = 'gauge.csv'", "", &record);
    check("file = 'gauge.csv'\nscale = 2\noffset = '-1 kPa'\ntime_offset = '1 ms'", "", &|time| {
        2.0 * (record((time - 1e-3).max(0.0)) - 1e3)
    });
    check("points = [[0, 0], ['2 ms', '50 kPa'], ['10 ms', '0.1 bar']]", "", &record);
    let friedlander = |time: f64| 1e5 * (1.0 - time / 7e-3) * (-1.5 * time / 7e-3).exp();
    check("type = 'friedlander'\nduration = '7 ms'\ndecay = 1.5", "value = 1e5", &|time| friedlander(time).max(0.0));
    check(
        "type = 'friedlander'\nduration = '7 ms'\ndecay = 1.5\npeak = '1 bar'\nnegative_phase = true",
        "",
        &friedlander,
    );
}

#[test]
fn a_point_force_bends_a_cantilever_as_timoshenko_says() {
    let mesh = "mesh = { generator = 'box', width = 20, depth = 1, across = 40, down = 2 }\nsupports = [{ on = 'left', fix = ['x', 'y'] }]\n";
    for place in ["at = [10, -0.37]", "on = 'right'"] {
        let load = statics(1, &format!("{{ type = 'force', {place}, value = [0, '-1 kN/m'] }}"));
        let run = Case::new(&format!("{mesh}{SOIL}{load}{}", probe("tip", [10.0, -0.5], &["uy"])))
            .set("materials.soil.poisson=0")
            .run();
        assert_near(run.history.last("tip.uy"), -1e3 * (8000.0 / (3.0 * 1e8 / 12.0) + 1.2 * 20.0 / 5e7), 1e-3);
        assert_near(run.table("reactions.csv").last("left.fy"), 1e3, 1e-7);
    }
}

#[test]
fn a_driven_end_sends_out_the_wave_of_its_velocity() {
    let (length, speed) = (0.02, pressure_wave_speed());
    let velocity = curve("c", length, 400, |time| bump(time, length));
    let displacement = curve("c", length, 400, |time| {
        0.5 * time - length / (4.0 * std::f64::consts::PI) * (std::f64::consts::TAU * time / length).sin()
    });
    for (kind, curve) in [("velocity", velocity), ("displacement", displacement)] {
        let stage = dynamic(
            0.04,
            1e-4,
            &format!("{{ type = '{kind}', on = 'top', direction = 'y', value = -0.2, curve = 'c' }}"),
        );
        let run =
            Case::new(&format!("{}{curve}{stage}{}", column(10.0, 50, "y"), probe("top", [0.0, 0.0], &["uy", "vy"])))
                .run();
        let expected: Vec<f64> = run.history.column("time").iter().map(|&time| -0.2 * bump(time, length)).collect();
        assert_follows(&run.history.column("top.vy"), &expected, 1e-3);
        assert_near(run.history.last("top.uy"), -0.1 * length, 1e-9);
        let forces: Vec<f64> = expected.iter().map(|velocity| DENSITY * speed * velocity * 0.2).collect();
        assert_follows(&run.table("reactions.csv").column("top.fy"), &forces, 0.01);
        assert!(run.number("energy_error") < 1e-3);
    }
}

#[test]
fn a_sudden_velocity_does_not_ring() {
    let stage = dynamic(0.03, 2e-4, "{ type = 'velocity', on = 'top', direction = 'y', value = '-1 m/s' }");
    let run = Case::new(&format!("{}{stage}{}", column(10.0, 50, "y"), probe("top", [0.0, 0.0], &["vy", "ay"]))).run();
    assert!(run.history.rows[1..].iter().all(|row| (row[1] + 1.0).abs() < 1e-9 && row[2].abs() < 1e-6));
    assert_near(run.table("energy.csv").last("work"), DENSITY * pressure_wave_speed() * 0.2 * 0.03, 0.02);
    assert!(run.number("energy_error") < 0.01);
}

#[test]
fn static_loads_rise_linearly_stay_on_and_add_up() {
    let push =
        |value: f64| statics(4, &format!("{{ type = 'displacement', on = 'top', direction = 'y', value = {value} }}"));
    let run = Case::new(&format!(
        "{}{}{}{}",
        column(2.0, 2, "y"),
        push(-0.004),
        push(0.002),
        probe("top", [0.0, 0.0], &["uy"])
    ))
    .run();
    let expected = [0.0, -1.0, -2.0, -3.0, -4.0, -3.5, -3.0, -2.5, -2.0].map(|millimetres| millimetres * 1e-3);
    assert_follows(&run.history.column("top.uy"), &expected, 1e-12);
    assert!(
        misfit(&run.table("reactions.csv").column("top.fy"), &expected.map(|uy| CONSTRAINED_MODULUS * uy / 2.0)) < 1e-9
    );
    assert_eq!(run.history.column("time"), [0.0; 9]);
    assert_eq!(run.history.column("load_factor"), [0.0, 0.25, 0.5, 0.75, 1.0, 0.25, 0.5, 0.75, 1.0]);
}
