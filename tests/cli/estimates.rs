//! `groundshock estimate`, for the constants of soils.

use crate::common::*;
use crate::shell::*;

fn estimate(arguments: &str) -> Reply {
    Shell::new().call(&["estimate"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>()).expect(0, &[])
}

/// The number that `estimate` prints beside a name, in the unit that it prints.
fn estimated(arguments: &str, name: &str) -> f64 {
    let out = estimate(arguments).out;
    out.lines()
        .find_map(|line| line.strip_prefix(&format!("{name}  ")))
        .expect(&out)
        .split_whitespace()
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn sand_has_the_moduli_and_speeds_of_shibatas_law() {
    let (dry, root) = ("sand --porosity 0.4 --pressure 4kgf/cm2", 0.3 * 2.0 * 98_066.5f64);
    assert_near(estimated(dry, "Shear modulus"), 4200.0 * root / 1e6, 1e-3);
    assert_near(estimated(dry, "Pressure wave speed"), (11_500.0 * root / 1590.0).sqrt(), 1e-3);
    assert_near(estimated(dry, "Poisson's ratio"), 0.2123, 1e-3);
    assert_near(estimated(&format!("{dry} --saturated"), "Shear wave speed"), (4200.0 * root / 1990.0).sqrt(), 1e-3);
    assert_near(
        estimated(&format!("{dry} --saturated"), "Pressure wave speed"),
        ((11_500.0 * root + 2.2e9 * 4.0 / 7.0) / 1990.0).sqrt(),
        1e-3,
    );
    assert_near(estimated("sand --blow-count 40", "Shear wave speed"), 200.0, 1e-9);
    Shell::new().call(&["estimate", "sand", "--porosity", "0.4", "--pressure", "3 mm"]).expect(2, &["kPa"]);
}

#[test]
fn saturated_sand_is_set_beside_the_speed_that_was_measured() {
    for sand in ["sand --porosity 0.426 --pressure 0.1MPa", "sand --blow-count 20 --porosity 0.4"] {
        estimate(&format!("{sand} --saturated")).expect(0, &["warning", "always measured about 1500 m/s"]);
        assert_eq!(estimated(&format!("{sand} --saturated"), "Measured pressure wave speed"), 1500.0);
        assert_eq!(estimate(sand).err, "");
    }
}

#[test]
fn the_clays_static_modulus_is_the_smaller_of_the_two_in_equation_23() {
    let modulus = |loads: &str| estimated(&format!("viscoelastic --soil clay {loads}"), "Static secant modulus");
    assert_near(modulus("--confining 2kgf/cm2 --mean-load 2.5kgf/cm2"), 17.94, 1e-3);
    assert_near(modulus("--confining 0 --mean-load 1kgf/cm2"), (490.0 - 27.0) * 0.098_066_5, 1e-3);
}

#[test]
fn a_regression_that_gives_an_impossible_constant_says_so() {
    let sand = |loads: &str| estimate(&format!("viscoelastic --soil sand {loads}"));
    sand("--confining 2.4kgf/cm2 --mean-load 4.9kgf/cm2 --load-ratio 1.2")
        .expect(0, &["Poisson's ratio: eq. 17 gives 0.522", "between -1 and 0.5"]);
    sand("--confining 2.4kgf/cm2 --mean-load 18kgf/cm2").expect(0, &["Static Poisson's ratio: eq. 26"]);
    estimate("viscoelastic --soil clay --confining 0 --mean-load 8kgf/cm2").expect(0, &["Viscosity: eq. 11 gives -"]);
    assert_eq!(sand("--confining 4kgf/cm2 --mean-load 3.5kgf/cm2").err, "");
}
