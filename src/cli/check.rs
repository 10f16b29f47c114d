//! `groundshock check`.

use std::path::PathBuf;

use clap::Args;

use super::{Exit, ModelFile, Outcome, print_table, report};
use crate::Materials;
use crate::analysis::{self, Size};
use crate::model::{Curve, Load, Model, StageKind};
use crate::numeric::signed_peak;
use crate::results::Layout;
use crate::units::{Dimension, show, show_bytes, show_number, show_position};

/// Validate a model, and show its size, memory, wave speeds, and advice on the step and the mesh
#[derive(Args)]
#[command(after_help = "Example:\n  groundshock check models/shock-tube-flexible-pipe.toml")]
pub(super) struct Check {
    #[command(flatten)]
    file: ModelFile,
    /// Also draw the section, with its names, supports, loads and gauges, in this .svg file
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
}

impl Check {
    pub fn execute(self, materials: Materials) -> Outcome {
        let model = self.file.loader(materials).load(&self.file.model)?;
        model.warnings().iter().chain(&analysis::check(&model)?).for_each(report);
        let (mesh, size) = (&model.mesh, Size::of(&model));
        crate::machine::check_memory(size.bytes)?;
        let [low, high] = mesh.bounds().map(show_position);
        let names = |names: Vec<&str>| if names.is_empty() { "none".to_owned() } else { names.join(", ") };
        let worst =
            (0..mesh.cells.len()).min_by(|a, b| mesh.shape_quality(*a).total_cmp(&mesh.shape_quality(*b))).unwrap_or(0);
        say!("{} is valid", self.file.model.display());
        let facts = [
            (
                "Mesh",
                format!(
                    "{} elements, {} nodes, {} unknowns, from {low} to {high}",
                    mesh.own_cells(),
                    mesh.nodes.len(),
                    size.unknowns
                ),
            ),
            ("Regions", names(mesh.regions.iter().map(|region| region.name.as_str()).collect())),
            ("Boundaries", names(mesh.boundaries.iter().map(|boundary| boundary.name.as_str()).collect())),
            (
                "Worst shape",
                format!(
                    "{:.2} (a parallelogram or a straight-sided triangle is 1), in {}",
                    mesh.shape_quality(worst),
                    mesh.describe_cell(worst)
                ),
            ),
            ("Memory", format!("about {}, with {} entries in the factor", show_bytes(size.bytes), size.factor_entries)),
        ];
        print_table("", &facts.map(|(name, fact)| [name.to_owned(), fact]));
        print_materials(&model);
        print_stages(&model);
        print_records(&model);
        if let Some(path) = &self.picture {
            say!();
            super::mesh::write_picture(path, Layout::of(&model))?;
        }
        Ok(Exit::Done)
    }
}

fn print_materials(model: &Model) {
    let mut rows = vec![
        ["Material", "Pressure wave", "Shear wave", "Element sides", "Pressure waves pass up to"].map(str::to_owned),
    ];
    for (index, material) in model.materials.iter().enumerate() {
        let Some(sides) = model.side_range(index) else { continue };
        let [pressure, shear] =
            [material.pressure_wave_speed(), material.shear_wave_speed()].map(|speed| show(speed, Dimension::VELOCITY));
        let frequency = format!("{} Hz", show_number(model.highest_frequency(index)));
        rows.push([
            material.name.clone(),
            pressure,
            shear,
            sides.map(|side| show(side, Dimension::LENGTH)).join(" to "),
            frequency,
        ]);
    }
    say!();
    print_table("", &rows);
}

fn print_stages(model: &Model) {
    say!();
    for (index, stage) in model.stages.iter().enumerate() {
        let StageKind::Dynamic { duration, step } = stage.kind else {
            say!("Stage \"{}\": {} increments, without inertia", stage.name, stage.steps);
            continue;
        };
        let time = |seconds: f64| show(seconds, Dimension::TIME);
        say!("Stage \"{}\": {} steps of {}, to {}", stage.name, stage.steps, time(step), time(stage.start + duration));
        say!(
            "  A step of {} would follow every wave that the mesh carries in its slowest material.",
            time(model.matched_step())
        );
        if let Some(rise) = model.quickest_rise(index) {
            say!(
                "  The quickest load rises in {}, which is {} steps; 5 or more follow it well.",
                time(rise),
                show_number(rise / step)
            );
        }
    }
}

/// Each record as it will be used, and as the steps of the run will see it.
fn print_records(model: &Model) {
    let end = model.stages.last().map_or(0.0, |stage| stage.end());
    for (index, stage) in model.stages.iter().enumerate().filter(|(_, stage)| stage.start < end) {
        for load in &stage.loads {
            let Some(origin) = &load.curve.origin else { continue };
            say!();
            say!("Record {}, as the {} of stage \"{}\"", origin.file, load.label, stage.name);
            let rows = [
                ["", "Span", "Peak", "Impulse"].map(str::to_owned),
                record_row("The record", load, load.curve.points()),
                record_row("The steps see", load, at_steps(model, index, &load.stepped)),
            ];
            print_table("  ", &rows);
        }
    }
}

/// A curve that starts with a stage, at the end of every step from then on.
fn at_steps<'a>(model: &'a Model, first: usize, curve: &'a Curve) -> impl Iterator<Item = [f64; 2]> + 'a {
    let stages = model.stages[first..].iter().filter(|stage| stage.is_dynamic());
    let start = model.stages[first].start;
    let times =
        stages.flat_map(move |stage| (1..=stage.steps).map(move |step| stage.start - start + stage.progress(step)));
    [0.0].into_iter().chain(times).map(|time| [time, curve.at(time)])
}

fn record_row(name: &str, load: &Load, mut points: impl Iterator<Item = [f64; 2]>) -> [String; 4] {
    let first = points.next().unwrap_or_default();
    let (mut last, mut peak, mut impulse) = (first, first[1], 0.0);
    for point in points {
        impulse += 0.5 * (last[1] + point[1]) * (point[0] - last[0]);
        (last, peak) = (point, signed_peak([peak, point[1]]));
    }
    let (size, dimension) = load.magnitude;
    let impulse = match dimension {
        Dimension::STRESS | Dimension::LINE_FORCE | Dimension::LENGTH => {
            format!("{} s", show(size * impulse, dimension))
        }
        _ => show(size * impulse, dimension.times(Dimension::TIME, 1)),
    };
    let span = [first[0], last[0]].map(|time| show(time, Dimension::TIME)).join(" to ");
    [name.to_owned(), span, show(size * peak, dimension), impulse]
}
