//! Writing out a default, or removing it, is no change of model: for `--resume`, and for a sweep's finished cases.

use std::fs;

use serde_json::Value;

use crate::common::repository;
use crate::shell::*;

/// A model with every kind of table, which leaves all that it can to the defaults.
const TERSE: &str = r#"
format = 2
mesh = { generator = "buried-pipe", width = 0.6, depth = 0.6, cover = 0.2, outer_diameter = 0.1, wall = 0.002 }
supports = [{ on = "bottom", fix = ["x", "y"] }, { on = ["left", "right"], fix = "x" }]
interfaces = [{ between = ["pipe", "soil"], friction = 0.5 }]
damping.ratio = 0.05
curves.blast = { type = "friedlander", duration = "5 ms" }
curves.ramp.points = [[0, "0 kPa"], ["1 ms", "1 kPa"]]
curves.record.file = "record.csv"
probes = [{ name = "top", at = [0, 0], record = "uy" }]

[materials.soil]
regions = "soil"
density = 1500
moduli = { law = "shibata", porosity = 0.4 }
strength = { friction_angle = 30, cohesion = "20 kPa" }
cap_ratio = 2.5
hardening = { law = "exponential", w = 0.02, d = "1 1/MPa" }

[materials.steel]
regions = ["pipe"]
model = "von-mises"
density = 7850
young = "206 GPa"
poisson = 0.3
yield_stress = "250 MPa"
damping.mass = 1

[[stages]]
type = "geostatic"

[[stages]]
type = "static"

[[stages]]
type = "dynamic"
duration = "0.02 ms"
step = "0.01 ms"
loads = [
    { type = "pressure", on = "top", value = "1 kPa", curve = "blast", front_speed = "shock" },
    { type = "pressure", on = "top", curve = "ramp" },
    { type = "pressure", on = "top", curve = "record" },
]
"#;

/// Defaults that depend on other values, and so are not in the schema; and other spellings of one value.
const SAME: [&str; 16] = [
    "mesh.wall_elements=1",
    "materials.soil.damping={ ratio = 0.05 }",
    "materials.soil.quadrature=2x2",
    "materials.soil.regions=['soil']",
    "materials.soil.strength.rate_range=['1 %/s', '1 %/s']",
    "supports.1.fix=['x']",
    "curves.ramp.offset=0 kPa",
    "curves.record.value_column=2",
    "curves.record.time_unit=ms",
    "stages.0.increments=1",
    "stages.0.loads=[]",
    "stages.1.increments=10",
    "stages.1.name='1'",
    "stages.2.loads.1.value=1",
    "probes.0.record=['uy']",
    "pipes=[]",
];

fn terse() -> Shell {
    let shell = Shell::new();
    shell.write("tank.toml", TERSE);
    shell.write("record.csv", "t (ms),p (kPa)\n0,0\n1,1\n");
    shell
}

fn resume(shell: &Shell, settings: &[&str]) -> Reply {
    shell.call_with(&["run", "tank.toml", "--output", "out", "--resume"], settings)
}

/// Adds a `--set` for each default that the schema gives to a key which `written` leaves out.
fn find_defaults(schema: &Value, written: &Value, path: &str, settings: &mut Vec<String>) {
    for (index, entry) in written.as_array().into_iter().flatten().enumerate() {
        find_defaults(&schema["items"], entry, &format!("{path}{index}."), settings);
    }
    let Some(table) = written.as_object() else { return };
    for (key, entry) in table {
        let inner = schema["properties"].get(key).unwrap_or(&schema["additionalProperties"]);
        find_defaults(inner, entry, &format!("{path}{key}."), settings);
    }
    let properties = schema["properties"].as_object().into_iter().flatten();
    for (key, property) in properties.filter(|(key, _)| !table.contains_key(*key)) {
        match &property["default"] {
            Value::Null => {}
            empty @ Value::Object(_) => find_defaults(property, empty, &format!("{path}{key}."), settings),
            default => settings.push(format!("{path}{key}={default}")),
        }
    }
}

#[test]
fn every_default_can_be_written_out_or_removed_before_a_resume() {
    let (shell, mut offered) = (terse(), Vec::new());
    let schema: Value = serde_json::from_str(&shell.call(&["schema"]).out).unwrap();
    find_defaults(&schema, &toml::from_str(TERSE).unwrap(), "", &mut offered);
    shell.run(&[]).expect(0, &[]);
    let mut written = SAME.to_vec();
    for setting in &offered {
        // The schema also offers keys that do not go with this table's others, which are refused as such.
        let reply = resume(&shell, &[setting]);
        assert!(!reply.err.contains("cannot resume"), "{setting}: {}", reply.err);
        if reply.code == Some(0) && !setting.contains("hht_alpha") {
            written.push(setting);
        }
    }
    assert!(written.len() >= SAME.len() + 40, "{written:?}");
    resume(&shell, &["solver.hht_alpha=0"]).expect(0, &[]);
    resume(&shell, &written).expect(0, &[]);

    shell.run(&written).expect(0, &[]);
    resume(&shell, &[]).expect(0, &[]);
}

#[test]
fn a_value_that_is_not_the_default_is_named_beside_the_default() {
    let shell = terse();
    shell.run(&[]).expect(0, &[]);
    for (setting, words) in [
        ("solver.max_cuts=5", "`solver.max_cuts` was 10, and is now 5"),
        ("solver.hht_alpha=-0.1", "`solver.hht_alpha` was 0, and is now -0.1"),
        ("materials.soil.clamp_top=true", "`materials.soil.clamp_top` was false, and is now true"),
        ("materials.soil.damping.mass=0", "`materials.soil.damping.ratio` was 0.05, and is now absent"),
        ("damping.modes=[1, 3]", "damping.modes.1` was 2, and is now 3"),
        ("curves.ramp.offset=1 kPa", "`curves.ramp.offset` was 0"),
        ("curves.record.value_unit=none", "a curve file's content is different"),
        ("stages.1.name=rest", "`stages.1.name` was \"1\", and is now \"rest\""),
        ("supports.1.fix=['x', 'y']", "`supports.1.fix`"),
    ] {
        // A curve that has lost its unit needs a value.
        resume(&shell, &[setting, "stages.2.loads.2.value=1"]).expect(2, &["model has changed", words]);
    }
}

#[test]
fn the_default_modes_of_a_material_are_those_of_the_model() {
    let shell = terse();
    let shared = ["damping.modes=[1, 3]", "materials.soil.damping.ratio=0.1"];
    let with_modes = |modes| [&shared[..], &[modes]].concat();
    shell.run(&shared).expect(0, &[]);
    resume(&shell, &with_modes("materials.soil.damping.modes=[1, 3]")).expect(0, &[]);
    resume(&shell, &with_modes("materials.soil.damping.modes=[1, 2]")).expect(2, &["was 3, and is now 2"]);
}

#[test]
fn a_mesh_file_is_in_metres_whether_or_not_that_is_said() {
    let shell = Shell::new();
    shell.write("tank.msh", fs::read(repository("meshes/tank.msh")).unwrap());
    let mesh = ["mesh={ file = 'tank.msh' }", "stages.shot.duration=0.12 ms"];
    shell.run(&mesh).expect(0, &[]);
    resume(&shell, &[&mesh[..], &["mesh.unit=m"]].concat()).expect(0, &[]);
}

/// Copies a folder of `tests/data/stored` to `to`.
fn copy_stored(shell: &Shell, from: &str, to: &str) {
    for entry in fs::read_dir(repository("tests/data/stored").join(from)).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        match entry.path().is_dir() {
            true => copy_stored(shell, &format!("{from}/{name}"), &format!("{to}/{name}")),
            false => shell.write(&format!("{to}/{name}"), fs::read(entry.path()).unwrap()),
        }
    }
}

#[test]
fn a_stored_checkpoint_resumes_with_defaults_that_its_version_did_not_record_or_did_not_have() {
    let shell = Shell::new();
    shell.write("tank.toml", fs::read(repository("tests/data/stored/column.toml")).unwrap());
    copy_stored(&shell, "format-1", "out");
    resume(&shell, &["solver.hht_alpha=-0.1"]).expect(2, &["`solver.hht_alpha` was 0"]);
    resume(&shell, &["format=2"]).expect(2, &["model has changed", "impedance` was \"elastic\""]);
    let same = ["solver.hht_alpha=0", "solver.hourglass_control=false", "materials.clay.clamp_top=false"];
    resume(&shell, &[&same[..], &["supports.1.fix=x", "stages.0.name='0'"]].concat()).expect(0, &[]);
}

/// Whether a sweep of the stored files, with these settings, runs its one case.
fn runs_the_case(shell: &Shell, settings: &[&str]) -> bool {
    let case = fs::read_dir(shell.path("stored/out/cases")).unwrap().next().unwrap().unwrap().path();
    fs::write(case.join("history.csv"), "time\n").unwrap();
    shell.call_with(&["sweep", "stored/sweep.toml", "--output", "stored/out"], settings).expect(0, &[]);
    assert_eq!(cells(shell.path("stored/out/sweep.csv"), Some("status")).unwrap(), ["completed"]);
    fs::read_to_string(case.join("history.csv")).unwrap() != "time\n"
}

#[test]
fn a_finished_case_is_run_again_only_if_its_model_has_changed() {
    let shell = Shell::new();
    copy_stored(&shell, "sweep-1", "stored");
    let added =
        ["solver.hht_alpha=0", "solver.hourglass_control=false", "damping.modes=[1, 2]", "curves.pulse.scale=1"];
    let removed = ["materials.clay={ regions = ['soil'], preset = 'shirakawa-clay' }"];
    // First with the stored record, and then with the one that this version writes in its place.
    for changed_record in ["0,0\n0.6,60\n2,0\n", "0,0\n0.6,70\n2,0\n"] {
        assert!(!runs_the_case(&shell, &[]));
        assert!(!runs_the_case(&shell, &added));
        assert!(!runs_the_case(&shell, &removed));
        shell.write("stored/pulse.csv", format!("time (ms),pressure (kPa)\n{changed_record}"));
        assert!(runs_the_case(&shell, &[]));
    }
    assert!(runs_the_case(&shell, &["format=2"]));

    fs::remove_dir_all(shell.path("stored")).unwrap();
    copy_stored(&shell, "sweep-1", "stored");
    assert!(runs_the_case(&shell, &["curves.pulse.scale=2"]));
}
