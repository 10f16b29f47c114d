//! `groundshock sweep`.

use std::fs;
use std::time::SystemTime;

use crate::common::*;
use crate::resume::wait_until;
use crate::shell::*;

const SIX: &str = "[vary]\n\"mesh.wall\" = ['0.5 mm', '1 mm', '2 mm']\n\"stages.shot.loads.0.value\" = [5e4, 1e5]\n";

fn with_sweep(text: &str) -> Shell {
    let shell = Shell::new();
    shell.write("walls.toml", format!("format = 1\nmodel = 'tank.toml'\n{text}"));
    shell
}

fn sweep(shell: &Shell) -> Reply {
    shell.call(&["sweep", "walls.toml"])
}

fn listed(shell: &Shell, column: &str) -> Vec<String> {
    cells(shell.path("output/walls/sweep.csv"), Some(column)).expect(column)
}

/// The file of each case that has ended, and when it was written.
fn finished(shell: &Shell) -> Vec<(std::path::PathBuf, SystemTime)> {
    let folders =
        fs::read_dir(shell.path("output/walls/cases")).into_iter().flatten().map(|entry| entry.unwrap().path());
    let ended = folders
        .filter(|folder| fs::read_to_string(folder.join("case.json")).is_ok_and(|text| text.contains("completed")));
    let files = ended.map(|folder| folder.join("history.csv"));
    files.map(|file| (file.clone(), file.metadata().unwrap().modified().unwrap())).collect()
}

#[test]
fn every_combination_gives_what_a_single_run_gives() {
    let shell = with_sweep(SIX);
    sweep(&shell).expect(0, &[]);
    assert_eq!(listed(&shell, "mesh.wall"), ["0.5 mm", "0.5 mm", "1 mm", "1 mm", "2 mm", "2 mm"]);
    assert_eq!(listed(&shell, "status"), ["completed"; 6]);
    shell.run(&["mesh.wall=1 mm"]).expect(0, &[]);
    let lowest = -largest(shell.table("out/history.csv").column("crown.uy"));
    assert_eq!(listed(&shell, "crown.uy.min")[3].parse(), Ok(lowest));
}

#[test]
fn cases_can_be_listed_in_a_spreadsheet() {
    let shell = with_sweep("cases = 'cases.csv'");
    shell.write("cases.csv", "\u{feff}mesh.wall [mm];damping.ratio;title\r\n0,5;0,1;=1+1\r\n2;0,2;../../up\r\n");
    sweep(&shell).expect(0, &[]);
    assert_eq!(listed(&shell, "mesh.wall"), ["0.5 mm", "2 mm"]);
    assert_eq!(listed(&shell, "title")[0], "'=1+1");
    assert_eq!(finished(&shell).len(), 2);
    shell.write("cases.csv", "mesh.wall,damping.ratio,title\nmm,-,\n1,0.1,m\n2,0.2,s\n");
    sweep(&shell).expect(0, &[]);
    assert_eq!(listed(&shell, "mesh.wall"), ["1 mm", "2 mm"]);
}

#[test]
fn a_bad_case_is_found_before_any_runs() {
    let shell = with_sweep(&SIX.replace("'2 mm'", "'2 kPa'"));
    sweep(&shell).expect(2, &["case 5", "no case was run"]);
    assert!(!shell.path("output").exists());
}

#[test]
fn a_failed_case_does_not_stop_the_others() {
    let shell = with_sweep("set.solver = { max_cuts = 1, tolerance = 1e-9 }\nvary.solver.max_iterations = [1, 100]");
    for _ in 0..2 {
        sweep(&shell).expect(3, &["case 1"]);
        assert_eq!(listed(&shell, "status"), ["failed", "completed"]);
    }
}

#[test]
fn only_cases_whose_inputs_have_changed_run_again() {
    let shell = with_sweep(&format!("set.curves.pulse.file = 'p.csv'\n{SIX}"));
    shell.write("tank.toml", small_model().replace("points = ", "# "));
    shell.write("p.csv", "0,0\n0.0003,1\n0.007,0\n");
    assert!(sweep(&shell).out.contains("6 completed"));
    shell.write("walls.toml", shell.read("walls.toml").replace("['0.5 mm'", "['0.3 mm', '0.5 mm'"));
    assert!(sweep(&shell).out.contains("2 completed, 6 skipped"));
    shell.write("p.csv", "0,0\n0.0006,1\n0.007,0\n");
    assert!(sweep(&shell).out.contains("8 completed, 0 skipped"));
}

#[test]
fn three_shards_at_once_give_the_table_of_one_process() {
    let shell = with_sweep(SIX);
    shell.call(&["sweep", "walls.toml", "--output", "one"]).expect(0, &[]);
    let shard = |part| shell.command(&["sweep", "walls.toml", "--quiet", "--shard", part]).spawn().unwrap();
    assert!(["1/3", "2/3", "3/3"].map(shard).iter_mut().all(|shard| shard.wait().unwrap().success()));
    assert_eq!(shell.read("output/walls/sweep.csv"), shell.read("one/sweep.csv"));
}

#[test]
fn a_killed_sweep_repeats_no_finished_case() {
    let shell = with_sweep(&format!("set.stages.shot.duration = '30 ms'\nset.output.checkpoint_steps = 20\n{SIX}"));
    shell.call(&["sweep", "walls.toml", "--output", "whole"]).expect(0, &[]);
    let mut child = shell.command(&["sweep", "walls.toml", "--quiet", "--jobs", "1"]).spawn().unwrap();
    wait_until(&mut child, || finished(&shell).len() >= 2);
    child.kill().and_then(|()| child.wait()).unwrap();
    let before = finished(&shell);
    assert!(sweep(&shell).out.contains(&format!("{} skipped", before.len())));
    assert!(before.len() >= 2 && before.iter().all(|case| finished(&shell).contains(case)));
    assert_eq!(shell.read("output/walls/sweep.csv"), shell.read("whole/sweep.csv"));
}
