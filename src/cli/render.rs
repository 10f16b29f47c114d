//! `groundshock render`.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use clap::Args;

use super::{Exit, Outcome};
use crate::error::{Error, Result};
use crate::results::export::paraview::SCRIPT;
use crate::units::{Dimension, parse_quantity};

const PICTURE: &str = "png";
const ANIMATIONS: [&str; 2] = ["ogv", "avi"];

/// How the script starts the line with which it refuses its input.
const REFUSAL: &str = "error: ";

/// Draw a picture or an animation of a run's frames, with ParaView
#[derive(Args)]
#[command(after_help = "Examples:\n  groundshock render output/first --output shock.png --times \"2 ms\" \"4 ms\"\n  \
                        groundshock render output/first --output shock.ogv")]
pub(super) struct Render {
    /// The folder of a run's results, or a .pvd file in it
    results: PathBuf,
    /// A .png picture, or an .ogv or .avi animation
    #[arg(long, short, value_name = "FILE", default_value = "shock.png")]
    output: PathBuf,
    /// The moments that a picture shows side by side [default: three, as the shock passes]
    #[arg(long, value_name = "TIME", num_args = 1..=12, value_parser = read_time)]
    times: Vec<f64>,
    /// The array of the frames that colours the soil, such as sqrt_j2 or velocity
    #[arg(long, value_name = "NAME", default_value = "pressure")]
    field: String,
    /// The top of the soil's colour scale, as in "60 kPa" [default: to suit the frames]
    #[arg(long, value_name = "VALUE")]
    top: Option<String>,
    /// How many times the displacements are magnified [default: to suit the frames]
    #[arg(long, value_name = "FACTOR", value_parser = read_factor)]
    warp: Option<f64>,
    /// ParaView's Python, if it is not on the PATH
    #[arg(long, value_name = "PROGRAM", default_value = "pvpython")]
    pvpython: PathBuf,
}

/// A bare number is in SI.
fn read_quantity(text: &str, dimension: Dimension) -> Result<f64> {
    let (number, unit) = parse_quantity(text)?;
    Ok(match unit {
        Some(unit) => unit.measuring(dimension)?.to_si(number),
        None => number,
    })
}

fn read_time(text: &str) -> std::result::Result<f64, String> {
    let time = read_quantity(text, Dimension::TIME).map_err(|error| error.message().to_owned())?;
    if time >= 0.0 { Ok(time) } else { Err("a run starts at 0".to_owned()) }
}

fn read_factor(text: &str) -> std::result::Result<f64, String> {
    text.parse().ok().filter(|factor| (0.0..1e12).contains(factor)).ok_or("give a number from 0 up".to_owned())
}

fn dimension_of(field: &str) -> Dimension {
    match field {
        "displacement" => Dimension::LENGTH,
        "velocity" => Dimension::VELOCITY,
        "acceleration" => Dimension::ACCELERATION,
        "strain_rate" => Dimension::RATE,
        "pressure" | "pore_pressure" | "effective_pressure" | "sqrt_j2" | "cap_tip" => Dimension::STRESS,
        _ => Dimension::NONE,
    }
}

/// Where a program is, given its path or its name.
fn find_program(program: &Path) -> Option<PathBuf> {
    if program.components().count() > 1 {
        return program.is_file().then(|| program.to_owned());
    }
    let names = [program.to_owned(), program.with_extension(std::env::consts::EXE_EXTENSION)];
    let folders = std::env::var_os("PATH")?;
    std::env::split_paths(&folders)
        .flat_map(|folder| names.clone().map(|name| folder.join(name)))
        .find(|path| path.is_file())
}

/// A folder beside the output, in which ParaView works. So a failure leaves the last picture as it was.
struct Workplace(PathBuf);

impl Workplace {
    fn beside(output: &Path) -> Result<Workplace> {
        let folder = output.with_file_name(format!(".groundshock-render-{}", std::process::id()));
        let created = std::path::absolute(folder).and_then(|folder| std::fs::create_dir_all(&folder).map(|()| folder));
        created.map(Workplace).map_err(|cause| Error::cannot_write(output, cause))
    }
}

impl Drop for Workplace {
    fn drop(&mut self) {
        // What is left over is only litter.
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

impl Render {
    pub fn execute(self) -> Outcome {
        let (index, ending, options) = (self.index()?, self.ending()?, self.options()?);
        let mut command = self.paraview()?;
        let workplace = Workplace::beside(&self.output)?;
        let (script, drawn) = (workplace.0.join("render.py"), workplace.0.join("drawn").with_extension(ending));
        crate::results::write_text(&script, SCRIPT)?;
        command.arg("--force-offscreen-rendering").args([&script, &index, &drawn]).args(options);
        super::signals::catch_interruptions();
        let reply = command.stdin(Stdio::null()).output();
        if super::signals::is_interrupted() {
            return Ok(Exit::Interrupted);
        }
        let reply =
            reply.map_err(|cause| Error::output(format!("cannot start {}: {cause}", self.pvpython.display())))?;
        if !reply.status.success() || !drawn.exists() {
            return Err(self.failure(&reply));
        }
        std::fs::rename(drawn, &self.output).map_err(|cause| Error::cannot_write(&self.output, cause))?;
        say!("Wrote {}", self.output.display());
        Ok(Exit::Done)
    }

    fn index(&self) -> Result<PathBuf> {
        let index = if self.results.is_dir() { self.results.join("results.pvd") } else { self.results.clone() };
        let is_index = index.is_file() && index.extension() == Some("pvd".as_ref());
        std::path::absolute(&index).ok().filter(|_| is_index).ok_or_else(|| {
            Error::input(format!("there are no frames in {}", self.results.display()))
                .note("give the folder that `groundshock run` wrote, for a model whose `output.frames` is not 0")
        })
    }

    fn ending(&self) -> Result<String> {
        let ending = self.output.extension().and_then(OsStr::to_str).unwrap_or("").to_lowercase();
        match (ending == PICTURE, ANIMATIONS.contains(&ending.as_str())) {
            (false, false) => Err(Error::input(format!("{} is not a picture or an animation", self.output.display()))
                .note("end its name in .png, .ogv or .avi")),
            (false, true) if !self.times.is_empty() => {
                Err(Error::input("an animation has every frame, and takes no --times")
                    .note("for a picture, name a .png file"))
            }
            _ => Ok(ending),
        }
    }

    /// As the script takes them.
    fn options(&self) -> Result<Vec<String>> {
        let mut options = vec![format!("--field={}", self.field)];
        options.extend(self.warp.map(|factor| format!("--warp={factor}")));
        if let Some(text) = &self.top {
            let advice = format!("give --top a positive value of {}", self.field);
            let top = read_quantity(text, dimension_of(&self.field)).map_err(|error| error.note(&advice))?;
            if top <= 0.0 {
                return Err(Error::input(format!("the scale runs from 0, so it cannot end at {text}")).note(advice));
            }
            options.push(format!("--top={top}"));
        }
        options.extend((!self.times.is_empty()).then(|| "--times".to_owned()));
        options.extend(self.times.iter().map(|time| (1e3 * time).to_string()));
        Ok(options)
    }

    fn paraview(&self) -> Result<Command> {
        let pvpython = find_program(&self.pvpython).ok_or_else(|| {
            Error::input(format!("cannot find {}, which comes with ParaView", self.pvpython.display()))
                .note("install ParaView (on Debian, python3-paraview), or give the program's path with --pvpython")
        })?;
        let lacks_display = cfg!(target_os = "linux") && std::env::var_os("DISPLAY").is_none_or(|name| name.is_empty());
        let Some(xvfb) = find_program("xvfb-run".as_ref()).filter(|_| lacks_display) else {
            return Ok(Command::new(pvpython));
        };
        // ParaView opens the display twice, and a server that resets in between may refuse it the second time.
        let mut command = Command::new(xvfb);
        command.args(["--auto-servernum", "--server-args=-noreset -screen 0 1920x1200x24"]).arg(pvpython);
        Ok(command)
    }

    fn failure(&self, reply: &Output) -> Error {
        const LINES_SHOWN: usize = 6;
        let said = String::from_utf8_lossy(&[&reply.stdout[..], &reply.stderr].concat()).into_owned();
        let lines: Vec<&str> = said.lines().filter(|line| !line.trim().is_empty()).collect();
        if let Some(reason) = lines.iter().find_map(|line| line.strip_prefix(REFUSAL)) {
            return Error::input(reason);
        }
        let error = Error::output(format!("ParaView did not draw {} ({})", self.output.display(), reply.status));
        let error =
            lines[lines.len().saturating_sub(LINES_SHOWN)..].iter().fold(error, |error, line| error.note(*line));
        error.note("it needs ParaView 5.10 or later, and a display or the program xvfb-run")
    }
}
