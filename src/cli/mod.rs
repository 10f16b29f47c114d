//! The command line: the only code that prints, shows progress or picks an exit code.

/// Like `println!`, but a write that fails is no reason to panic.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write;
        $crate::cli::stdout::note_outcome(writeln!(std::io::stdout(), $($argument)*));
    }};
}

pub mod binding;
mod buckling;
mod calibrate;
mod check;
mod converge;
mod estimate;
mod fit;
mod lining;
mod materials;
mod matrices;
mod mesh;
mod modes;
mod new;
mod progress;
mod render;
mod run;
mod setup;
mod signals;
mod soil_test;
mod stdout;
mod sweep;

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::error::{Error, ErrorKind, Result};
use crate::material::Materials;
use crate::model::Loader;

/// Plane-strain finite elements for the shock loading of buried structures.
#[derive(Parser)]
#[command(name = "groundshock", version)]
#[command(
    after_help = "Exit codes: 0 done; 2 bad input; 3 the analysis failed; 4 a result could not be written; 130 interrupted."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Render(render::Render),
    Check(check::Check),
    Mesh(mesh::Mesh),
    Modes(modes::Modes),
    Buckling(buckling::Buckle),
    Matrices(matrices::WriteMatrices),
    SoilTest(soil_test::SoilTest),
    Fit(fit::Fit),
    Lining(lining::SolveLining),
    Estimate(estimate::Formulas),
    Sweep(sweep::RunSweep),
    Calibrate(calibrate::Calibrate),
    Converge(converge::Converge),
    Materials(materials::List),
    New(new::New),
    Schema(setup::Schema),
    Completions(setup::Completions),
}

/// How a command ended.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Done = 0,
    BadInput = 2,
    AnalysisFailed = 3,
    CannotWrite = 4,
    Interrupted = 130,
}

/// The whole `groundshock` command, knowing the given materials. Return it from your own `main`.
pub fn command_line(materials: Materials) -> ExitCode {
    ExitCode::from(obey(std::env::args_os(), materials) as u8)
}

/// The first of the `words` is the program's name.
fn obey(words: impl IntoIterator<Item = OsString>, materials: Materials) -> Exit {
    signals::catch_limits();
    let outcome = match Arguments::try_parse_from(words) {
        Ok(arguments) => execute(arguments.command, materials),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => {
            stdout::note_outcome(help.print());
            Ok(Exit::Done)
        }
    };
    let mut exit = outcome.unwrap_or_else(|error| exit_for(&error));
    if let (Exit::Done, Err(error)) = (exit, stdout::finish()) {
        exit = exit_for(&error);
    }
    signals::pass_on_ctrl_c();
    exit
}

fn execute(command: Command, materials: Materials) -> Outcome {
    match command {
        Command::Run(command) => command.execute(materials),
        Command::Render(command) => command.execute(),
        Command::Check(command) => command.execute(materials),
        Command::Mesh(command) => command.execute(materials),
        Command::Modes(command) => command.execute(materials),
        Command::Buckling(command) => command.execute(materials),
        Command::Matrices(command) => command.execute(materials),
        Command::SoilTest(command) => command.execute(&materials),
        Command::Fit(command) => command.execute(&materials),
        Command::Lining(command) => command.execute(),
        Command::Estimate(command) => command.execute(),
        Command::Sweep(command) => command.execute(materials),
        Command::Calibrate(command) => command.execute(materials),
        Command::Converge(command) => command.execute(materials),
        Command::New(command) => command.execute(),
        Command::Schema(command) => command.execute(&materials),
        Command::Completions(command) => command.execute(),
        Command::Materials(command) => command.execute(&materials),
    }
}

/// Reports an error.
fn exit_for(error: &Error) -> Exit {
    report(error);
    match error.kind() {
        ErrorKind::Input => Exit::BadInput,
        ErrorKind::Analysis => Exit::AnalysisFailed,
        ErrorKind::Output => Exit::CannotWrite,
    }
}

/// Writes a warning or an error to standard error.
fn report(message: &impl std::fmt::Display) {
    // With nowhere to report to, there is nothing more to do.
    let _ = writeln!(std::io::stderr(), "{message}");
}

/// A model file, and changes to it.
#[derive(Args)]
struct ModelFile {
    /// The model, a TOML file
    model: PathBuf,
    /// Change one value; KEY is a dotted path, in which a list's entry goes by its name or its index from 0
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ModelFile {
    fn loader(&self, materials: Materials) -> Loader {
        self.set.iter().fold(Loader::new(materials), Loader::set)
    }
}

/// Any other input file, changes to it, and where its results go.
#[derive(Args)]
struct InputFile {
    /// The input, a TOML file
    file: PathBuf,
    /// The folder for the results [default: output/<the file's name>]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Change one value of the file; KEY is a dotted path
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl InputFile {
    fn folder(&self) -> PathBuf {
        output_folder(self.output.as_deref(), &self.file)
    }
}

/// The folder that was asked for, or else `output/` and the input file's stem.
fn output_folder(chosen: Option<&Path>, input: &Path) -> PathBuf {
    // The stem of "...toml" is "..", which would lead out of the folder.
    let stem = input.file_stem().filter(|stem| *stem != "." && *stem != "..").unwrap_or("model".as_ref());
    chosen.map_or_else(|| Path::new("output").join(stem), Path::to_owned)
}

/// Each with an empty line after it.
fn print_tables(tables: &[Vec<Vec<String>>]) {
    for table in tables {
        print_table("", table);
        say!();
    }
}

/// Prints rows with their columns lined up.
fn print_table(indent: &str, rows: &[impl AsRef<[String]>]) {
    let width = |column: usize| rows.iter().map(|row| row.as_ref()[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows.first().map_or(0, |row| row.as_ref().len())).map(width).collect();
    for row in rows {
        let cells: Vec<String> =
            row.as_ref().iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        say!("{indent}{}", cells.join("  ").trim_end());
    }
}

type Outcome = Result<Exit>;
