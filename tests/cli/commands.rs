//! Each command, when all goes well, and the exit codes when it does not.

use std::f64::consts::PI;

use crate::common::*;
use crate::shell::*;

#[test]
fn run_writes_every_result_and_a_few_lines() {
    let shell = Shell::new();
    let reply = shell.call(&["run", "tank.toml"]).expect(0, &[]);
    for words in
        ["Flexible pipe in clay", "Completed 50 steps to 3 ms", "crown.uy", " mm", "Energy error", "results.pvd"]
    {
        assert!(reply.out.contains(words), "{}", reply.out);
    }
    assert!(!reply.err.contains('\r') && !reply.err.contains("left"), "there is no bar away from a terminal");

    let history = shell.table("output/tank/history.csv");
    assert_eq!(history.columns, ["time", "crown.uy", "invert.uy"]);
    assert_eq!(history.column("time"), (0..=50).map(|step| f64::from(6 * step) / 1e5).collect::<Vec<_>>());
    let energy = shell.table("output/tank/energy.csv");
    let accounted: f64 =
        ["kinetic", "elastic", "plastic", "damped", "absorbed", "friction"].iter().map(|name| energy.last(name)).sum();
    assert_near(accounted, energy.last("work"), 1e-5);

    let summary = shell.json("output/tank/summary.json");
    assert_eq!(
        (&summary["format"], &summary["status"], &summary["steps"]),
        (&1.into(), &"completed".into(), &50.into())
    );
    assert_eq!(summary["version"], env!("CARGO_PKG_VERSION"));
    assert_near(summary["peaks"]["crown.uy"]["min"].as_f64().unwrap(), history.last("crown.uy"), 1e-15);
    assert_eq!(summary["model"]["mesh"]["wall"], 0.0005);
    assert_eq!(summary["model"]["materials"]["clay"]["cap_ratio"], 2.5);
    assert_eq!(summary["model"]["solver"]["tangent"], "adaptive");
    assert!(
        summary["share_above_tested_rate"].as_f64().unwrap() > 0.0
            && summary["timings"]["solving"].as_f64().unwrap() > 0.0
    );
}

#[test]
fn quiet_prints_nothing_and_no_frames_means_none() {
    let shell = Shell::new();
    let reply =
        shell.call(&["run", "tank.toml", "--quiet", "--threads", "1", "--set", "output.frames=0"]).expect(0, &[]);
    assert_eq!(reply.out + &reply.err, "");
    assert!(!shell.path("output/tank/frames").exists() && !shell.path("output/tank/results.pvd").exists());
}

#[test]
fn set_reaches_tables_lists_and_presets() {
    let shell = Shell::new();
    let settings = [
        "mesh.wall=2 mm",
        "stages.shot.loads.0.value=2e5",
        "stages.0.duration=\"0.6 ms\"",
        "materials.clay.strength.cohesion=5 kPa",
        "probes.crown.record=[\"vy\"]",
        "solver.mass=lumped",
    ];
    shell.run(&settings).expect(0, &[]);
    let model = &shell.json("out/summary.json")["model"];
    assert_eq!((&model["mesh"]["wall"], &model["stages"][0]["loads"][0]["value"]), (&0.002.into(), &200_000.into()));
    let strength = &model["materials"]["clay"]["strength"];
    assert_eq!((&strength["cohesion"], &strength["friction_angle"][0]), (&5000.into(), &0.29.into()));
    assert_eq!(shell.table("out/history.csv").columns[1], "crown.vy");
}

#[test]
fn a_step_that_does_not_divide_the_duration_still_ends_on_it() {
    let shell = Shell::new();
    shell.run(&["stages.shot.duration=1 ms"]).expect(0, &["the last step is shorter"]);
    assert_eq!(shell.table("out/history.csv").column("time")[16..], [0.00096, 0.001]);
}

#[test]
fn a_failed_analysis_exits_with_3_and_keeps_its_results() {
    let shell = Shell::new();
    let settings =
        ["solver.max_iterations=1", "solver.max_cuts=1", "solver.tolerance=1e-9", "stages.shot.loads.0.value=2 MPa"];
    shell.run(&settings).expect(3, &["the analysis failed at", "in stage \"shot\"", "element", "max_iterations"]);
    assert_eq!(shell.json("out/summary.json")["status"], "failed");
    assert!(
        !shell.table("out/history.csv").rows.is_empty()
            && shell.index("out/results.pvd").iter().all(|entry| entry.1.exists())
    );
}

#[test]
fn large_strains_are_warned_of() {
    Shell::new().run(&["stages.shot.loads.0.value=3 MPa"]).expect(0, &["warning: the strain reached"]);
}

#[test]
fn check_reports_on_the_model_and_writes_nothing() {
    let shell = Shell::new();
    let out =
        shell.call(&["check", repository("tests/data/reference/cap-damped.toml").to_str().unwrap()]).expect(0, &[]).out;
    for words in ["368 elements", "2270 unknowns", "MiB", "77.81 m/s", "23.46 m/s", "300 steps", "rises in 300 µs"] {
        assert!(out.contains(words), "{out}");
    }
    assert!(!shell.path("output").exists());
}

#[test]
fn a_written_mesh_gives_the_results_of_the_generator() {
    let shell = Shell::new();
    shell.run(&[]).expect(0, &[]);
    shell.call(&["mesh", "tank.toml", "--output", "meshes/tank.msh"]).expect(0, &[]);
    shell.call(&["run", "tank.toml", "--output", "again", "--set", "mesh={ file = 'meshes/tank.msh' }"]).expect(0, &[]);
    assert_eq!(shell.read("again/history.csv"), shell.read("out/history.csv"));

    shell.call(&["mesh", "tank.toml", "--output", "tank.vtu"]).expect(0, &[]);
    assert_eq!(crate::frames::Frame::read(&shell.path("tank.vtu")).array("bore").iter().sum::<f64>(), 32.0);
    shell.call(&["mesh", "tank.toml", "--output", "tank.stl"]).expect(2, &[".msh or .vtu"]);
    shell
        .call(&["mesh", "tank.toml", "--set", "mesh={ file = 'meshes/tank.msh' }", "-o", "meshes/tank.msh"])
        .expect(2, &["the file that the model reads"]);
}

#[test]
fn half_a_model_moves_as_the_whole_does() {
    let shell = Shell::new();
    let [whole, half] = ["false", "true"].map(|half| {
        shell.run(&[&format!("mesh.half={half}"), "damping={ ratio = 0.2, frequencies = [25, 33] }"]).expect(0, &[]);
        shell.table("out/history.csv").column("crown.uy")
    });
    assert!(misfit(&half, &whole) < 1e-5);
}

#[test]
fn modes_lists_frequencies_and_writes_shapes() {
    let shell = Shell::new();
    let model = repository("tests/data/reference/cap-damped.toml");
    let out = shell.call(&["modes", model.to_str().unwrap(), "--count", "4", "--output", "modes"]).expect(0, &[]).out;
    let table = shell.table("modes/modes.csv");
    assert_eq!(table.columns, ["mode", "frequency", "period"]);
    for (row, expected) in table.rows.iter().zip([25.459, 33.066, 41.287, 46.192]) {
        assert!(
            (row[1] - expected).abs() < 5e-4
                && (row[1] * row[2] - 1.0).abs() < 1e-12
                && out.contains(&expected.to_string())
        );
    }
    let shapes = shell.index("modes/modes.pvd");
    assert_eq!(shapes.len(), 4);
    assert_eq!(largest(crate::frames::Frame::read(&shapes[3].1).array("displacement")), 1.0);
}

#[test]
fn modes_finds_rigid_motions_and_repeated_frequencies() {
    // A free steel ring in soil of no weight or stiffness to speak of. Its first flexural pair is at
    // ω² = (36 / 5) E t² / (12 (1 − ν²) ρ R⁴).
    let shell = Shell::new();
    let soil = "materials.clay={ regions = ['soil'], model = 'elastic', density = 1e-9, young = 1e-2, poisson = 0 }";
    shell
        .call(&["modes", "tank.toml", "--count", "5", "--set", "supports=[]", "--set", soil, "--set", "mesh.around=48"])
        .expect(0, &[]);
    let frequencies = shell.table("output/tank/modes.csv").column("frequency");
    assert_eq!(frequencies[..3], [0.0; 3]);
    let expected = (7.2 * 206e9 * 0.0005f64.powi(2) / (12.0 * 0.91 * 7850.0 * 0.04975f64.powi(4))).sqrt() / (2.0 * PI);
    frequencies[3..].iter().for_each(|&found| assert_near(found, expected, 2e-3));
}

#[test]
fn a_printed_preset_is_the_preset() {
    let shell = Shell::new();
    assert!(shell.call(&["materials"]).expect(0, &[]).out.contains("shirakawa-clay"));
    shell.call(&["materials", "shirakawa"]).expect(2, &["did you mean \"shirakawa-clay\"?"]);
    shell.run(&[]).expect(0, &[]);
    let printed = shell.call(&["materials", "shirakawa-clay"]).expect(0, &[]).out;
    assert!(printed.contains("Fujimoto"));
    shell.write("tank.toml", small_model().replace("preset = \"shirakawa-clay\"", &printed));
    shell.run(&[]).expect(0, &[]);
    assert_eq!(shell.read("out/history.csv"), shell.read("out/previous/history.csv"));
    assert_eq!(shell.call(&["materials", "toyoura-sand"]).out.matches("ASSUMED").count(), 3);
}

#[test]
fn a_name_stays_text_in_a_table() {
    let shell = Shell::new();
    shell.run(&["probes.crown.name==1+2,\"x\""]).expect(0, &[]);
    assert_eq!(shell.table("out/history.csv").columns[1], "'=1+2,\"x\".uy");
}

#[test]
fn results_in_a_newer_format_are_left_alone() {
    let shell = Shell::new();
    shell.run(&[]).expect(0, &[]);
    let (manifest, history) = (shell.read("out/.groundshock-files"), shell.read("out/history.csv"));
    shell.write("out/.groundshock-files", manifest.replace("# format 1\n", "# format 2\n"));
    shell.run(&["mesh.wall=2 mm"]).expect(4, &["have format 2", "--output"]);
    assert_eq!(shell.read("out/history.csv"), history);
}

#[test]
fn a_manifest_with_no_format_line_still_lists_every_file() {
    let shell = Shell::new();
    shell.run(&[]).expect(0, &[]);
    shell.write("out/.groundshock-files", shell.read("out/.groundshock-files").replace("# format 1\n", ""));
    shell.run(&[]).expect(0, &[]);
    assert_eq!(shell.read("out/history.csv"), shell.read("out/previous/history.csv"));
}
