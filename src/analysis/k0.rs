//! The ratio of horizontal to vertical stress at rest, within what a material can carry.

use crate::error::{Error, Place, Result, Warning};
use crate::material::Material;
use crate::numeric::bisect;
use crate::units::show_number;

/// The K0 that was `given`, if the material `admits` it, or else the elastic one, moved until it does.
pub(super) fn choose_k0(
    name: &str,
    law: &dyn Material,
    given: Option<&(f64, Place)>,
    stage: &Place,
    admits: &dyn Fn(f64) -> bool,
    warnings: &mut Vec<Warning>,
) -> Result<f64> {
    const HIGHEST_K0: f64 = 100.0;
    let k0 = given.map_or(law.elasticity().lame() / law.elasticity().constrained(), |given| given.0);
    if admits(k0) {
        return Ok(k0);
    }
    if !admits(1.0) {
        return Err(Error::input(format!("material \"{name}\" cannot carry its own weight at any K0"))
            .at(stage)
            .note("check its strength and its density"));
    }
    let limit_toward = |outside: f64| bisect(1.0, outside, 30, |k0| !admits(k0))[0];
    let lowest = limit_toward(k0.min(0.0));
    let Some((_, place)) = given else {
        let [from, to] = [k0, lowest].map(show_number);
        warnings.push(Warning::note(format!("the K0 of \"{name}\" is raised from {from}, which its Poisson's ratio gives, to {to}, the least that it can carry")));
        return Ok(lowest);
    };
    // Rounded inward, so that either end can be typed in.
    let (lowest, highest) =
        (((lowest - 1e-6) * 1e3).ceil().abs() / 1e3, (limit_toward(HIGHEST_K0) * 1e3).floor() / 1e3);
    let range = if admits(HIGHEST_K0) { format!("at least {lowest}") } else { format!("from {lowest} to {highest}") };
    Err(Error::input(format!("k0 = {k0} puts material \"{name}\" outside its cone"))
        .at(place)
        .label(format!("the admissible range is {range}")))
}
