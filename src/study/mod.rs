//! Studies, which run one model many times on one [`Runner`].

mod calibrate;
mod cells;
mod converge;
mod fingerprint;
mod negligible;
mod refinement;
mod runner;
mod settings;
mod sweep;
mod template;
mod variable;
mod warnings;

pub(crate) use calibrate::{CALIBRATION_FILE, Calibration};
pub(crate) use converge::{Convergence, Goal};
pub(crate) use runner::{Progress, Runner};
pub(crate) use sweep::{SWEEP_FILE, Sweep};
