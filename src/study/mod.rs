//! Studies, which run one model many times on one [`Runner`].

mod runner;
mod settings;
mod sweep;
mod variable;
mod warnings;

pub(crate) use runner::{Progress, Runner};
pub(crate) use sweep::{SWEEP_FILE, Sweep};
