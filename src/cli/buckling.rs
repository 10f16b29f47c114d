//! `groundshock buckling`.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, ModelFile, Outcome, output_folder, print_table, report};
use crate::analysis::{buckling_modes, hourglass_warning};
use crate::results::export::modes::write_buckling;
use crate::units::show_number;
use crate::{Materials, Warning};

/// Find the multiples of the last static stage's loads at which a model buckles, and their shapes
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock buckling models/collapsing-pipe.toml --count 4")]
pub(super) struct Buckle {
    #[command(flatten)]
    file: ModelFile,
    /// How many modes to find
    #[arg(long, value_name = "N", default_value_t = 6, value_parser = clap::value_parser!(u16).range(1..=100))]
    count: u16,
    /// The folder for buckling.csv and the shapes [default: output/<the model's name>]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Buckle {
    pub fn execute(self, materials: Materials) -> Outcome {
        let model = self.file.loader(materials).load(&self.file.model)?;
        model.warnings().iter().for_each(report);
        let mut buckling = buckling_modes(&model, self.count.into())?;
        let name = &model.stages[buckling.stage].name;
        match buckling.modes.first() {
            None => buckling.warnings.push(Warning::note(format!(
                "nothing buckles under the loads of stage \"{name}\" before its strain is 100%"
            ))),
            Some(mode) => buckling.warnings.extend(hourglass_warning(&model, "mode 1", &mode.shape)),
        }
        buckling.warnings.iter().for_each(report);
        let folder = output_folder(self.output.as_deref(), &self.file.model);
        write_buckling(&folder, &model, &buckling)?;
        let mut rows = vec![["Mode".to_owned(), format!("Factor on the loads of \"{name}\"")]];
        rows.extend(
            (1..).zip(&buckling.modes).map(|(number, mode): (usize, _)| [number.to_string(), show_number(mode.factor)]),
        );
        print_table("", &rows);
        say!("Results: {} (open buckling.html, or buckling.pvd in ParaView)", folder.display());
        Ok(Exit::Done)
    }
}
