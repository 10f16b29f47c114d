//! `groundshock converge`.

use clap::Args;

use super::progress::StudyOptions;
use super::{Exit, ModelFile, Outcome, output_folder, print_table, report, signals};
use crate::Materials;
use crate::study::{Convergence, Goal, Runner};
use crate::units::{Dimension, parse_quantity};

/// Refine the mesh and the step until the peaks stop changing, and give the error of each
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock converge models/oscillator.toml --tolerance \"1 %\"")]
pub(super) struct Converge {
    #[command(flatten)]
    model: ModelFile,
    /// The error to allow in each peak
    #[arg(long, value_name = "SHARE", default_value = "2 %", value_parser = parse_tolerance)]
    tolerance: f64,
    /// The most time to spend, counted as on one core
    #[arg(long, default_value = "2 min", value_parser = parse_time)]
    time: f64,
    /// The most memory for one run, such as "4 GiB" [default: what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<f64>,
    #[command(flatten)]
    options: StudyOptions,
}

fn in_si(text: &str, dimension: Dimension) -> Option<f64> {
    match parse_quantity(text).ok()? {
        (number, Some(unit)) => Some(unit.measuring(dimension).ok()?.to_si(number)),
        (number, None) => Some(number),
    }
}

pub(super) fn parse_tolerance(text: &str) -> Result<f64, &'static str> {
    let share = in_si(text, Dimension::NONE).filter(|share| (1e-5..=0.5).contains(share));
    share.ok_or("write it like \"2 %\" or 0.02, from 0.001 % to 50 %")
}

pub(super) fn parse_time(text: &str) -> Result<f64, &'static str> {
    let seconds = in_si(text, Dimension::TIME).filter(|&seconds| seconds > 0.0 && seconds < 1e8);
    seconds.ok_or("write it like \"30 s\" or \"10 min\"")
}

pub(super) fn parse_memory(text: &str) -> Result<f64, &'static str> {
    const UNITS: [(&str, f64); 4] = [("mb", 1e6), ("gb", 1e9), ("mib", 1_048_576.0), ("gib", 1_073_741_824.0)];
    let text = text.trim().to_lowercase();
    let in_unit = |&(unit, size): &(&str, f64)| Some(size * text.strip_suffix(unit)?.trim().parse::<f64>().ok()?);
    UNITS.iter().find_map(in_unit).filter(|&bytes| bytes > 0.0).ok_or("write it like \"500 MB\" or \"4 GiB\"")
}

impl Converge {
    pub fn execute(self, materials: Materials) -> Outcome {
        let path = output_folder(self.options.output.as_deref(), &self.model.model);
        let goal = Goal { tolerance: self.tolerance, seconds: self.time, bytes: self.memory.unwrap_or(f64::INFINITY) };
        let mut convergence = Convergence::check(&self.model.model, self.model.loader(materials), goal)?;
        let folder = Convergence::prepare(&path)?;
        let bar = self.options.bar();
        let runner = Runner::new(self.options.cores(), &bar);
        signals::catch_interruptions();
        let outcome = convergence.run(&runner);
        bar.clear();
        match outcome {
            Err(_) if runner.is_interrupted() => return Ok(Exit::Interrupted),
            outcome => outcome?,
        }
        let conclusions = convergence.write(&folder)?;
        if !self.options.quiet {
            conclusions.warnings.iter().for_each(report);
            print_table("", &conclusions.table);
            say!("\n{}", conclusions.sentences.join("\n"));
            say!("Results: {} (convergence.csv; open convergence.html)", path.display());
        }
        Ok(if runner.is_interrupted() { Exit::Interrupted } else { Exit::Done })
    }
}
