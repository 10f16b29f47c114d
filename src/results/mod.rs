//! The only code that writes result files.

mod chart;
mod csv_file;
mod envelope;
mod folder;
mod frames;
mod history;
mod mesh_file;
mod modes;
mod nodal;
mod page;
mod pipe_gauge;
mod reactions;
mod sample;
mod schedule;
mod summary;
mod vtk;

use std::path::Path;

use crate::analysis::Analysis;
use crate::error::Result;
pub(crate) use chart::{Chart, Scale, Stroke};
pub(crate) use csv_file::{CsvFile, write_text_table};
pub(crate) use folder::{Folder, file_stem, write_text};
use frames::Frames;
pub(crate) use history::{History, tidy_time};
pub(crate) use mesh_file::write_mesh;
pub(crate) use modes::write_modes;
pub(crate) use page::Page;
use reactions::Reactions;
pub(crate) use summary::Timings;
pub use summary::{Status, Summary};

/// The newest version of the results' format, which `summary.json` states.
const FORMAT: usize = 1;

/// Every file that a run may write. Those that end in a slash are folders of numbered frames.
const RUN_FILES: &[&str] = &[
    "summary.json",
    "results.pvd",
    "static.pvd",
    "history.csv",
    "energy.csv",
    "reactions.csv",
    "pipe-envelope.csv",
    "frames/",
];

const ENERGY_COLUMNS: [&str; 9] =
    ["time", "work", "kinetic", "elastic", "plastic", "damped", "absorbed", "friction", "imbalance"];

/// The open files of a run.
pub(crate) struct Recorder<'scope> {
    folder: Folder,
    history: CsvFile,
    energy: CsvFile,
    reactions: (Reactions, CsvFile),
    frames: Option<Frames<'scope>>,
}

impl<'scope> Recorder<'scope> {
    /// Claims the folder, moves the last run's files out of the way, and opens the new ones.
    pub fn open(
        path: &Path,
        analysis: &Analysis<'scope>,
        history: &History,
        scope: &'scope std::thread::Scope<'scope, '_>,
    ) -> Result<Recorder<'scope>> {
        let folder = Folder::claim(path, RUN_FILES)?;
        let reactions = Reactions::new(analysis.model);
        let reaction_file = CsvFile::create(folder.file("reactions.csv"), reactions.columns())?;
        Ok(Recorder {
            history: CsvFile::create(folder.file("history.csv"), history.columns())?,
            energy: CsvFile::create(folder.file("energy.csv"), ENERGY_COLUMNS)?,
            reactions: (reactions, reaction_file),
            frames: (analysis.model.frames > 0).then(|| Frames::start(&folder, analysis, scope)).transpose()?,
            folder,
        })
    }

    /// Writes the present state: a row of each table, and a frame if one is due.
    pub fn record(&mut self, analysis: &Analysis, history: &History) -> Result<()> {
        let (time, energy) = (history.time(), analysis.energy());
        self.history.write_row(history.row().iter().copied())?;
        let sinks = [energy.kinetic, energy.elastic, energy.plastic, energy.damped, energy.absorbed, energy.friction];
        self.energy.write_row([time, energy.work].into_iter().chain(sinks).chain([energy.imbalance()]))?;
        self.reactions.1.write_row([time].into_iter().chain(self.reactions.0.values(analysis)))?;
        self.frames.as_mut().map_or(Ok(()), |frames| frames.offer(analysis))
    }

    /// Finishes every file but the summary. A run that `stopped_early` gets a frame of its last state.
    pub fn close(&mut self, analysis: &Analysis, history: &History, stopped_early: bool) -> Result<()> {
        let frames = self.frames.take().map_or(Ok(()), |frames| frames.finish(stopped_early.then_some(analysis)));
        let tables = [&mut self.history, &mut self.energy, &mut self.reactions.1].map(CsvFile::flush);
        let envelope = history.envelope().write(self.folder.file("pipe-envelope.csv"));
        tables.into_iter().chain([frames, envelope]).collect()
    }

    pub fn write_summary(&self, summary: &Summary) -> Result<()> {
        folder::write_whole(&self.folder.file("summary.json"), |file| Ok(serde_json::to_writer_pretty(file, summary)?))
    }
}
