//! The closing lines of a run, and the page of its report.

use std::fs;

use crate::common::*;
use crate::shell::*;

const PIPE: &str = "pipes=[{ name = 'pipe', region = 'pipe', angles = [0, 90] }]";

#[test]
fn the_closing_lines_have_the_change_of_diameter_and_no_round_off() {
    // The crown is on the line of symmetry, so it moves only down, and has no shear.
    let reply = Shell::new().run(&[PIPE, "probes.crown.record=['ux', 'uy', 'vx', 'ax']"]).expect(0, &[]);
    for words in
        ["crown.uy", "pipe.vertical_diameter_change", ".moment", ".thrust", "at 3 ms, the last step", "view.py"]
    {
        assert!(reply.out.contains(words), "no {words} in {}", reply.out);
    }
    for words in ["crown.ux", "crown.vx", "crown.ax", "pipe.0.shear", "e-"] {
        assert!(!reply.out.contains(words), "{words} in {}", reply.out);
    }
}

#[test]
fn the_report_opens_with_the_answer_and_is_under_3_mb() {
    let run = Case::tank("flexible-pipe").set("format=2").set(PIPE).run();
    let page = fs::read_to_string(run.path("report.html")).unwrap();
    assert!(page.len() < 3_000_000, "{}", page.len());
    let head = page.split_once("<body>").unwrap().1.split("<svg").next().unwrap();
    for words in ["pipe.vertical_diameter_change", "No utilisation of pipe", "warning: the strain rate", "has yielded"]
    {
        assert!(head.contains(words), "{words}");
    }
    for words in
        ["Soil (kPa)", "Structure (MPa)", "pipe: extremes of moment, on the side in tension", ">270°<", "\n270\n"]
    {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn displacements_are_magnified_only_while_they_are_small() {
    // The column shortens by 0.3% of its height, and then by 6%.
    for (pressure, caption) in [(3.6e5, "Displacements magnified 10 times"), (7.2e6, "Deformed to true scale")] {
        let load = format!("{{ type = 'pressure', on = 'top', value = {pressure} }}");
        let run = Case::new(&(column(1.0, 4, "y") + &statics(2, &load))).run();
        assert!(fs::read_to_string(run.path("report.html")).unwrap().contains(caption), "{caption}");
    }
}

#[test]
fn a_run_resumed_from_a_checkpoint_without_pictures_says_what_they_cover() {
    let shell = Shell::new();
    shell.write("tank.toml", fs::read(repository("tests/data/stored/column.toml")).unwrap());
    for name in ["checkpoint.bin", "history.csv", "energy.csv", "reactions.csv"] {
        shell.write(&format!("out/{name}"), fs::read(repository("tests/data/stored/format-1").join(name)).unwrap());
    }
    for duration in ["stages.0.duration=4 ms", "stages.0.duration=5 ms"] {
        let resume = ["run", "tank.toml", "--output", "out", "--resume"];
        shell.call_with(&resume, &[duration]).expect(0, &["peaks.vtu", "count only from then"]);
        assert!(shell.read("out/report.html").contains("count only from then"));
    }
}
