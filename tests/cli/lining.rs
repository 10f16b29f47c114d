//! `groundshock lining`, and the thesis's hand formulas.

use std::f64::consts::PI;

use crate::common::*;
use crate::shell::*;

/// A ring of 1 m mean radius, with EA = 1e8 N/m.
const RING: &str = "shape = 'ring', outer_diameter = 2.01, wall = 0.01, young = 1e10, cover = 0.995";

fn attempt(lining: &str, soil: &str, surcharges: &str) -> (Shell, Reply) {
    let shell = Shell::new();
    shell.write("a.toml", format!("format = 1\nlining = {{ {lining} }}\nsoil = {{ {soil} }}\n{surcharges}"));
    let reply = shell.call(&["lining", "a.toml", "--output", "out"]);
    (shell, reply)
}

fn solve(lining: &str, soil: &str, surcharges: &str) -> Table {
    let (shell, reply) = attempt(lining, soil, surcharges);
    reply.expect(0, &[]);
    shell.table("out/lining.csv")
}

fn weightless(k0: f64, subgrade: f64) -> String {
    format!("density = 0, k0 = {k0}, horizontal_subgrade = {subgrade}, vertical_subgrade = {subgrade}")
}

const UNIFORM: &str = "surcharges = [{ value = 1e5 }]";

#[test]
fn a_ring_takes_the_share_of_the_pressure_that_equation_6_7_gives() {
    for subgrade in [1e6, 1e8, 1e10] {
        let (table, expected) = (solve(RING, &weightless(1.0, subgrade), UNIFORM), 1e5 * 2e8 / (subgrade + 1e8));
        for (column, expected) in [("pressure", expected), ("thrust", expected), ("displacement", expected / 1e8)] {
            table.column(column).into_iter().for_each(|found| assert_near(found, expected, 1e-6));
        }
    }
}

#[test]
fn a_ring_ovals_as_an_inextensible_one_on_springs() {
    // The pressure 2 σ_f varies by 50 kPa cos 2θ, against 9 EI / R⁴ + k; and M = 3 EI u / R².
    let (table, bending) = (solve(&format!("{RING}, area = 10"), &weightless(0.5, 1e4), UNIFORM), 1e10 * 1e-6 / 12.0);
    let moved = 5e4 / (9.0 * bending + 1e4);
    assert_near(table.column("displacement")[0], moved, 2e-3);
    assert_near(table.column("moment")[0], 3.0 * bending * moved, 2e-3);
}

#[test]
fn a_pinned_arch_has_the_thrust_of_a_ring_and_a_fixed_one_does_not_turn() {
    let arch = |feet: &str| {
        solve(&format!("{}, feet = '{feet}'", RING.replace("ring", "arch")), &weightless(1.0, 1.0), UNIFORM)
    };
    let (pinned, fixed) = (arch("pinned"), arch("fixed"));
    assert_near(pinned.column("thrust")[60], 2e5, 1e-3);
    assert!(pinned.last("moment").abs() < 1e-6);
    // Rib shortening, by the elastic centre: a thrust of 2 p R² EI / (EA R³ (π/2 − 4/π)) is lost, at a height of 2 R / π.
    assert_near(fixed.last("moment"), -2.0 * 2e5 * (1e-4 / 12.0) / (PI / 2.0 - 4.0 / PI) * 2.0 / PI, 5e-3);
}

#[test]
fn a_long_pile_bends_as_a_beam_on_an_elastic_foundation() {
    let pile = "shape = 'sheet-pile', length = 12, excavation = 0, wall = 0.1, inertia = 5e-5, young = 1e11, head_force = 1e4, elements = 400";
    // Hetényi: with ground on both sides k = 2e7, so λ = (k / 4 EI)^¼ = 1.
    let table = solve(pile, "density = 1800, k0 = 0.5, horizontal_subgrade = 1e7", "");
    assert_near(table.column("displacement")[0], 2.0 * 1e4 / 2e7, 1e-3);
    assert_near(largest(table.column("moment")), 1e4 * (-PI / 4.0).exp() * (PI / 4.0).sin(), 1e-3);
}

#[test]
fn a_propped_pile_stays_at_its_prop_and_balances_about_it() {
    let pile =
        "shape = 'sheet-pile', length = 10, excavation = 4, props = [0], wall = 0.2, young = 3e10, elements = 400";
    let table = solve(pile, "density = 1800, friction_angle = 30, horizontal_subgrade = '0.5 kg/cm3'", "");
    assert_near(table.last("free_field"), 0.5 * 1800.0 * 9.80665 * 10.0, 1e-12);
    let turning =
        |name: &str| table.column(name).iter().zip(table.column("depth")).map(|(p, depth)| p * depth).sum::<f64>();
    assert_near(turning("front_pressure"), turning("pressure"), 3e-3);
    assert_eq!(table.column("displacement")[0], 0.0);
}

fn pile(length: f64, excavation: f64, props: &str) -> String {
    format!(
        "shape = 'sheet-pile', length = {length}, excavation = {excavation}, {props}wall = 0.013, \
         inertia = '16800 cm4/m', young = '206 GPa'"
    )
}

const SAND: &str = "density = 1800, friction_angle = 30, horizontal_subgrade = '0.5 kgf/cm3'";

#[test]
fn a_pile_whose_pressures_pass_their_limits_gets_a_warning() {
    let fails = ["warning", "active or passive limit", "it fails"];
    attempt(&pile(7.0, 6.0, "props = [1], "), SAND, "").1.expect(0, &fails);
    attempt(&pile(7.0, 6.0, "props = [1], "), &SAND.replace("friction_angle = 30", "k0 = 0.5"), "").1.expect(0, &fails);
    attempt(&pile(10.0, 4.0, ""), SAND, "").1.expect(0, &["the greatest moment is", "limit_pressures = true"]);
    assert_eq!(attempt(&pile(12.0, 6.0, "props = [1, 4], "), SAND, "").1.err, "");
    let stiff_clay = format!("{SAND}, cohesion = 1e5, limit_pressures = true");
    attempt(&pile(7.0, 6.0, "props = [1], "), &stiff_clay, "").1.expect(0, &[]);
}

#[test]
fn a_pile_on_yielding_springs_fails_at_the_depth_that_free_earth_support_gives() {
    // With a prop at the top and 6 m dug, moments about it balance when Ka L³ / 3 = Kp d² (6 / 2 + d / 3): d = 2.405 m.
    let soil = format!("{SAND}, limit_pressures = true");
    attempt(&pile(8.37, 6.0, "props = [0], "), &soil, "").1.expect(3, &["cannot hold the lining"]);
    let table = solve(&pile(8.44, 6.0, "props = [0], "), &soil, "");
    let halfway = table.column("depth").iter().position(|&depth| depth > 3.0).unwrap();
    assert_near(table.column("pressure")[halfway], 1800.0 * 9.80665 * table.column("depth")[halfway] / 3.0, 1e-9);
}

#[test]
fn a_strip_gives_the_stresses_of_boussinesq_and_froehlich() {
    // The crown is 1 m down, so a strip 2 m wide spans ±45°.
    let crown = |concentration: u32| {
        let soil = format!("{}, concentration = {concentration}", weightless(0.5, 1e7));
        solve(RING, &soil, "surcharges = [{ value = 1e5, from = -1, to = 1 }]").column("free_field")[0]
    };
    assert_near(crown(3), 1e5 * (PI / 2.0 + 1.0) / PI, 1e-8);
    assert_near(crown(4), 1e5 * 1.25 * 0.5f64.sqrt(), 1e-8);
}

#[test]
fn the_ring_example_agrees_with_the_finite_elements() {
    let (shell, elements) = (Shell::new(), Case::example("deep-ring").run().history);
    shell.call(&["lining", repository("models/lining/ring.toml").to_str().unwrap(), "--output", "out"]).expect(0, &[]);
    assert_near(shell.table("out/lining.csv").column("thrust")[15], elements.last("pipe.45.thrust"), 0.03);
}

#[test]
fn a_lining_that_cannot_stand_is_refused() {
    attempt(&RING.replace("0.01", "1.5"), &weightless(1.0, 1e7), "").1.expect(2, &["no bore"]);
    attempt(RING, &weightless(1.0, 1e7), "surcharges = [{ value = 1, from = 2, to = 1 }]").1.expect(2, &["a.toml:4"]);
    attempt(RING, &weightless(1.0, 1e-9), UNIFORM).1.expect(3, &["horizontal_subgrade"]);
}

#[test]
fn the_hand_formulas_give_the_values_worked_by_hand() {
    for (arguments, values) in [
        ("shock --pressure 0.1MPa --sound-speed 326", &["1.359", "442.9 m/s"][..]),
        ("three-phase --pressure 1kgf/cm2 --ambient 1kgf/cm2", &["0.01003", "82.1 m/s", "0.823"]),
        ("moving-pipe --pressure 60kPa --velocity 0.5 --density 1600 --wave-speed 100", &["120 kPa", "40 kPa"]),
        (
            "moving-pipe --pressure 60kPa --velocity 0.5 --density 1600 --wave-speed 100 --speed-slope 250m/s/MPa",
            &["28 kPa"],
        ),
        ("strength-gain --liquidity-index 50% --time-to-failure 10ms", &["1.6"]),
    ] {
        let reply =
            Shell::new().call(&["estimate"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>()).expect(0, &[]);
        values.iter().for_each(|value| assert!(reply.out.contains(value), "{}", reply.out));
    }
}

#[test]
fn the_report_draws_the_ring_and_magnifies_neither_a_slight_change_nor_round_off() {
    let (shell, reply) = attempt(RING, &weightless(0.99, 1e8), UNIFORM);
    reply.expect(0, &[]);
    let page = shell.read("out/report.html");
    assert!(page.contains("Moment, on the side in tension") && page.contains(">270°<"));
    let thrust = page.split("<figcaption>thrust<").nth(1).unwrap().replace("&quot;", "");
    let lowest = thrust.split("range:[").nth(2).unwrap().split(',').next().unwrap();
    assert!(lowest.parse::<f64>().unwrap() <= 0.0, "the axis starts at {lowest}");

    let (shell, reply) = attempt(RING, &weightless(1.0, 1e8), UNIFORM);
    assert!(!reply.expect(0, &[]).out.contains("e-") && !shell.read("out/report.html").contains("Moment, on"));
}
