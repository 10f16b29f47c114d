//! Runs under `nohup`, `timeout` and a shell's limits.
#![cfg(target_os = "linux")]

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use crate::common::*;
use crate::resume::wait_until;
use crate::shell::*;

const ENDLESS: &str = "\"$0\" run tank.toml --output out --quiet --set stages.shot.duration=600";

/// A script in which `$0` is the binary. Tests that were started in the background would pass on an ignored SIGINT.
fn script(shell: &Shell, text: &str) -> Command {
    let mut command = Command::new("env");
    command.args(["--default-signal=INT", "bash"]);
    command.args(["-c", text, env!("CARGO_BIN_EXE_groundshock")]).current_dir(shell.path("")).stdin(Stdio::null());
    command
}

fn call_script(shell: &Shell, text: &str) -> Reply {
    script(shell, text).output().unwrap().into()
}

fn history_size(shell: &Shell) -> u64 {
    shell.path("out/history.csv").metadata().map_or(0, |file| file.len())
}

/// Starts a script in a process group of its own, and waits until its run is under way.
fn start(shell: &Shell, text: &str) -> Child {
    let mut child = script(shell, text).process_group(0).spawn().unwrap();
    wait_until(&mut child, || history_size(shell) > 5000);
    child
}

fn signal(shell: &Shell, child: &Child, names: &str) {
    call_script(shell, &format!("for name in {names}; do kill -s $name -- -{}; done", child.id())).expect(0, &[]);
}

#[track_caller]
fn assert_stopped_in_good_order(shell: &Shell) {
    assert_eq!(shell.json("out/summary.json")["status"], "interrupted");
    assert!(shell.path("out/checkpoint.bin").exists());
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let shell = Shell::new();
    let mut child = start(&shell, &format!("exec nohup {ENDLESS} --set output.checkpoint_steps=5 > log"));
    signal(&shell, &child, "HUP");
    let size = history_size(&shell);
    wait_until(&mut child, || history_size(&shell) > size + 20_000);
    assert!(child.try_wait().unwrap().is_none());
    signal(&shell, &child, "TERM");
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn two_signals_at_once_leave_a_checkpoint_and_a_summary() {
    for signals in ["TERM TERM", "INT INT"] {
        let shell = Shell::new();
        let mut child = start(&shell, &format!("exec {ENDLESS}"));
        signal(&shell, &child, signals);
        let status = child.wait().unwrap();
        assert_eq!(status.code().or(status.signal().map(|signal| 128 + signal)), Some(130));
        assert_stopped_in_good_order(&shell);
    }
}

#[test]
fn ctrl_c_stops_a_loop() {
    let shell = Shell::new();
    let mut child = start(&shell, &format!("for turn in 1; do {ENDLESS}; touch went-on; done"));
    signal(&shell, &child, "INT");
    child.wait().unwrap();
    assert_stopped_in_good_order(&shell);
    assert!(!shell.path("went-on").exists());
}

#[test]
fn a_limit_on_files_or_a_full_standard_output_gives_code_4() {
    let shell = Shell::new();
    call_script(&shell, "ulimit -f 8; \"$0\" run tank.toml").expect(4, &["cannot write"]);
    for command in ["check tank.toml", "schema", "--help"] {
        call_script(&shell, &format!("\"$0\" {command} > /dev/full")).expect(4, &["standard output"]);
    }
    call_script(&shell, "set -o pipefail; \"$0\" schema | true").expect(0, &[]);
}

#[test]
fn a_model_beyond_the_limit_of_the_process_is_refused() {
    let shell = Shell::new();
    shell.write("tank.toml", format!("format = 1\n{}{}", column(1.0, 4, "y"), dynamic(1.0, 1.0, "")));
    let limited = "ulimit -v 400000; \"$0\" run tank.toml --threads 2";
    call_script(&shell, limited).expect(0, &[]);
    call_script(&shell, &format!("{limited} --set mesh.across=300 --set mesh.down=300"))
        .expect(2, &["memory", "ulimit"]);
}

#[test]
fn a_table_beyond_the_limit_of_the_process_is_refused() {
    let shell = crate::tables::with_record("0,0\n".repeat(6_000_000), "");
    call_script(&shell, "ulimit -v 300000; \"$0\" check tank.toml").expect(2, &["gauge.csv needs", "ulimit"]);
}

#[test]
fn the_limit_on_steps_counts_every_stage() {
    let shell = Shell::new();
    shell.write("tank.toml", format!("format = 1\n{}{}", column(1.0, 4, "y"), dynamic(6.0, 1e-7, "").repeat(2)));
    shell.check(&[]).expect(2, &["more than 100000000 steps"]);
}
