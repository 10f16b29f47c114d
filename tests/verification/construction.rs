//! Digging and placing, against Kirsch's solution and against statics.

use std::ops::ControlFlow;

use groundshock::{Model, RunOptions, Step};

use crate::common::*;

/// A tunnel of radius 1 in [`SOIL`] under 100 kPa, where the horizontal stress is a third of that. Its outer 10 cm are
/// the region "lining", and the rest is "core".
fn tunnel(lining_material: &str, stages: &[&str]) -> Case {
    let stages: String =
        stages.iter().map(|keys| format!("[[stages]]\ntype = 'static'\nincrements = 2\n{keys}\n")).collect();
    Case::new(&format!(
        "mesh = {{ generator = 'section', width = 40, depth = 40, size = 5, shapes = [
             {{ name = 'lining', type = 'circle', centre = [0, -20], diameter = 2, wall = 0.1, fill = 'core' }}] }}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = ['left', 'right'], fix = 'x' }}]
         pipes = [{{ name = 'ring', region = 'lining', angles = [0, 90] }}]
         materials.lining = {{ regions = 'lining', model = 'elastic', density = 2000, {lining_material} }}
         {}{}{stages}{}{}{}",
        SOIL.replace("['soil']", "['soil', 'core']"),
        statics(1, "{ type = 'pressure', on = 'top', value = 1e5 }"),
        probe("crown", [0.0, -19.0], &["uy"]),
        probe("invert", [0.0, -21.0], &["uy"]),
        probe("side", [1.0, -20.0], &["ux", "syy"]),
    ))
    .set("format=2")
}

const AS_SOIL: &str = "young = 1e8, poisson = 0.25";
const CONCRETE: &str = "young = 3e10, poisson = 0.2";

/// How much the height and the width have grown since the first stage.
fn closure(run: &Run) -> [f64; 2] {
    let change = |name: &str| run.history.last(name) - run.history.column(name)[1];
    [change("crown.uy") - change("invert.uy"), 2.0 * change("side.ux")]
}

fn assert_closes_as_kirsch_says(run: &Run) {
    let (mean, deviator) = (2e5 / 3.0, 1e5 / 3.0 * (3.0 - 4.0 * 0.25));
    assert_near(closure(run)[0], -(mean + deviator) / SHEAR_MODULUS, 0.015);
    assert!(closure(run)[1].abs() < 0.015 * (mean + deviator) / SHEAR_MODULUS);
    assert_near(run.history.last("side.syy"), -1e5 * (3.0 - 1.0 / 3.0), 0.03);
    assert!(run.number("energy_error") < 1e-6);
}

#[test]
fn an_opening_closes_as_kirsch_says_in_any_order_of_digging() {
    let at_once = tunnel(AS_SOIL, &["remove = ['core', 'lining']"]).run();
    assert_closes_as_kirsch_says(&at_once);
    let by_turns = tunnel(AS_SOIL, &["remove = 'core'", "remove = 'lining'"]).run();
    assert_near(closure(&by_turns)[0], closure(&at_once)[0], 1e-7);
    assert_near(by_turns.history.last("side.syy"), at_once.history.last("side.syy"), 1e-7);
    assert_eq!(by_turns.history.last("ring.0.thrust"), 0.0);
}

#[test]
fn a_placed_lining_starts_free_of_stress_and_takes_only_later_loads() {
    let more = "loads = [{ type = 'pressure', on = 'top', value = 1e5 }]";
    for interface in ["interfaces=[]", "interfaces=[{ between = ['lining', 'all'], friction = 0, gap = false }]"] {
        let placed = tunnel(CONCRETE, &["remove = 'core'", "place = 'lining'"]).set(interface).run();
        assert_closes_as_kirsch_says(&placed);
        assert!(largest(placed.history.column("ring.90.thrust")) < 1e-2);
        assert!(largest(placed.history.column("ring.vertical_diameter_change")) < 1e-9);
        // It is then as if it had always been there.
        let loaded = tunnel(CONCRETE, &["remove = 'core'", "place = 'lining'", more]).set(interface).run();
        let always = tunnel(CONCRETE, &["remove = 'core'"]).set(interface).run();
        for name in ["ring.90.thrust", "ring.0.moment", "ring.vertical_diameter_change"] {
            assert_near(loaded.history.last(name), always.history.last(name), 1e-4);
        }
    }
}

#[test]
fn a_part_that_is_left_adrift_is_refused() {
    let refusal = tunnel(AS_SOIL, &["remove = 'lining'"]).refusal();
    assert!(refusal.contains("\"core\" is adrift") && refusal.contains("model.toml:"), "{refusal}");
    assert!(tunnel(AS_SOIL, &["remove = 'core'", "remove = 'core'"]).refusal().contains("removed already"));
    let on_nothing = "remove = ['core', 'lining']\nloads = [{ type = 'pressure', on = 'lining-inside', value = 1 }]";
    assert!(tunnel(AS_SOIL, &[on_nothing]).refusal().contains("absent in this stage"));
}

/// Two lifts of 1 m on 4 m of ground. Each one settles only under what comes after its own arrival, its weight included.
fn lifts(sides: &str) -> Case {
    Case::new(&format!(
        "mesh = {{ generator = 'section', width = 2, depth = 6, size = 0.5, layers = [
             {{ name = 'second', thickness = 1 }}, {{ name = 'first', thickness = 1 }}, {{ name = 'soil' }}] }}
         supports = [{{ on = 'bottom', fix = ['x', 'y'] }}, {{ on = ['left', 'right'], {sides} }}]
         stages = [{{ type = 'geostatic', gravity = 10 }}, {{ type = 'static', increments = 2, place = 'first' }},
             {{ type = 'static', increments = 2, place = 'second' }}, {{ type = 'dynamic', duration = 0.01, step = 1e-3 }}]\n{}{}{}",
        SOIL.replace("['soil']", "['all']"),
        probe("ground", [0.0, -2.0], &["uy", "syy"]),
        probe("crest", [0.0, 0.0], &["uy", "vy"]),
    ))
    .set("format=2")
}

#[test]
fn lifts_settle_under_their_own_weight_and_then_rest() {
    for sides in ["fix = 'x'", "type = 'free-field'"] {
        let (run, weight) = (lifts(sides).run(), 10.0 * DENSITY);
        assert_near(run.history.last("ground.syy"), -2.0 * weight, 1e-3);
        assert_near(run.history.last("ground.uy"), -2.0 * weight * 4.0 / CONSTRAINED_MODULUS, 1e-3);
        assert_near(run.history.last("crest.uy"), -weight * 5.5 / CONSTRAINED_MODULUS, 1e-3);
        assert_near(run.table("reactions.csv").last("bottom.fy"), 12.0 * weight, 1e-3);
        assert!(largest(run.history.column("crest.vy")) < 1e-5 && run.number("energy_error") < 1e-6);
    }
}

#[test]
fn a_run_that_is_stopped_at_any_stage_resumes_to_the_same_bits() {
    let text = std::fs::read_to_string(repository("models/templates/culvert.toml")).unwrap();
    let rough = "[[interfaces]]\nbetween = ['culvert', 'all']\nfriction = 0.5\n[output]\nframes = 8";
    let text = text.replace("size = \"0.5 m\"", "size = 1\nrefinement = 0.5").replace("400 ms", "4 ms");
    let (model, folder) = (Model::parse(&format!("{text}\n{rough}")).unwrap(), tempfile::TempDir::new().unwrap());
    let options = |name: &str| {
        let mut options = RunOptions::default();
        (options.output, options.resume) = (Some(folder.path().join(name)), true);
        options
    };
    model.run(&options("whole"), &mut ()).unwrap();
    for stop in 1..=10 {
        let mut observer =
            |step: &Step| if step.index() >= stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        model.run(&options("parts"), &mut observer).unwrap();
    }
    for file in
        ["history.csv", "energy.csv", "reactions.csv", "wall-envelope.csv", "frames/000002.vtu", "frames/000005.vtu"]
    {
        let [whole, parts] = ["whole", "parts"].map(|name| std::fs::read(folder.path().join(name).join(file)).unwrap());
        let lines = |bytes: &[u8]| String::from_utf8_lossy(bytes).lines().map(str::to_owned).collect::<Vec<_>>();
        lines(&whole).iter().zip(lines(&parts)).for_each(|(whole, parts)| assert_eq!(*whole, parts, "in {file}"));
        assert!(whole == parts, "{file} differs");
    }
    let cells = |frame: usize| {
        let text = std::fs::read_to_string(folder.path().join(format!("whole/frames/00000{frame}.vtu"))).unwrap();
        text.split("NumberOfCells=\"").nth(1).unwrap().split('"').next().unwrap().parse::<usize>().unwrap()
    };
    assert!(cells(2) < cells(3) && cells(3) < cells(4) && cells(5) < cells(1), "the frames follow the stages");
}
