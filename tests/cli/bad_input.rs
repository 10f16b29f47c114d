//! Bad input ends with exit code 2 before anything is written, and names the file, the line and the cure.

use crate::shell::*;

/// Replaces the first `old` by `new`, whose last line must be the one reported, unless `at` is another's text.
#[track_caller]
fn refused(old: &str, new: &str, at: &str, words: &[&str]) {
    let (shell, text) = (Shell::new(), small_model().replacen(old, new, 1));
    assert_ne!(text, small_model());
    let blamed = if at.is_empty() { new.lines().last().unwrap() } else { at };
    let line = 1 + text.lines().position(|line| !line.starts_with('#') && line.contains(blamed)).unwrap();
    shell.write("tank.toml", text);
    shell.write("out/history.csv", "kept");
    for command in [&["run", "tank.toml", "--output", "out"][..], &["check", "tank.toml"]] {
        shell.call(command).expect(2, &[&format!("tank.toml:{line}:")]).expect(2, words);
    }
    assert_eq!((shell.read("out/history.csv").as_str(), shell.path("out").read_dir().unwrap().count()), ("kept", 1));
}

#[test]
fn unknown_keys_and_names_get_the_nearest() {
    for (old, new, meant) in [
        ("young = \"206 GPa\"", "yung = \"206 GPa\"", "young"),
        ("model = \"elastic\"", "modle = \"elastic\"", "model"),
        ("model = \"elastic\"", "model = \"elastik\"", "elastic"),
        ("[damping]", "[dampign]", "damping"),
        ("generator = \"buried-pipe\"", "generater = \"buried-pipe\"", "generator"),
        ("generator = \"buried-pipe\"", "generator = \"buried_pipe\"", "buried-pipe"),
        ("preset = \"shirakawa-clay\"", "preset = \"shirakawa\"", "shirakawa-clay"),
        ("preset = \"shirakawa-clay\"", "preset = \"shirakawa-clay\"\nstrength.cohesoin = 1", "cohesion"),
        ("on = \"bottom\"", "on = \"botom\"", "bottom"),
        ("regions = [\"soil\"]", "regions = [\"soill\"]", "soil"),
        ("curve = \"pulse\"", "curve = \"puls\"", "pulse"),
        ("type = \"pressure\"", "type = \"presure\"", "pressure"),
        ("type = \"dynamic\"", "typ = \"dynamic\"", "type"),
        ("record = [\"uy\"]", "record = [\"presure\"]", "pressure"),
        ("\"0.1 MPa\"", "\"0.1 MPaa\"", "MPa"),
    ] {
        refused(old, new, "", &[&format!("did you mean \"{meant}\"?")]);
    }
}

#[test]
fn wrong_units_and_types_say_what_fits() {
    refused("wall = \"0.5 mm\"", "wall = \"0.5 kPa\"", "", &["measures a stress", "m, cm, mm"]);
    refused("density = 7850", "density = \"77 kN/m3\"", "", &["kg/m3"]);
    refused("wall = \"0.5 mm\"", "wall = 0.5 mm", "", &["not valid TOML", "quotes"]);
    refused("wall = \"0.5 mm\"", "wall = \"0,5 mm\"", "", &["decimal point"]);
    refused("around = 16", "around = 16.5", "", &["whole number"]);
    refused("poisson = 0.3", "poisson = nan", "", &["finite"]);
    refused("[[stages]]", "[stages]", "", &["double brackets"]);
    refused("at = [0, \"-20 cm\"]", "at = [0]", "", &["[x, y]"]);
}

#[test]
fn impossible_constants_give_their_range() {
    refused("poisson = 0.3", "poisson = 0.5", "", &["less than 0.5"]);
    refused("young = \"206 GPa\"", "young = \"-206 GPa\"", "", &["more than 0 Pa"]);
    refused("density = 7850", "density = 0", "", &["more than 0"]);
    refused("ratio = 0.2", "ratio = 20", "", &["at most 1", "5 %"]);
    refused("step = \"0.06 ms\"", "step = 0.06", "", &["longer than the stage", "seconds"]);
    refused("wall = \"0.5 mm\"", "wall = 0.5", "", &["less than the pipe's radius"]);
    refused("depth = \"60 cm\"", "depth = \"30 cm\"", "", &["does not fit"]);
    refused("[\"7 ms\", 0]", "[\"0.2 ms\", 0]", "", &["must increase"]);
    refused("[output]", "[solver]\ngamma = 0.4\n[output]", "gamma", &["at least 0.5"]);
    let clay = "preset = \"shirakawa-clay\"";
    refused(clay, &format!("{clay}\nstrength.friction_angle = 95"), "", &["less than 90"]);
    refused(clay, &format!("{clay}\nstrength.cohesion = [1e3, -1e3]"), "", &["as it would be at"]);
    refused(clay, &format!("{clay}\nhardening.w = -0.02"), "", &["more than 0"]);
}

#[test]
fn parts_that_do_not_fit_together_are_refused() {
    refused(
        "at = [0, \"-20 cm\"]",
        "at = [0, \"20 cm\"]",
        "",
        &["probe \"crown\"", "outside the mesh", "nearest node"],
    );
    refused("at = [0, \"-20 cm\"]", "at = [0, \"-25 cm\"]", "", &["outside the mesh"]);
    refused("name = \"invert\"", "name  = \"crown\"", "", &["used twice"]);
    refused("regions = [\"pipe\"]", "regions = [\"pipe\", \"soil\"]", "", &["already has the material \"clay\""]);
    refused("poisson = 0.3", "", "[materials.steel]", &["has no `poisson`"]);
    refused("format = 1", "format = 3\nnew_key = 1", "format = 3", &["upgrade"]);
    refused("fix = [\"x\", \"y\"]", "fix = [\"x\"]", "modes = ", &["mode 1 cannot set the damping"]);
    refused("[\"0.3 ms\", 1]", "[\"0.3 ms\", \"1 bar\"]", "value = ", &["it is the load itself"]);

    let shell = Shell::new();
    shell
        .run(&["materials={ clay = { regions = ['soil'], preset = 'shirakawa-clay' } }"])
        .expect(2, &["region \"pipe\" has no material"]);
    shell.run(&["stages.shoot.step=1"]).expect(2, &["--set", "did you mean \"shot\"?"]);
    shell.run(&["mesh.wal=1"]).expect(2, &["--set", "did you mean \"wall\"?"]);
    shell.run(&["mesh.wall"]).expect(2, &["KEY=VALUE"]);
    shell.call(&["run", "missing.toml"]).expect(2, &["cannot read missing.toml"]);
    shell.call(&["run", "tank.toml", "--threads", "0"]).expect(2, &["--threads"]);
    assert!(!shell.path("out").exists() && !shell.path("output").exists());
}
