//! The tutorial's way from an oscilloscope's file to an answer, with its commands as they are printed.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::common::*;
use crate::shell::*;

#[test]
fn raw_records_lead_to_a_calibrated_and_converged_answer() {
    let (shell, page) = (Shell::new(), std::fs::read_to_string(repository("docs/tutorial.md")).unwrap());
    let script: String = page.split("```bash\n").skip(1).filter_map(|block| block.split("```").next()).collect();
    let programs = Path::new(env!("CARGO_BIN_EXE_groundshock")).parent().unwrap();
    let mut bash = Command::new("bash");
    bash.args(["-ec", &script]).current_dir(shell.path("")).env("CLONE", repository(""));
    bash.env("PATH", format!("{}:{}", programs.display(), std::env::var("PATH").unwrap()));
    let reply = Reply::from(bash.output().unwrap()).expect(0, &[]);
    assert!(!reply.err.contains("warning"), "{}", reply.err);
    assert!(shell.read("shots/shot1.csv").starts_with("# MADE UP"));

    let numbers = |file: &str, column: &str| -> Vec<f64> {
        cells(shell.path(file), Some(column)).unwrap().iter().map(|cell| cell.parse().unwrap()).collect()
    };
    // The constants that make_records.py was given.
    let [low, value, high] = ["low", "value", "high"].map(|column| numbers("clay/constants.csv", column));
    for (index, truth) in [2.3e6, 0.021, 0.15].into_iter().enumerate() {
        assert_near(value[index], truth, 0.05);
        assert!((low[index]..high[index]).contains(&truth), "{index}");
    }
    assert_eq!(cells(shell.path("answer/convergence.csv"), Some("converged")).unwrap(), ["true"; 3]);
    assert!(numbers("answer/convergence.csv", "error").iter().all(|&error| error <= 0.02));
}
