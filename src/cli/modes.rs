//! `groundshock modes`.

use std::f64::consts::TAU;
use std::path::PathBuf;

use clap::Args;

use super::{Exit, ModelFile, Outcome, output_folder, print_table, report};
use crate::analysis::{hourglass_warning, natural_modes};
use crate::model::Purpose;
use crate::results::write_modes;
use crate::units::{Dimension, show};
use crate::{Materials, Warning};

/// Find a model's lowest natural frequencies and their shapes
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock modes models/shock-tube-flexible-pipe.toml --count 4")]
pub(super) struct Modes {
    #[command(flatten)]
    file: ModelFile,
    /// How many modes to find
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u16).range(1..=500))]
    count: u16,
    /// The folder for modes.csv and the shapes [default: output/<the model's name>]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Modes {
    pub fn execute(self, materials: Materials) -> Outcome {
        let model = self.file.loader(materials).load_for(&self.file.model, Purpose::Modes)?;
        model.warnings().iter().for_each(report);
        let modes = natural_modes(&model, self.count.into())?;
        if modes.len() < self.count.into() {
            report(&Warning::note(format!("the model has only {} modes", modes.len())));
        }
        let mut numbered = (1..).zip(&modes);
        let spurious = numbered
            .find_map(|(number, mode): (usize, _)| hourglass_warning(&model, &format!("mode {number}"), &mode.shape));
        spurious.iter().for_each(report);
        let folder = output_folder(self.output.as_deref(), &self.file.model);
        write_modes(&folder, &model, &modes)?;
        let mut rows = vec![["Mode", "Frequency", "Period"].map(str::to_owned)];
        rows.extend((1..).zip(&modes).map(|(number, mode): (usize, _)| {
            let period = if mode.frequency > 0.0 {
                show(TAU / mode.frequency, Dimension::TIME)
            } else {
                "none: it moves freely".to_owned()
            };
            [number.to_string(), format!("{:.3} Hz", mode.frequency / TAU), period]
        }));
        print_table("", &rows);
        say!("Results: {} (open modes.pvd in ParaView)", folder.display());
        Ok(Exit::Done)
    }
}
