//! `groundshock sweep`.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::SystemTime;

use crate::common::*;
use crate::resume::wait_until;
use crate::shell::*;

const SIX: &str = "[vary]\n\"mesh.wall\" = ['0.5 mm', '1 mm', '2 mm']\n\"stages.shot.loads.0.value\" = [5e4, 1e5]\n";

pub fn with_sweep(text: &str) -> Shell {
    let shell = Shell::new();
    shell.write("walls.toml", format!("format = 1\nmodel = 'tank.toml'\n{text}"));
    shell
}

pub fn sweep(shell: &Shell) -> Reply {
    shell.call(&["sweep", "walls.toml"])
}

pub fn listed(shell: &Shell, column: &str) -> Vec<String> {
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

#[test]
fn a_table_of_cases_may_name_them_and_remark_on_them() {
    let shell = with_sweep("cases = 'cases.csv'");
    shell.write("cases.csv", "Case,damping.ratio,Remarks\n007,0.1,\"loose, 1,500 kg\"\nB,20%,=dense\n");
    sweep(&shell).expect(0, &[]);
    assert_eq!(listed(&shell, "Case"), ["007", "B"]);
    assert_eq!(listed(&shell, "Remarks"), ["loose, 1,500 kg", "'=dense"]);
    shell.write("cases.csv", "Case,damping.ratio,Remarks\nA,0.1,\nB,20%,\n");
    assert!(sweep(&shell).out.contains("0 completed, 2 skipped"));
    shell.write("cases.csv", "Case,ratio\nA,0.1\n");
    sweep(&shell).expect(2, &["unknown key `ratio`", "case 1 \"A\""]);
}

/// A column that a static pressure of 120 MPa would shorten by its whole length.
pub fn with_column(text: &str) -> Shell {
    let (shell, load) = (with_sweep(text), "{ type = 'pressure', on = 'top', value = 1e5 }");
    let parts = [column(1.0, 2, "y"), statics(1, load), probe("top", [0.0, 0.0], &["uy"])];
    shell.write("tank.toml", format!("format = 1\noutput.frames = 0\n{}", parts.concat()));
    shell
}

#[test]
fn the_warnings_of_the_cases_are_passed_on_together() {
    let shell = with_column("vary.stages.0.loads.0.value = ['1 MPa', '30 MPa', '90 MPa']");
    for _ in 0..2 {
        let reply = sweep(&shell).expect(0, &["in cases 2, 3", "strain"]);
        assert_eq!(reply.err.matches("warning:").count(), 1, "{}", reply.err);
        assert_eq!(listed(&shell, "warnings"), ["0", "1", "1"]);
        assert!(listed(&shell, "warning_messages")[2].contains("75%"));
        assert!(shell.read("output/walls/report.html").contains("in cases 2, 3"));
    }
}

#[test]
fn a_table_under_set_replaces_the_models_unless_it_only_changes_some_keys() {
    let vary = "vary.materials.soil.density = [2000]";
    let shell =
        with_column(&format!("set.mesh = {{ file = 'a.msh' }}\nset.materials.soil = {{ young = 2e8 }}\n{vary}"));
    shell.write("a.msh", meshes::Mapped::new(1, 2, &|s, t| [s, 3.0 * (t - 1.0)]).msh());
    sweep(&shell).expect(0, &[]);
    let settlement: f64 = listed(&shell, "top.uy.min")[0].parse().unwrap();
    assert_near(settlement, -1e5 * 3.0 / (2.0 * CONSTRAINED_MODULUS), 1e-9);
    let shell = with_column(&format!("{vary}\n[set.output]\ncheckpoint_steps = 5"));
    sweep(&shell).expect(0, &["`output` under [set] keeps"]);
}

#[test]
fn a_case_that_another_process_is_running_is_skipped() {
    let shell = with_sweep("vary.stages.shot.duration = ['600 s', '3 ms']");
    let mut first = shell.command(&["sweep", "walls.toml", "--quiet", "--jobs", "1"]).spawn().unwrap();
    let cases = || fs::read_dir(shell.path("output/walls/cases")).into_iter().flatten().flatten();
    wait_until(&mut first, || cases().any(|case| case.path().join("history.csv").exists()));
    let second = sweep(&shell);
    first.kill().and_then(|()| first.wait()).unwrap();
    assert!(second.expect(0, &[]).out.contains("1 skipped as busy"));
    assert_eq!(listed(&shell, "status"), ["pending", "completed"]);
}

#[test]
#[cfg(unix)]
fn a_record_is_read_once_in_a_sweep() {
    // A pipe can be read only once.
    let shell = with_sweep("set.curves.pulse = { file = '/dev/stdin' }\nvary.curves.pulse.scale = [1, 0.5]");
    let mut command = shell.command(&["sweep", "walls.toml"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"0,0\n0.0003,1\n0.007,0\n").unwrap();
    assert!(Reply::from(child.wait_with_output().unwrap()).expect(0, &[]).out.contains("2 completed"));
}

#[test]
#[cfg(unix)]
fn a_slurm_task_that_is_submitted_again_runs_its_own_shard() {
    let shell = with_column("vary.stages.0.loads.0.value = [1e3, 2e3, 3e3, 4e3]");
    let binary = std::path::Path::new(env!("CARGO_BIN_EXE_groundshock"));
    let path = format!("{}:{}", binary.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let task = |numbers: [u8; 4]| {
        let mut command = Command::new("sh");
        command.arg(repository("scripts/sweep.slurm")).arg("walls.toml").current_dir(shell.path("")).env("PATH", &path);
        for (name, number) in ["ID", "MIN", "MAX", "COUNT"].into_iter().zip(numbers) {
            command.env(format!("SLURM_ARRAY_TASK_{name}"), number.to_string());
        }
        Reply::from(command.output().unwrap())
    };
    task([3, 3, 3, 1]).expect(2, &["whole array"]);
    task([2, 1, 4, 4]).expect(0, &[]);
    task([3, 3, 3, 1]).expect(0, &[]);
    assert_eq!(listed(&shell, "status"), ["pending", "completed", "completed", "pending"]);
    task([4, 1, 4, 2]).expect(0, &[]);
    assert_eq!(listed(&shell, "status"), ["pending", "completed", "completed", "completed"]);
}

#[test]
fn a_misfit_is_of_the_record_as_it_now_stands() {
    let shell = with_column("vary.stages.0.loads.0.value = ['120 kPa', '240 kPa']");
    for (measured, expected) in [("-1 mm", [0.0, 1.0]), ("-2 mm", [-0.5, 0.0])] {
        let setting = format!("probes.top.measured={{ points = [[0, '{measured}']] }}");
        shell.call_with(&["sweep", "walls.toml"], &[&setting]).expect(0, &[]);
        for (cell, expected) in listed(&shell, "top.uy.peak_misfit").iter().zip(expected) {
            assert!((cell.parse::<f64>().unwrap() - expected).abs() < 1e-9, "{cell}");
        }
    }
    assert_near(listed(&shell, "top.uy.misfit")[0].parse().unwrap(), 1e-3, 1e-9);
}
