//! `groundshock fit`.

use crate::common::*;
use crate::shell::*;

const TRUE_VALUES: [(&str, f64); 6] = [
    ("young", 5e6),
    ("cap_ratio", 2.5),
    ("hardening.w", 0.03),
    ("hardening.d", 3e-6),
    ("strength.friction_angle", 20.0),
    ("strength.cohesion", 1.5e4),
];

const TESTS: [(&str, &str); 3] = [
    ("isotropic", "type = 'isotropic', pressure = [3e5, 5e4], steps = 40"),
    ("low", "type = 'triaxial', confining = 5e4, axial_strain = 0.15, steps = 60"),
    ("high", "type = 'triaxial', confining = 2e5, axial_strain = 0.15, steps = 60"),
];

fn lab_file(scales: [f64; 6], fit: &str, tests: &[(&str, &str)]) -> String {
    let keys: String =
        TRUE_VALUES.iter().zip(scales).map(|((key, value), scale)| format!("{key} = {:e}\n", value * scale)).collect();
    let measured = |name: &str| if fit.is_empty() { String::new() } else { format!(", measured.file = '{name}.csv'") };
    let tests: Vec<String> =
        tests.iter().map(|(name, test)| format!("{{ name = '{name}', {test}{} }}", measured(name))).collect();
    format!(
        "format = 1\ntests = [{}]\n[material]\npoisson = 0.3\nhardening.law = 'exponential'\n{keys}{fit}",
        tests.join(", ")
    )
}

/// A folder with sheets of the true soil, to which `noise` adds some per cent of each reading's peak.
fn synthetic(noise: f64) -> Shell {
    let shell = Shell::new();
    shell.write("true.toml", lab_file([1.0; 6], "", &TESTS));
    shell.call(&["soil-test", "true.toml", "-o", "true"]).expect(0, &[]);
    let mut seed = 1985u64;
    // Twelve uniform numbers sum to a nearly normal one.
    let mut normal = || {
        (0..12)
            .map(|_| {
                seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                (seed >> 11) as f64 / 2f64.powi(53) - 0.5
            })
            .sum::<f64>()
    };
    for (name, _) in TESTS {
        let rows = shell.table(&format!("true/{name}.csv")).rows;
        let (volume, q) = (|row: &Vec<f64>| -100.0 * (row[1] + row[2] + row[3]), |row: &Vec<f64>| row[10] / 1e3);
        let [volume_noise, q_noise] =
            [largest(rows.iter().map(volume)), largest(rows.iter().map(q))].map(|peak| peak * noise / 100.0);
        let lines = rows.iter().map(|row| {
            format!(
                "{};{};{};{}\n",
                -100.0 * row[2],
                row[9] / 1e3,
                q(row) + q_noise * normal(),
                volume(row) + volume_noise * normal()
            )
        });
        shell.write(
            &format!("{name}.csv"),
            "Axial strain [%];p [kPa];q [kPa];Volumetric strain [%]\n".to_owned() + &lines.collect::<String>(),
        );
    }
    shell
}

fn every_constant() -> String {
    format!("[fit]\nconstants = {:?}", TRUE_VALUES.map(|constant| constant.0))
}

/// Each constant's value and standard error, and whether it is determined.
fn constants(shell: &Shell) -> Vec<(f64, f64, bool)> {
    let rows = csv::Reader::from_path(shell.path("out/constants.csv")).unwrap().into_records().map(Result::unwrap);
    rows.map(|row| (row[1].parse().unwrap(), row[2].parse().unwrap_or(f64::NAN), &row[3] == "true")).collect()
}

#[test]
fn a_fit_from_a_factor_of_two_away_recovers_the_constants() {
    let shell = synthetic(0.0);
    for scales in [[2.0; 6], [0.5; 6], [2.0, 0.5, 0.5, 2.0, 2.0, 0.5], [0.5, 2.0, 2.0, 0.5, 0.5, 2.0]] {
        shell.write("fit.toml", lab_file(scales, &every_constant(), &TESTS));
        let reply = shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]);
        for ((value, _, is_determined), (name, truth)) in constants(&shell).into_iter().zip(TRUE_VALUES) {
            assert!((value / truth - 1.0).abs() < 0.01 && is_determined, "{scales:?}: {name}\n{}", reply.out);
        }
        assert!(
            reply.out.contains(&shell.read("out/material.toml")) && shell.read("out/report.html").contains("<circle")
        );
    }
    // The block is ready to paste into a model.
    shell.write(
        "tank.toml",
        small_model().replace("preset = \"shirakawa-clay\"", &(shell.read("out/material.toml") + "density = 1800")),
    );
    shell.call(&["run", "tank.toml"]).expect(0, &[]);
}

#[test]
fn a_fit_to_noisy_data_is_within_its_reported_errors() {
    let shell = synthetic(1.0);
    shell.write("fit.toml", lab_file([2.0, 0.5, 2.0, 0.5, 0.5, 2.0], &every_constant(), &TESTS));
    shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]);
    let scores: Vec<f64> = constants(&shell)
        .into_iter()
        .zip(TRUE_VALUES)
        .map(|((value, error, _), (_, truth))| (value - truth) / error)
        .collect();
    // Errors that were far too large would pass the first of these, and not the second.
    assert!(largest(scores.clone()) < 3.0 && largest(scores.clone()) > 0.3, "{scores:?}");
}

#[test]
fn constants_that_the_data_cannot_determine_are_named() {
    let shell = synthetic(0.0);
    let fit = "[fit.constants]\nhardening.w = [0.001, 0.3]\ncap_ratio = [1, 6]\nyoung = ['1 MPa', '50 MPa']\npoisson = [0, 0.45]";
    shell.write("fit.toml", lab_file([1.5, 1.5, 1.5, 1.0, 1.0, 1.0], fit, &TESTS[..1]));
    // Isotropic compression never leaves the cap's tip, and feels only the bulk modulus.
    shell
        .call(&["fit", "fit.toml", "-o", "out"])
        .expect(0, &["cannot determine `cap_ratio`", "cannot determine `young`", "cannot determine `poisson`"]);
    assert!(constants(&shell)[0].2);
    assert_near(constants(&shell)[0].0, 0.03, 1e-3);
}

#[test]
fn another_material_is_fitted_to_its_closed_form() {
    let shell = Shell::new();
    let strain = |time: f64| 1e5 * (1e-8 + time / 4e8 - (-5.0 * time).exp_m1() / 5e7);
    shell.write(
        "creep.csv",
        (0..=40).fold("time (s),axial strain\n".to_owned(), |text, index| {
            format!("{text}{},{}\n", 0.05 * f64::from(index), strain(0.05 * f64::from(index)))
        }),
    );
    let test = "tests = [{ name = 'creep', type = 'creep', deviator = 1e5, duration = 2, steps = 400, measured.file = 'creep.csv' }]";
    let start =
        "model = 'burgers', young = 2e8, poisson = 0.3, viscosity = 2e8, kelvin_young = 1e8, kelvin_viscosity = 5e6";
    shell.write("fit.toml", format!("format = 1\n{test}\nmaterial = {{ {start} }}\nfit.constants = ['young', 'viscosity', 'kelvin_young', 'kelvin_viscosity']"));
    shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]);
    constants(&shell).iter().zip([1e8, 4e8, 5e7, 1e7]).for_each(|(found, truth)| assert_near(found.0, truth, 1e-3));
}

#[test]
fn too_little_data_says_what_more_is_needed() {
    let shell = Shell::new();
    let fit = |text: &str, sheet: &str, words: &[&str]| {
        shell.write("low.csv", sheet);
        shell.write("fit.toml", text);
        shell.call(&["fit", "fit.toml"]).expect(2, words);
    };
    let method = |method: &str| format!("format = 1\nfit = {{ method = '{method}', file = 'low.csv' }}");
    fit(
        &lab_file([1.0; 6], &every_constant(), &TESTS[1..2]),
        "axial strain,q\n0,0\n0.01,100\n",
        &["2 measured values for 6 constants", "at least 7"],
    );
    fit(
        &lab_file([1.0; 6], &every_constant(), &TESTS[1..2]),
        "axial strain,q\n0,0\n5,100\n",
        &["strains above 100%", "axial_strain_unit"],
    );
    fit(
        &lab_file([1.0; 6], "[fit]\nconstants = ['yung']", &TESTS[1..2]),
        "axial strain,q\n0,0\n0.01,100\n",
        &["did you mean \"young\"?"],
    );
    fit(&method("strength"), "rate,confining,strength\n1,1,2\n2,2,3\n", &["needs 4 different rates", "lower `degree`"]);
    fit(&method("strength"), "rate,confining,strength\n1,1,2\n2,1,3\n3,1,4\n4,1,5\n", &["test at a second"]);
    fit(&method("repeated-load"), "cycles,stress,strain\n10,1,0.01\n10,2,0.02\n", &["2 loads at 10 cycles", "from 4"]);
    assert!(!shell.path("output").exists());
}

/// A fit of `strains` in per cent, at loads in kgf/cm², and the allowable stress that it finds.
fn allowable_stress(loads: &[f64], strains: &[f64]) -> (Reply, f64) {
    let shell = Shell::new();
    let lines: String = loads.iter().zip(strains).map(|(load, strain)| format!("6000,{load},{strain}\n")).collect();
    shell.write("loads.csv", format!("Cycles,Stress (kgf/cm2),Strain (%)\n{lines}"));
    shell.write("fit.toml", "format = 1\nfit = { method = 'repeated-load', file = 'loads.csv' }");
    let reply = shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]);
    (reply, shell.table("out/moduli.csv").last("allowable_stress") / 98_066.5)
}

#[test]
fn the_allowable_stress_stays_among_the_loads_when_the_last_strains_scatter() {
    // Made up with a last knee at 4.9 kgf/cm², and 3% of noise.
    let loads = [0.5, 1.05, 1.6, 2.15, 2.7, 3.2, 3.8, 4.3, 4.85, 5.4, 5.95, 6.5];
    let mut strains = [0.245, 0.293, 0.379, 0.565, 0.930, 1.47, 2.21, 2.64, 3.47, 3.48, 3.75, 3.71];
    let (reply, stress) = allowable_stress(&loads, &strains);
    assert_near(stress, 4.9, 0.05);
    assert!(!reply.err.contains("warning"), "{}", reply.err);
    for last in [[3.4, 3.4, 3.4, 3.4], [3.5, 3.45, 3.4, 3.35], [3.3, 3.6, 3.4, 3.7]] {
        strains[8..].copy_from_slice(&last);
        assert_near(allowable_stress(&loads, &strains).1, 4.9, 0.1);
    }
    allowable_stress(&loads[..6], &strains[..6]).0.expect(0, &["grows faster past the last knee"]);
}
