//! A stage never changes an earlier one.

use crate::common::*;
use crate::grid::*;

/// Runs a model without and with a last stage, which must leave every earlier row as it was.
fn with_and_without(model: &str, last: &str) -> Run {
    let [short, long] = ["", last].map(|last| Case::new(&format!("{model}{last}")).run());
    for name in ["history.csv", "energy.csv", "reactions.csv"] {
        let (short, long) = (short.table(name), long.table(name));
        for column in &short.columns {
            assert_eq!(short.column(column), long.column(column)[..short.rows.len()], "{column}");
        }
    }
    long
}

fn struck_column() -> String {
    let pulse = dynamic(0.2, 2e-3, "{ type = 'pressure', on = 'top', value = 1e5, curve = 'pulse' }");
    let curve = curve("pulse", 0.04, 20, |time| bump(time, 0.04));
    format!("damping.ratio = 0.05\n{}{curve}{}{pulse}", column(10.0, 10, "y"), probe("top", [0.0, 0.0], &["uy"]))
}

#[test]
fn a_boundary_that_is_driven_later_leaves_the_damping_and_the_reactions_alone() {
    let push = |on: &str| format!("{{ type = 'displacement', on = '{on}', direction = 'y', value = -1e-3 }}");
    for last in [statics(1, &push("top")), dynamic(0.02, 2e-3, &push("top")), statics(1, &push("left"))] {
        let run = with_and_without(&struck_column(), &last);
        assert_near(run.summary["frequencies"][0].as_f64().unwrap(), pressure_wave_speed() / 40.0, 1e-4);
    }
}

#[test]
fn a_later_change_of_gravity_leaves_the_moduli_alone_and_says_so() {
    let graded = struck_column().replace("young = 1e8\npoisson = 0.25", "moduli = { law = 'shibata', porosity = 0.4 }");
    let model = graded.replace("[[stages]]", "[[stages]]\ntype = 'geostatic'\n[[stages]]");
    let run = with_and_without(&model, "[[stages]]\ntype = 'geostatic'\ngravity = '2 g'\n");
    assert_warns(&run, &["changes gravity", "moduli"]);
}

#[test]
fn a_model_that_only_a_later_stage_holds_still_has_modes_for_its_damping() {
    let drive = dynamic(0.02, 2e-3, "{ type = 'displacement', on = 'bottom', direction = 'x', value = 0 }");
    let model = format!("damping.ratio = 0.05\n{}{}{drive}", column(10.0, 10, "x"), dynamic(0.02, 2e-3, ""));
    let run = Case::new(&model).set("supports.0.fix=['y']").run();
    assert_near(run.summary["frequencies"][0].as_f64().unwrap(), shear_wave_speed() / 40.0, 1e-4);
}
