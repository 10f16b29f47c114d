//! `groundshock soil-test`.

use crate::common::*;
use crate::shell::*;

/// Runs one test, named `it`, and gives its table.
pub fn attempt(material: &str, test: &str) -> (Reply, Option<Table>) {
    let shell = Shell::new();
    shell.write("lab.toml", format!("format = 1\nmaterial = {{ {material} }}\ntests = [{{ name = 'it', {test} }}]"));
    (
        shell.call(&["soil-test", "lab.toml"]),
        shell.path("output/lab/it.csv").exists().then(|| shell.table("output/lab/it.csv")),
    )
}

fn run(material: &str, test: &str) -> Table {
    let (reply, table) = attempt(material, test);
    reply.expect(0, &[]);
    table.unwrap()
}

const ELASTIC: &str = "model = 'elastic', young = 1e8, poisson = 0.25";
const CLAY: &str = "preset = 'shirakawa-clay'";
const BURGERS: &str =
    "model = 'burgers', young = 1e8, poisson = 0.3, viscosity = 4e8, kelvin_young = 5e7, kelvin_viscosity = '10 MPa s'";

#[test]
fn the_strain_path_matches_the_independent_implementation() {
    let shell = Shell::new();
    shell
        .call(&["soil-test", repository("tests/data/reference/cap-strain-path.toml").to_str().unwrap(), "-o", "out"])
        .expect(0, &[]);
    let (found, expected) =
        (shell.table("out/path.csv"), Table::read(repository("tests/data/reference/cap-strain-path.csv")));
    assert_eq!(found.columns[..11], ["time", "exx", "eyy", "ezz", "gxy", "sxx", "syy", "szz", "sxy", "p", "q"]);
    expected
        .columns
        .iter()
        .for_each(|column| assert!(misfit(&found.column(column)[1..], &expected.column(column)) < 1e-7, "{column}"));
    assert!(shell.read("out/report.html").matches("<svg").count() >= 3);
}

#[test]
fn the_clay_has_its_triaxial_strengths_at_the_rate_asked_for() {
    for (rate, strength) in [(0.00036, 38.84e3), (4.5, 92.92e3)] {
        let table = run(
            CLAY,
            &format!("type = 'triaxial', confining = '0.3 MPa', axial_strain = 0.2, rate = {rate}, steps = 400"),
        );
        assert_near(largest(table.column("q")), strength, 5e-3);
        table.column("sxx").iter().for_each(|&cell| assert_near(cell, -3e5, 1e-9));
        assert_near(table.last("time"), 8f64.sqrt() / 3.0 * (table.last("exx") - table.last("eyy")) / rate, 1e-9);
    }
}

#[test]
fn every_type_of_test_gives_hookes_answer() {
    for (test, expected) in [
        ("type = 'isotropic', pressure = 2e5", &[("p", 2e5), ("eyy", -1e-3)][..]),
        ("type = 'oedometer', axial_strain = 1e-3", &[("syy", -1.2e5), ("sxx", -4e4)]),
        ("type = 'oedometer', axial_stress = [2e5, 1.2e5], duration = 3", &[("eyy", -1e-3), ("time", 3.0)]),
        (
            "type = 'triaxial', confining = 1e5, axial_strain = 1e-3, axial_rate = 1e-4",
            &[("q", 1e5), ("exx", 2.5e-4), ("time", 10.0)],
        ),
        ("type = 'triaxial', confining = 2e5, axial_strain = 1e-3, extension = true", &[("q", -1e5), ("syy", -1e5)]),
        ("type = 'triaxial', confining = 1e5, deviator = 6e4, drained = false", &[("p", 1e5), ("eyy", -5e-4)]),
        ("type = 'plane-strain', confining = 1e5, deviator = 1e5", &[("szz", -1.25e5), ("eyy", -9.375e-4)]),
        ("type = 'true-triaxial', confining = 1e5, b = 0.5, deviator = 1e5", &[("szz", -1.5e5), ("eyy", -8.75e-4)]),
        ("type = 'simple-shear', confining = 1e5, shear_strain = 1e-3", &[("sxy", 4e4), ("syy", -1e5)]),
        (
            "type = 'cyclic-triaxial', deviator = 5e4, amplitude = 2e4, cycles = 3, frequency = 2",
            &[("eyy", -5e-4), ("time", 1.5)],
        ),
        (
            "type = 'strain-path', control = ['stress', 'strain', 'stress', 'stress'], path = [[0, 0, 0, 0, 0], [1, 0, 1e-3, 0, 4e4]]",
            &[("syy", 1e5), ("gxy", 1e-3)],
        ),
    ] {
        let table = run(ELASTIC, test);
        expected
            .iter()
            .for_each(|(column, value)| assert!((table.last(column) / value - 1.0).abs() < 1e-9, "{test}: {column}"));
    }
}

#[test]
fn a_stress_that_the_soil_cannot_carry_ends_the_test_and_keeps_its_rows() {
    let (reply, table) = attempt(CLAY, "type = 'triaxial', confining = '0.3 MPa', deviator = '50 kPa', steps = 50");
    reply.expect(3, &["test \"it\" ended early", "cannot carry", "q = 38.8"]);
    assert_eq!(table.unwrap().rows.len(), 40);
}

#[test]
fn use_outside_a_tested_range_names_the_range() {
    attempt(CLAY, "type = 'triaxial', confining = 1e5, axial_strain = 0.05, rate = '2000 %/s'")
        .0
        .expect(0, &["warning", "0.036 %/s to 450 %/s"]);
    attempt("preset = 'toyoura-sand'", "type = 'isotropic', pressure = '1 MPa'")
        .0
        .expect(0, &["warning", "from 0 to 300 kPa"]);
    attempt("preset = 'hatano-sand', confining = '1 kgf/cm2'", "type = 'creep', deviator = 1e5, duration = 1")
        .0
        .expect(0, &["196.1 kPa to 814 kPa"]);
    Shell::new()
        .call(&["estimate", "sand", "--porosity", "0.4", "--pressure", "2 MPa"])
        .expect(0, &["0 Pa to 686.5 kPa"]);
}

#[test]
fn creep_and_relaxation_match_their_closed_forms() {
    let creep = run(BURGERS, "type = 'creep', deviator = 1e5, duration = 2, steps = 2000");
    let compliance = |time: f64| 1e-8 + time / 4e8 - (-5.0 * time).exp_m1() / 5e7;
    creep.series("eyy")[1..].iter().for_each(|&(time, strain)| assert_near(strain, -1e5 * compliance(time), 1e-5));
    assert_near(creep.last("exx"), -0.3 * creep.last("eyy"), 1e-9);

    let hold = "type = 'strain-path', path = [[0, 0, 0, 0, 0.01], [2, 0, 0, 0, 0.01]], steps = 7";
    let maxwell = run("model = 'maxwell', young = 1e8, poisson = 0.25, viscosity = 5e7", hold);
    maxwell.series("sxy")[1..].iter().for_each(|&(time, stress)| assert_near(stress, 4e5 * (-2.0 * time).exp(), 1e-12));
    // The Burgers body's law is σ + p1 σ′ + p2 σ″ = q1 ε′ + q2 ε″.
    let (p1, p2, q1, q2) = (4.0 + 8.0 + 0.2f64, 0.8, 4e8, 8e7);
    let root = (p1 * p1 - 4.0 * p2).sqrt();
    let modulus = |time: f64| {
        [-1.0, 1.0]
            .iter()
            .map(|sign| (sign, (p1 + sign * root) / (2.0 * p2)))
            .map(|(sign, rate)| -sign * (q1 - q2 * rate) * (-rate * time).exp() / root)
            .sum::<f64>()
    };
    run(BURGERS, hold).series("sxy")[1..]
        .iter()
        .for_each(|&(time, stress)| assert_near(stress, 0.01 * modulus(time) / 2.6, 1e-10));
}

#[test]
fn the_cell_pressures_own_creep_stays_out_of_a_test() {
    let creep = run(BURGERS, "type = 'creep', confining = 3e5, deviator = 1e5, duration = 2, steps = 2000");
    assert_near(creep.last("eyy"), -1e5 * (1e-8 + 2.0 / 4e8 - (-10f64).exp_m1() / 5e7), 1e-5);
    assert_near(creep.last("exx"), -0.3 * creep.last("eyy"), 1e-8);

    // A linear body gives the same q and the same strains at any cell pressure.
    for test in [
        "type = 'creep', deviator = 1e5, duration = 1",
        "type = 'triaxial', axial_strain = 0.01, rate = 0.01",
        "type = 'triaxial', axial_strain = 0.01, duration = 1, drained = false",
        "type = 'cyclic-triaxial', deviator = 5e4, amplitude = 2e4, cycles = 2",
    ] {
        for material in ["preset = 'hatano-clay'", "preset = 'hatano-sand'"] {
            let [free, confined] = [0, 200_000].map(|cell| run(material, &format!("{test}, confining = {cell}")));
            for column in ["q", "eyy", "exx"] {
                assert!(misfit(&confined.column(column), &free.column(column)) < 1e-7, "{material}, {test}: {column}");
            }
        }
    }
}

#[test]
fn matsuokas_model_gives_its_check_values_and_its_undrained_path() {
    let toyoura = "preset = 'matsuoka-toyoura-sand'";
    let compression = run(toyoura, "type = 'triaxial', confining = 1e5, deviator = 2e5");
    assert_near(compression.last("eyy"), -2.0 * 0.015771, 1e-4);
    assert_near(compression.last("exx"), 0.011778, 1e-4);
    assert_near(run(toyoura, "type = 'triaxial', confining = 3e5, deviator = -2e5").last("eyy"), 2.0 * 0.011778, 1e-4);
    assert_near(run(toyoura, "type = 'plane-strain', confining = 1e5, deviator = 2e5").last("eyy"), -0.015771, 1e-4);

    // Undrained, the mean stress is least at the ratio where a drained specimen stops shrinking.
    let (reply, table) = attempt(
        "preset = 'matsuoka-sagami-sand'",
        "type = 'triaxial', confining = 1e5, drained = false, axial_strain = 0.1, steps = 2000",
    );
    assert!(reply.expect(0, &[]).out.contains("3.689"));
    let rows = table.unwrap().rows;
    assert!(rows.iter().all(|row| (row[1] + row[2] + row[3]).abs() < 1e-12));
    assert_near(rows.iter().min_by(|a, b| a[9].total_cmp(&b[9])).unwrap()[11], 3.69, 2e-3);

    let bare = "model = 'matsuoka', lambda = 1.2, mu = 0.25, mu_prime = 0.44, gamma0 = 0.0045";
    attempt(bare, "type = 'oedometer', confining = 1e5, axial_stress = 2e5")
        .0
        .expect(2, &["cannot follow it", "`young`"]);
}

#[test]
fn matsuokas_material_follows_his_equations_and_unloads_elastically() {
    // Eq. 6 and 7 give Toyoura sand f = 0.015771 and g = −0.011778 at a ratio of 3, and 0.000953 and −0.000297 at 1.
    let (f, g) = (0.015771 - 0.000953, -0.011778 + 0.000297);
    let toyoura = "preset = 'matsuoka-toyoura-sand'";
    let (reply, table) = attempt(toyoura, "type = 'triaxial', confining = 1e5, deviator = [2e5, 0, 2e5], steps = 5");
    assert!(!reply.expect(0, &["assumed `young`"]).err.contains("warning"));
    let table = table.unwrap();
    assert_near(table.column("eyy")[5], -2.0 * f - 2e5 / 1e8, 1e-4);
    assert_near(table.column("eyy")[10], -2.0 * f, 1e-4);
    assert_near(table.column("exx")[10], -g, 1e-4);
    assert_near(table.last("eyy"), table.column("eyy")[5], 1e-8);

    let extension = run(toyoura, "type = 'triaxial', confining = 3e5, deviator = [-2e5, 0]");
    assert_near(extension.last("eyy"), -2.0 * g, 1e-4);
    assert_near(extension.last("exx"), -f, 1e-4);
    let plane = run(toyoura, "type = 'plane-strain', confining = 1e5, deviator = [2e5, 0]");
    assert_near(plane.last("eyy"), -f, 1e-4);
    assert_near(plane.last("exx"), -g, 1e-4);

    // Eq. 22, with 20 MPa and 0.35 giving K = 22.22 MPa.
    let clay = run("preset = 'matsuoka-fujinomori-clay'", "type = 'isotropic', confining = 1e5, pressure = [1e6, 2e5]");
    assert_near(-3.0 * clay.last("eyy"), 0.24 / 1.897 + 1e5 * 0.9 / 2e7, 1e-8);

    let strong = format!("{toyoura}, strength = {{ friction_angle = 30, cohesion = 1e4 }}");
    for test in ["triaxial", "plane-strain"] {
        let table = run(&strong, &format!("type = '{test}', confining = 1e5, axial_strain = 0.2"));
        assert_near(-table.last("syy"), 3e5 + 2e4 * 3f64.sqrt(), 1e-8);
    }
    attempt(&strong, "type = 'true-triaxial', confining = 1e5, b = 0.5, axial_strain = 0.02").0.expect(0, &["eq. 8"]);
}

#[test]
fn matsuokas_material_refuses_impossible_constants_with_their_range() {
    for (keys, range) in [
        ("mu = 0.5, young = 2e7", "less than half of `lambda`, 0.45"),
        ("lambda = 0.5, mu = 0.2, strength.friction_angle = 40", "must be at most"),
        ("strength.friction_angle = 80", "at most 65"),
        ("gamma0_exponent = 2", "at most 1"),
        ("mu_prime = 0.3", "at least 0.43"),
        ("poisson = 0.5", "less than 0.5"),
    ] {
        let material = format!("preset = 'matsuoka-umeda-clay', {keys}");
        attempt(&material, "type = 'triaxial', confining = 1e5, axial_strain = 0.1").0.expect(2, &[range]);
    }
    let test = "type = 'triaxial', confining = 1e5, axial_strain = 0.1";
    attempt("preset = 'matsuoka-umeda-clay', poisson = 0.48", test).0.expect(3, &["lose its stress at once"]);
    assert_eq!(attempt("preset = 'matsuoka-umeda-clay', poisson = 0.35", test).0.err, "");
}

#[test]
fn matsuokas_plane_strain_test_includes_consolidation() {
    let clay = "preset = 'matsuoka-fujinomori-clay'";
    let volume = |table: &Table| -(table.last("exx") + table.last("eyy") + table.last("ezz"));
    for deviator in [1.5e5, -5e4] {
        let test = format!("type = 'plane-strain', confining = 1e5, deviator = {deviator}");
        let (whole, shear) = (run(clay, &test), run(&format!("{clay}, compression_index = 0"), &test));
        // Eq. 18 and 22.
        assert_near(volume(&whole) - volume(&shear), 0.24 / 1.897 * (whole.last("p") / 1e5).log10(), 1e-9);
        assert_eq!(whole.last("ezz"), 0.0);
    }
}

#[test]
fn a_column_that_is_not_used_is_named_unless_it_follows_from_the_others() {
    let measure = |headings: &str, keys: &str| {
        let shell = Shell::new();
        let row = |value: f64| vec![value.to_string(); headings.split(',').count()].join(",");
        shell.write("sheet.csv", format!("{headings}\n{}\n{}\n", row(0.0), row(0.01)));
        let test =
            format!("name = 'it', type = 'triaxial', axial_strain = 0.01, measured = {{ file = 'sheet.csv'{keys} }}");
        shell.write("lab.toml", format!("format = 1\nmaterial = {{ {ELASTIC} }}\ntests = [{{ {test} }}]"));
        shell.call(&["soil-test", "lab.toml"])
    };
    measure("Axial strain,q,dV/V", "")
        .expect(0, &["column 3 \"dV/V\" of sheet.csv is not used", "volumetric_strain = 3"]);
    measure("Axial strain,q,Void ratio", "").expect(0, &["\"Void ratio\" of sheet.csv is not used"]);
    measure("Axial strain,q,ev,Pore pressure,Temperature", "").expect(0, &["are not used", "ignore = [4, 5]"]);
    measure("Axial strain,q,dV/V", ", ignore = 'dV'").expect(2, &["no column \"dV\""]);
    for (headings, keys) in [
        ("Axial strain,q,dV/V", ", volumetric_strain = 3"),
        ("Axial strain,q,dV/V", ", ignore = 'dV/V'"),
        ("No.,Time (s),Axial strain,q,p,ev,Void ratio,Radial strain", ""),
        ("time,exx,eyy,ezz,gxy,sxx,syy,szz,sxy,p,q,cap_tip", ""),
    ] {
        assert!(!measure(headings, keys).expect(0, &[]).err.contains("warning"), "{headings}");
    }
}

#[test]
fn a_tests_name_cannot_lead_out_of_the_folder_or_into_the_page() {
    let shell = Shell::new();
    shell.write("lab.toml", format!("format = 1\nmaterial = {{ {ELASTIC} }}\ntests = [{{ name = '../<b>', type = 'isotropic', pressure = 1e5 }}]"));
    shell.call(&["soil-test", "lab.toml", "-o", "out"]).expect(0, &[]);
    assert!(shell.path("out/_..__b_.csv").exists() && shell.read("out/report.html").contains("../&lt;b&gt;"));
}

#[test]
fn a_specimen_takes_shibatas_moduli_at_its_cell_pressure() {
    let table = run(
        "model = 'elastic', moduli = { law = 'shibata', porosity = 0.4 }",
        "type = 'simple-shear', confining = '4 kgf/cm2', shear_strain = 1e-4",
    );
    assert_near(table.last("sxy"), 0.42 * 0.3 * 2.0 * 98_066.5, 1e-9);
}

#[test]
fn a_pore_fluid_is_sealed_in_after_consolidation_unless_the_test_drains() {
    let wet = format!("{ELASTIC}, pore_fluid = {{ air = 0, water = 0.4 }}");
    let skempton = 1.0 / (1.0 + 1e8 / 1.5 * (0.4 / 2.25e9 + 0.6 / 5.36625e10));
    let table = run(&wet, "type = 'isotropic', confining = 1e5, pressure = 1.2e5");
    assert_near(table.last("pore_pressure"), skempton * 2e4, 1e-4);
    let triaxial =
        |drained: bool| run(&wet, &format!("type = 'triaxial', confining = 1e5, deviator = 3e4, drained = {drained}"));
    assert_near(triaxial(false).last("pore_pressure"), skempton * 1e4, 1e-4);
    assert_near(-triaxial(true).last("eyy"), 3e4 / 1e8, 1e-9);
}
