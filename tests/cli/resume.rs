//! Runs that are killed, resumed, or cannot write.

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::{misfit, repository};
use crate::shell::*;

const RUN: [&str; 4] = ["run", "tank.toml", "--output", "out"];

/// A shot of 400 steps on an example's coarse mesh, with 40 frames and a checkpoint at every seventh step.
fn long_shot(example: &str) -> Shell {
    let (shell, text) =
        (Shell::new(), fs::read_to_string(repository(&format!("tests/data/tanks/{example}.toml"))).unwrap());
    let mut model: toml::Table = text.parse().unwrap();
    model.insert("output".into(), "frames = 40\ncheckpoint_steps = 7".parse::<toml::Table>().unwrap().into());
    (model["mesh"]["around"], model["mesh"]["rings"]) = (16.into(), 5.into());
    let shot = model["stages"].as_array_mut().unwrap().last_mut().unwrap();
    (shot["duration"], shot["step"]) = ("24 ms".into(), "0.06 ms".into());
    shell.write("tank.toml", toml::to_string(&model).unwrap());
    shell
}

pub fn wait_until(child: &mut Child, condition: impl Fn() -> bool) {
    while !condition() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(300));
    }
}

/// Resumes, and sends a signal once the history has `rows` rows.
fn stop_at(shell: &Shell, rows: usize, signal: &str) -> Option<i32> {
    let mut child = shell.command(&RUN).args(["--resume", "--quiet"]).stderr(Stdio::null()).spawn().unwrap();
    wait_until(&mut child, || {
        fs::read_to_string(shell.path("out/history.csv")).is_ok_and(|text| text.lines().count() > rows)
    });
    Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).stderr(Stdio::null()).status().unwrap();
    child.wait().unwrap().code()
}

fn resume(shell: &Shell, more: &[&str]) -> Reply {
    shell.call(&[&RUN[..], &["--resume"], more].concat())
}

#[track_caller]
fn assert_same_results(shell: &Shell, expected: &str) {
    let frames = shell.index(&format!("{expected}/results.pvd"));
    let frames = frames.iter().map(|frame| format!("frames/{}", frame.1.file_name().unwrap().display()));
    for name in ["history.csv", "energy.csv", "reactions.csv", "results.pvd", "peaks.vtu", "report.html"]
        .map(String::from)
        .into_iter()
        .chain(frames)
    {
        let [found, wanted] =
            ["out", expected].map(|folder| fs::read(shell.path(&format!("{folder}/{name}"))).unwrap());
        assert!(found == wanted, "{name} differs");
    }
    let [found, wanted] = ["out", expected].map(|folder| shell.json(&format!("{folder}/summary.json")));
    ["status", "steps", "iterations", "peaks", "energy_error"]
        .iter()
        .for_each(|key| assert_eq!(found[key], wanted[key]));
}

#[test]
#[cfg(unix)]
fn a_run_stopped_many_times_ends_with_the_bytes_of_an_unbroken_one() {
    for example in ["flexible-pipe", "sand", "slipping-pipe"] {
        let shell = long_shot(example);
        shell.call(&["run", "tank.toml", "--output", "whole"]).expect(0, &[]);
        let mut stops = 0;
        for (rows, signal) in [(0, "KILL"), (30, "INT"), (70, "KILL"), (130, "TERM"), (200, "KILL")] {
            stops += usize::from(stop_at(&shell, rows, signal) != Some(0));
            if shell.path("out/results.pvd").exists() {
                for (_, frame) in shell.index("out/results.pvd") {
                    assert!(fs::read_to_string(frame).unwrap().trim_end().ends_with("</VTKFile>"));
                }
            }
        }
        assert!(stops > 0, "no signal arrived in time");
        resume(&shell, &[]).expect(0, &[]);
        assert_same_results(&shell, "whole");
    }
}

#[test]
fn every_force_with_a_memory_resumes_to_the_bit() {
    let shell = long_shot("sand");
    let settings = [
        "format=2",
        "supports=[{ on = 'bottom', type = 'absorbing' }, { on = ['left', 'right'], type = 'free-field' }]",
        "tank_walls={ regions = 'soil', spacing = 0.1, friction = 0.05 }",
        "interfaces=[{ between = ['pipe', 'soil'], friction = 0.3 }]",
        "damping.ratio=0.02",
        "materials.sand.pore_fluid={ air = 0.02, water = 0.4 }",
        "materials.sand.moduli={ law = 'shibata', porosity = 0.42, follows = 'current' }",
        "stages.0.water_table=-0.1",
    ];
    let settings: Vec<&str> = settings.into_iter().flat_map(|setting| ["--set", setting]).collect();
    let until = |duration: &'static str| [&settings[..], &["--set", duration]].concat();
    let whole = until("stages.shot.duration=12 ms");
    shell.call(&[&["run", "tank.toml", "--output", "whole"], &whole[..]].concat()).expect(0, &[]);
    resume(&shell, &until("stages.shot.duration=6 ms")).expect(0, &[]);
    resume(&shell, &whole).expect(0, &[]);
    for name in ["history.csv", "energy.csv", "reactions.csv"] {
        assert!(shell.read(&format!("out/{name}")) == shell.read(&format!("whole/{name}")), "{name} differs");
    }
}

#[test]
fn a_finished_run_can_be_lengthened() {
    let shell = Shell::new();
    shell.call(&["run", "tank.toml", "--output", "whole", "--set", "stages.shot.duration=6 ms"]).expect(0, &[]);
    resume(&shell, &[]).expect(0, &[]);
    resume(&shell, &["--set", "stages.shot.duration=6 ms"]).expect(0, &[]);
    assert_eq!(shell.read("out/history.csv"), shell.read("whole/history.csv"));
    let frames = shell.index("out/results.pvd");
    assert!(frames.windows(2).all(|pair| pair[0].0 < pair[1].0) && frames.last().unwrap().0 == 0.006);
    assert!(!shell.path("out/previous").exists());
}

#[test]
fn matsuokas_soil_resumes_to_the_bit() {
    let (shell, soil) = (Shell::new(), "materials.clay.preset=matsuoka-fujinomori-clay");
    let longer = ["--set", soil, "--set", "stages.shot.duration=9 ms"];
    shell.call(&[&["run", "tank.toml", "--output", "whole"], &longer[..]].concat()).expect(0, &[]);
    resume(&shell, &["--set", soil]).expect(0, &[]);
    resume(&shell, &longer).expect(0, &[]);
    assert_eq!(shell.read("out/history.csv"), shell.read("whole/history.csv"));
}

#[test]
fn a_changed_model_or_a_damaged_file_is_refused_and_nothing_is_touched() {
    let shell = Shell::new();
    shell.run(&[]).expect(0, &[]);
    let (history, checkpoint) = (shell.read("out/history.csv"), fs::read(shell.path("out/checkpoint.bin")).unwrap());
    resume(&shell, &["--set", "mesh.wall=1 mm"]).expect(2, &["model has changed", "mesh"]);
    resume(&shell, &["--set", "stages.shot.duration=1.2 ms"]).expect(2, &["model has changed", "duration"]);
    let mut flipped = checkpoint.clone();
    flipped[checkpoint.len() / 2] ^= 1;
    for damaged in [&flipped[..], &checkpoint[..checkpoint.len() - 1], &[]] {
        shell.write("out/checkpoint.bin", damaged);
        resume(&shell, &[]).expect(2, &["checkpoint is damaged"]);
    }
    assert!(shell.read("out/history.csv") == history && shell.path("out/summary.json").exists());
    shell.write("out/checkpoint.bin", checkpoint);
    shell.write("out/history.csv", &history[..200]);
    resume(&shell, &[]).expect(2, &["history.csv is missing or has been changed"]);
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_gives_code_4_and_the_run_can_be_resumed() {
    let shell = long_shot("flexible-pipe");
    shell.call(&["run", "tank.toml", "--output", "whole"]).expect(0, &[]);
    stop_at(&shell, 30, "INT");
    // A limit on the size of a file fails a write half-way, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 40; exec \"$0\" run tank.toml --output out --resume";
    let mut limited = Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_groundshock")]).current_dir(shell.path(""));
    Reply::from(limited.output().unwrap()).expect(4, &["cannot write"]);
    resume(&shell, &[]).expect(0, &[]);
    assert_same_results(&shell, "whole");
}

#[test]
fn a_folder_in_use_is_refused_until_its_run_dies() {
    let shell = Shell::new();
    let mut endless = shell.command(&RUN);
    let mut child = endless.args(["--quiet", "--set", "stages.shot.duration=600 s"]).spawn().unwrap();
    wait_until(&mut child, || shell.path("out/history.csv").exists());
    let second = shell.run(&[]);
    child.kill().and_then(|()| child.wait()).unwrap();
    second.expect(4, &["another"]);
    shell.run(&[]).expect(0, &[]);
    assert!(shell.path("out/previous/history.csv").exists());
}

#[test]
fn a_stored_checkpoint_of_format_1_still_resumes() {
    let (shell, longer) = (Shell::new(), "stages.0.duration=4 ms");
    shell.write("tank.toml", fs::read(repository("tests/data/stored/column.toml")).unwrap());
    for name in ["checkpoint.bin", "history.csv", "energy.csv", "reactions.csv"] {
        shell.write(&format!("out/{name}"), fs::read(repository("tests/data/stored/format-1").join(name)).unwrap());
    }
    resume(&shell, &["--set", longer]).expect(0, &[]);
    shell.call(&["run", "tank.toml", "--output", "whole", "--set", longer]).expect(0, &[]);
    let [resumed, whole] =
        ["out", "whole"].map(|folder| shell.table(&format!("{folder}/history.csv")).column("top.syy"));
    assert!(misfit(&resumed, &whole) < 1e-5 && !shell.path("out/previous").exists());
}
