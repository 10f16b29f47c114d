//! Checkpoints of format 1, turned into the sections of today.
//!
//! Their state is a row of little-endian numbers of eight bytes, known only by position. Integration points lie in
//! batches of eight cells of one material. Nothing here may follow a change in how the program lays out its own.

use std::collections::BTreeMap;
use std::io;

use crate::analysis::Analysis;
use crate::archive::sections::{self, Blocks, Extent, KeptMatrix, Listing, PointValues};
use crate::archive::{Archive, ArchiveWriter, Numbers};
use crate::error::{Error, Result};
use crate::material::OPENING;
use crate::model::Model;

const BATCH: usize = 8;
const TABLES: [&str; 3] = ["history.csv", "energy.csv", "reactions.csv"];
const PIPE_READINGS: [&str; 6] = ["earth_pressure", "shear", "thrust", "moment", "outer_strain", "inner_strain"];

/// A wrong guess at the state variables is soon found out, but a model of many laws could offer any number.
const MOST_GUESSES: usize = 4096;

struct Cursor<'a>(&'a [u8]);

impl Cursor<'_> {
    fn bytes(&mut self, count: usize) -> io::Result<&[u8]> {
        self.0.split_off(..count).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }

    fn numbers(&mut self, count: usize) -> io::Result<Numbers> {
        self.bytes(8 * count).map(Numbers::from_bytes)
    }

    fn word(&mut self) -> io::Result<[u8; 8]> {
        self.bytes(8)?.try_into().map_err(io::Error::other)
    }

    fn number(&mut self) -> io::Result<f64> {
        self.word().map(f64::from_le_bytes)
    }

    fn count(&mut self) -> io::Result<usize> {
        self.word().map(|word| u64::from_le_bytes(word) as usize)
    }

    /// `None` was stored as NaN.
    fn optional(&mut self) -> io::Result<Option<f64>> {
        self.number().map(|number| Some(number).filter(|number| !number.is_nan()))
    }
}

/// The sections of a checkpoint's `state`.
///
/// The format does not say how many state variables a material had. It had those that it has now, or else the first
/// few of them: whichever accounts for every byte.
pub(super) fn migrate(state: &[u8], analysis: &Analysis) -> Result<Archive> {
    let model = analysis.model;
    let attempt = |variables: &Vec<usize>| {
        let (mut bytes, mut cursor) = (Vec::new(), Cursor(state));
        convert(&mut cursor, analysis, variables, &mut ArchiveWriter(&mut bytes)).ok()?;
        cursor.0.is_empty().then_some(bytes)
    };
    // The built-in materials had all but their openings.
    let count = |names: &[&str]| names.len() - usize::from(names.last() == Some(&OPENING));
    let likeliest = model.materials.iter().map(|material| count(material.law.state_names())).collect();
    let guesses = guesses(model);
    if let Some(bytes) = attempt(&likeliest).or_else(|| attempt(&guesses[0])) {
        return Archive::read(&bytes);
    }
    let mut fitting = guesses[1..].iter().filter_map(attempt);
    match (fitting.next(), fitting.next()) {
        (Some(bytes), None) => Archive::read(&bytes),
        _ => Err(Error::input("its state does not fit the model's materials")),
    }
}

/// The counts of state variables that the materials may have had, the present ones first. Materials that have the
/// same variables now had the same then.
fn guesses(model: &Model) -> Vec<Vec<usize>> {
    let names: Vec<_> = model.materials.iter().map(|material| material.law.state_names()).collect();
    let mut guesses = vec![Vec::new()];
    for (index, own) in names.iter().enumerate() {
        let twin = names[..index].iter().position(|other| other == own);
        let extended = guesses.iter().flat_map(|guess: &Vec<usize>| {
            let counts = twin.map_or(0..=own.len(), |twin| guess[twin]..=guess[twin]);
            counts.rev().map(|count| [&guess[..], &[count]].concat())
        });
        guesses = extended.take(MOST_GUESSES).collect();
    }
    guesses
}

/// The fields of each section are written here in the order of the file.
fn convert(old: &mut Cursor, analysis: &Analysis, variables: &[usize], new: &mut ArchiveWriter) -> io::Result<()> {
    let model = analysis.model;
    let unknowns = 2 * model.mesh.nodes.len();
    new.put(sections::Position { stage: old.count()?, steps_done: old.count()?, progress: old.number()? })?;
    new.put(sections::Motion {
        displacement: old.numbers(unknowns)?,
        velocity: old.numbers(unknowns)?,
        acceleration: old.numbers(unknowns)?,
        algorithmic: [old.numbers(unknowns)?, old.numbers(unknowns)?, old.numbers(unknowns)?],
        smooth_steps: old.count()?,
        smooth_length: old.number()?,
    })?;
    new.put(sections::Loads {
        last_increment: old.numbers(unknowns)?,
        applied: old.numbers(unknowns)?,
        carried: old.numbers(unknowns)?,
        last_length: old.optional()?,
    })?;
    new.put(energy(old)?)?;
    new.put(sections::Elements { points: points(old, model, variables)?, cells: BTreeMap::new() })?;
    let springs = old.numbers(2 * analysis.system.contact.len())?.0;
    let every_other = |first: usize| Numbers(springs.iter().skip(first).step_by(2).copied().collect());
    new.put(sections::Interfaces {
        places: Numbers::default(),
        opening: every_other(0),
        shear: every_other(1),
        lead: None,
        advanced_work: [0.0; 2],
        largest_slip: None,
    })?;
    new.put(sections::Iteration {
        internal_forces: old.numbers(unknowns)?,
        reference_force: old.number()?,
        matrix: matrix(old, analysis)?,
    })?;
    new.put(sections::Statistics {
        steps: old.count()?,
        iterations: old.count()?,
        extra_iterations: 0,
        factorizations: old.count()?,
        cuts: old.count()?,
        dynamic_steps: old.count()?,
        most_strained_cell: old.count()?,
        largest_strain: old.number()?,
        points_too_fast: old.number()?,
        overstrong_cell: None,
    })?;
    new.put(gauges(old, model)?)?;
    new.put(sections::Highlights {
        moved_at: [old.number()?, old.number()?],
        stressed_at: [old.number()?, old.number()?],
        displacement: old.numbers(unknowns)?,
        largest_stress: 0.0,
        stresses: points(old, model, variables)?,
    })?;
    new.put(files(old)?)
}

fn energy(old: &mut Cursor) -> io::Result<sections::Energy> {
    Ok(sections::Energy {
        work: old.number()?,
        kinetic: old.number()?,
        elastic: old.number()?,
        plastic: old.number()?,
        damped: old.number()?,
        absorbed: old.number()?,
        friction: old.number()?,
        baseline: old.number()?,
        largest_work: old.number()?,
        largest_imbalance: old.number()?,
        dynamic_plastic: 0.0,
        first_gain: old.number()?,
        suspicious_steps: old.count()?,
    })
}

/// A batch has every point's stress and state, then every point's strain, and then every point's strain rate.
fn points(old: &mut Cursor, model: &Model, variables: &[usize]) -> io::Result<PointValues> {
    let mut values = PointValues::new();
    for group in model.groups() {
        let (material, points) = (&model.materials[group.material], group.rule.count());
        let state = material.law.state_names()[..variables[group.material]].iter().copied();
        let blocks: [Vec<String>; 3] = [
            sections::STRESSES.map(String::from).into_iter().chain(state.map(sections::state_variable)).collect(),
            sections::STRAINS.map(String::from).into(),
            vec![sections::STRAIN_RATE.to_owned()],
        ];
        let quantities = values.entry(material.name.clone()).or_default();
        for (cells, names) in group.cells.chunks(BATCH).flat_map(|cells| blocks.iter().map(move |names| (cells, names)))
        {
            let block = old.numbers(points * names.len() * BATCH)?.0;
            for (place, name) in names.iter().enumerate() {
                let stored = &mut quantities.entry(name.clone()).or_default().0;
                for lane in 0..cells.len() {
                    stored.extend((0..points).map(|point| block[(point * names.len() + place) * BATCH + lane]));
                }
            }
        }
    }
    Ok(values)
}

/// A tangent lies in the order of elimination, which only a checksum names. Under another order it is dropped, and
/// the next step starts from the elastic matrix.
fn matrix(old: &mut Cursor, analysis: &Analysis) -> io::Result<Option<KeptMatrix>> {
    const ELASTIC: usize = 1;
    const TANGENT: usize = 2;
    let weights = [old.number()?, old.number()?, old.number()?];
    match old.count()? {
        ELASTIC => {
            return Ok(Some(KeptMatrix {
                past_shape: None,
                weights,
                tangent: None,
                springs: Numbers::default(),
                needs_double: false,
            }));
        }
        TANGENT => {}
        _ => return Ok(None),
    }
    let pairs: Vec<[usize; 2]> = analysis.system.pattern.node_pairs().collect();
    let checksum = pairs.iter().fold(0u32, |sum, &[row, _]| sum.wrapping_mul(31).wrapping_add(row as u32));
    let is_in_order = old.count()? == checksum as usize;
    let tangent = Blocks {
        nodes: Numbers(pairs.as_flattened().iter().map(|&node| node as f64).collect()),
        symmetric: old.numbers(4 * pairs.len())?,
        skew: Numbers::default(),
    };
    Ok(is_in_order.then_some(KeptMatrix {
        past_shape: None,
        weights,
        tangent: Some(tangent),
        springs: Numbers::default(),
        needs_double: false,
    }))
}

fn gauges(old: &mut Cursor, model: &Model) -> io::Result<sections::Gauges> {
    let mut readings = model.readings();
    readings.truncate(readings.len() - model.later_readings().len());
    // The last row of the history, which its table has too.
    let has_static_stage = !model.stages.iter().all(|stage| stage.is_dynamic());
    old.numbers(1 + readings.len() + if has_static_stage { 2 } else { 0 })?;
    let mut gauges =
        sections::Gauges { peaks: BTreeMap::new(), envelopes: BTreeMap::new(), wall_envelopes: BTreeMap::new() };
    for (name, _) in readings {
        gauges.peaks.insert(name, [old.number()?, old.number()?, old.number()?, old.number()?]);
    }
    for pipe in &model.pipes {
        let extremes = gauges.envelopes.entry(pipe.name.clone()).or_default();
        for reading in pipe.envelope.iter().flat_map(|_| PIPE_READINGS) {
            extremes.entry(reading.to_owned()).or_default().0.extend(old.numbers(2)?.0);
        }
    }
    Ok(gauges)
}

fn files(old: &mut Cursor) -> io::Result<sections::Files> {
    let mut files = sections::Files::default();
    for name in TABLES {
        let extent = Extent { length: old.count()?, digest: old.bytes(32)?.try_into().map_err(io::Error::other)? };
        files.tables.insert(name.to_owned(), extent);
    }
    for _ in 0..old.count()? {
        files.frames.push(Listing { time: old.optional()?, static_time: old.optional()? });
    }
    Ok(files)
}
