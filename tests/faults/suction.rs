//! Air cannot pull harder than a vacuum.

use crate::common::*;
use crate::grid::*;

fn blast(peak: f64, duration: f64, before: &str) -> Run {
    let curve = "[curves.blast]\ntype = 'friedlander'\nduration = 0.1\nrise = 0.02\nnegative_phase = true\n";
    let load = format!("{{ type = 'pressure', on = 'top', value = {peak}, curve = 'blast' }}");
    Case::new(&format!("{}{curve}{before}{}", column(2.0, 2, "y"), dynamic(duration, 2e-3, &load))).run()
}

#[test]
fn a_suction_below_a_vacuum_is_warned_of() {
    // The suction is exp(−2) of the peak, after twice the fall.
    assert_warns(&blast(1e6, 0.3, ""), &["-135.3 kPa at 180 ms", "vacuum"]);
    assert_quiet(&blast(7e5, 0.3, ""));
}

#[test]
fn a_suction_that_the_run_never_reaches_or_that_a_surcharge_outweighs_is_not() {
    assert_quiet(&blast(1e6, 0.1, ""));
    assert_quiet(&blast(1e6, 0.3, &statics(1, "{ type = 'pressure', on = 'top', value = 5e4 }")));
}
