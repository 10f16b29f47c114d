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
    drifting(noise, 0.0, 1985)
}

/// The same, with noise that has some correlation, `memory`, from one row to the next.
fn drifting(noise: f64, memory: f64, mut seed: u64) -> Shell {
    let shell = Shell::new();
    shell.write("true.toml", lab_file([1.0; 6], "", &TESTS));
    shell.call(&["soil-test", "true.toml", "-o", "true"]).expect(0, &[]);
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
        let mut drifts: Option<[f64; 2]> = None;
        let lines = rows.iter().map(|row| {
            let next = |last: f64| memory * last + (1.0 - memory * memory).sqrt() * normal();
            let [q_drift, volume_drift] = drifts.map(|last| last.map(next)).unwrap_or_else(|| [normal(), normal()]);
            drifts = Some([q_drift, volume_drift]);
            format!(
                "{};{};{};{}\n",
                -100.0 * row[2],
                row[9] / 1e3,
                q(row) + q_noise * q_drift,
                volume(row) + volume_noise * volume_drift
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
fn the_errors_still_cover_the_truth_when_the_noise_drifts() {
    let mut scores = Vec::new();
    for seed in 1..=8 {
        let shell = drifting(1.0, 0.95, seed);
        shell.write("fit.toml", lab_file([1.0; 6], &(every_constant() + "\nstarts = 1"), &TESTS));
        assert!(!shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]).err.contains("poor"));
        let found = constants(&shell).into_iter().zip(TRUE_VALUES);
        scores.extend(found.map(|((value, error, _), (_, truth))| ((value - truth) / error).abs()));
    }
    // For a normal distribution the median is 0.67, and 95% are below 2.
    scores.sort_by(f64::total_cmp);
    assert!(scores[scores.len() * 85 / 100] < 2.0 && scores[scores.len() / 2] > 0.3, "{scores:?}");
}

/// A fit of a von Mises solid to a sheet that rises at 10 MPa to 50 kPa, and stays there to 2% before it softens.
fn fit_to_a_plateau(start: &str, fit: &str, measured: &str) -> (Shell, Reply) {
    let shell = Shell::new();
    let stress = |strain: f64| (1e7 * strain).min(5e4 - 1e6 * (strain - 0.02).max(0.0)) + 1e-3 * strain;
    let rows = (0..=40).map(|row| 1e-3 * f64::from(row)).map(|strain| format!("{strain},{}\n", stress(strain)));
    shell.write("q.csv", format!("axial strain,q\n{}", rows.collect::<String>()));
    let test = format!(
        "name = 'slow', type = 'triaxial', axial_strain = 0.04, steps = 40, measured = {{ file = 'q.csv', {measured} }}"
    );
    let material = format!("model = 'von-mises', poisson = 0.3, {start}");
    shell.write("fit.toml", format!("format = 1\ntests = [{{ {test} }}]\nmaterial = {{ {material} }}\n[fit]\n{fit}"));
    let reply = shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]);
    (shell, reply)
}

#[test]
fn other_starts_find_the_valley_that_the_given_one_misses() {
    // This start never yields, so nothing tells the search which way the yield stress lies.
    let (start, bounds) =
        ("young = 2e6, yield_stress = 9e5", "constants = { young = [1e6, 1e8], yield_stress = [1e4, 1e6] }");
    let (shell, reply) = fit_to_a_plateau(start, bounds, "to_peak = true");
    assert!(!reply.err.contains("warning"), "{}", reply.err);
    constants(&shell).iter().zip([1e7, 5e4]).for_each(|(found, truth)| assert_near(found.0, truth, 1e-6));
    assert_eq!(cells(shell.path("out/residuals.csv"), None).unwrap().len(), 21);
    let page = shell.read("out/report.html");
    assert!(["slow, at the start", "Correlations", ", taken"].iter().all(|words| page.contains(words)));
    fit_to_a_plateau(start, &format!("starts = 1\n{bounds}"), "to_peak = true").1.expect(0, &["the fit is poor"]);
}

#[test]
fn a_poor_fit_names_the_curve_and_what_to_free() {
    fit_to_a_plateau("young = 2e6, yield_stress = 5e4", "constants = ['yield_stress']", "to_peak = true")
        .1
        .expect(0, &["the fit is poor", "q of test \"slow\" by", "free `young`"]);
    fit_to_a_plateau("young = 1e7, yield_stress = 5e4", "constants = ['young', 'yield_stress']", "to_peak = false")
        .1
        .expect(0, &["the fit is poor", "try another law"]);
}

#[test]
fn the_largest_residual_can_be_made_least() {
    // The plateau falls from 50 to 30 kPa, so a level one is never more than 10 kPa off if it lies halfway.
    let (shell, _) = fit_to_a_plateau(
        "young = 1e7, yield_stress = 5e4",
        "constants = ['yield_stress']\nminimize = 'largest'",
        "to_peak = false",
    );
    assert_near(constants(&shell)[0].0, 4e4, 0.03);
}

#[test]
fn the_correlation_of_two_constants_is_that_of_their_slopes() {
    // The strain of a Maxwell body is a line in time. Its intercept and slope, from even times that start at zero,
    // have a correlation of −√3 / 2 if there are many.
    let shell = Shell::new();
    let rows = (1..=400).map(|row| f64::from(row) / 400.0).map(|time| format!("{time},{}\n", 1e-3 + 1e-3 * time));
    shell.write("creep.csv", format!("time (s),axial strain\n{}", rows.collect::<String>()));
    let test = "name = 'creep', type = 'creep', deviator = 1e5, duration = 1, steps = 10, measured.file = 'creep.csv'";
    let start = "model = 'maxwell', young = 2e8, poisson = 0.3, viscosity = 2e8";
    shell.write(
        "fit.toml",
        format!("format = 1\ntests = [{{ {test} }}]\nmaterial = {{ {start} }}\nfit.constants = ['young', 'viscosity']"),
    );
    shell.call(&["fit", "fit.toml", "-o", "out"]).expect(0, &[]);
    let correlation = cells(shell.path("out/correlations.csv"), Some("viscosity")).unwrap()[0].parse().unwrap();
    assert_near(correlation, -0.75f64.sqrt(), 2e-3);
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
