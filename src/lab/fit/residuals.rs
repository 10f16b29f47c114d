//! How far each fitted curve lies from its measurements.

use super::trials::{curves, misfits, reach, root_mean_square};
use super::{Findings, cells};
use crate::error::Warning;
use crate::lab::{Outcome, Test, TestSet};
use crate::numeric::signed_peak;
use crate::units::show;

fn check_length(test: &Test, outcome: &Outcome) -> Option<Warning> {
    let (along, positions) = &test.measured.as_ref()?.along;
    (reach(positions) > 1.02 * signed_peak(outcome.rows.iter().map(|row| along.of(row))).abs()).then(|| {
        Warning::new(
            format!("the measurements of test \"{}\" go further in {} than the computed test", test.name, along.key()),
            "those beyond it were compared with its last row; lengthen the test, or check the units",
        )
    })
}

impl Findings {
    pub(super) fn list_residuals(&mut self, set: &TestSet) {
        let mut table = vec![cells([&"Test", &"Measured", &"Values", &"RMS residual", &"Of the peak", &"Largest"])];
        let mut file = vec![cells([&"test", &"reading", &"position", &"measured", &"computed", &"residual"])];
        for (test, outcome) in &set.tests {
            self.warnings.extend(check_length(test, outcome));
            for (curve, misfits) in curves(test).zip(misfits(test, outcome)) {
                let (scatter, peak, name) = (root_mean_square(&misfits), reach(curve.values), curve.reading.key());
                let share =
                    |value: f64| if peak > 0.0 { format!("{:.2}%", 100.0 * value / peak) } else { String::new() };
                let shown = show(scatter, curve.reading.dimension());
                table.push(cells([
                    &test.name,
                    &name,
                    &misfits.len(),
                    &shown,
                    &share(scatter),
                    &share(reach(&misfits)),
                ]));
                for ((position, value), misfit) in curve.along.1.iter().zip(curve.values).zip(misfits) {
                    let numbers = [*position, *value, value + misfit, misfit].map(|number| format!("{number:?}"));
                    file.push([cells([&test.name, &name]), numbers.into()].concat());
                }
            }
        }
        self.tables.push(table);
        match self.files.iter_mut().find(|file| file.0 == "residuals.csv") {
            Some((_, earlier)) => earlier.extend(file.into_iter().skip(1)),
            None => self.files.push(("residuals.csv", file)),
        }
        self.warnings.extend(set.warnings.iter().cloned());
        self.warnings
            .extend(set.failures().map(|failure| Warning::new(failure.message(), "its last row stood for the rest")));
    }
}
