//! The open files of a run.

use std::path::Path;
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::export::frames::Frames;
use super::export::schedule::Listing;
use super::readings::highlights::Highlights;
use super::readings::reactions::Reactions;
use super::report;
use super::store::checkpoint::{self, Checkpoint};
use super::store::csv_file::{CsvFile, Extent};
use super::store::files::write_whole;
use super::store::folder::{self, Folder};
use super::{History, Summary};
use crate::analysis::Analysis;
use crate::archive::Archive;
use crate::error::Result;

const TABLES: [&str; 3] = ["history.csv", "energy.csv", "reactions.csv"];
const SUMMARY: &str = "summary.json";
const REPORT: &str = "report.html";
const ENVELOPE: &str = "pipe-envelope.csv";

/// Every file that a run may write. The checkpoint is first, so that it never outlasts the files that it goes with.
/// A name that ends in a slash is a folder of numbered frames.
const RUN_FILES: &[&str] = &[
    checkpoint::FILE,
    SUMMARY,
    REPORT,
    "results.pvd",
    "static.pvd",
    TABLES[0],
    TABLES[1],
    TABLES[2],
    ENVELOPE,
    "frames/",
];

const ENERGY_COLUMNS: [&str; 9] =
    ["time", "work", "kinetic", "elastic", "plastic", "damped", "absorbed", "friction", "imbalance"];

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

pub(crate) struct Recorder<'scope> {
    folder: Folder,
    /// In the order of [`TABLES`].
    tables: Vec<CsvFile>,
    reactions: Reactions,
    frames: Option<Frames<'scope>>,
    highlights: Highlights,
    last_checkpoint: Instant,
    /// The present state came from a checkpoint, so it is in the files already.
    is_recorded: bool,
}

/// How far the files had got at a checkpoint.
#[derive(Default)]
struct Progress {
    extents: [Extent; 3],
    listings: Vec<Listing>,
}

impl Progress {
    fn exchange(&mut self, history: &mut History, highlights: &mut Highlights, archive: &mut Archive) {
        history.exchange(archive);
        highlights.exchange(archive);
        self.extents.iter_mut().for_each(|extent| extent.exchange(archive));
        archive.list(&mut self.listings, |archive, listing| {
            [&mut listing.time, &mut listing.static_time].into_iter().for_each(|time| archive.optional(time))
        });
    }
}

impl<'scope> Recorder<'scope> {
    /// Locks the folder. To `resume`, it puts the analysis, the history and the files back as they were at the
    /// checkpoint, if there is one; otherwise it moves the last run's files away and starts new ones.
    pub fn open<'model: 'scope>(
        path: &Path,
        resume: bool,
        analysis: &mut Analysis<'model>,
        history: &mut History,
        scope: &'scope Scope<'scope, '_>,
    ) -> Result<Recorder<'scope>> {
        let (folder, reactions, mut highlights) =
            (Folder::lock(path)?, Reactions::new(analysis.model), Highlights::new(analysis));
        let checkpoint =
            resume.then(|| Checkpoint::read(folder.file(checkpoint::FILE), analysis.model)).transpose()?.flatten();
        let (mut progress, is_recorded) = (Progress::default(), checkpoint.is_some());
        let tables = if let Some(checkpoint) = checkpoint {
            checkpoint.restore(analysis, |archive| progress.exchange(history, &mut highlights, archive))?;
            Recorder::take_up(&folder, &progress)?
        } else {
            // What a killed run left before its first checkpoint must not push a whole run out of previous/.
            folder.clear(RUN_FILES, resume && !folder.file(SUMMARY).exists())?;
            let headers =
                [history.columns().to_vec(), ENERGY_COLUMNS.map(str::to_owned).into(), reactions.columns().collect()];
            TABLES
                .iter()
                .zip(headers)
                .map(|(name, columns)| CsvFile::create(folder.file(name), columns))
                .collect::<Result<_>>()?
        };
        let frames = (analysis.model.frames > 0)
            .then(|| Frames::start(&folder, analysis, progress.listings, scope))
            .transpose()?;
        Ok(Recorder { folder, tables, reactions, frames, highlights, last_checkpoint: Instant::now(), is_recorded })
    }

    /// Cuts the tables back to a checkpoint, once all the files are known to be as it left them.
    fn take_up(folder: &Folder, progress: &Progress) -> Result<Vec<CsvFile>> {
        let refuse = |name: &str| {
            checkpoint::refusal(&folder.file(checkpoint::FILE), format!("{name} is missing or has been changed since"))
        };
        let starts = TABLES
            .iter()
            .zip(&progress.extents)
            .map(|(name, extent)| extent.verify(&folder.file(name)).ok_or_else(|| refuse(name)));
        let starts: Vec<_> = starts.collect::<Result<_>>()?;
        let mut frames =
            (0..progress.listings.len()).map(|number| folder::frame_name(super::export::frames::FOLDER, number));
        frames.find(|name| !folder.file(name).exists()).map_or(Ok(()), |name| Err(refuse(&name)))?;
        folder.remove([SUMMARY, REPORT, ENVELOPE])?;
        TABLES.iter().zip(starts).map(|(name, start)| CsvFile::resume(folder.file(name), start)).collect()
    }

    /// Whether the present state is in the files already. It says so only once.
    pub fn skips_state(&mut self) -> bool {
        std::mem::take(&mut self.is_recorded)
    }

    /// Writes the present state: a row of each table, and a frame if one is due.
    pub fn record(&mut self, analysis: &Analysis, history: &History) -> Result<()> {
        let (time, energy) = (history.time(), analysis.energy());
        self.tables[0].write_row(history.row().iter().copied())?;
        let sinks = [energy.kinetic, energy.elastic, energy.plastic, energy.damped, energy.absorbed, energy.friction];
        self.tables[1].write_row([time, energy.work].into_iter().chain(sinks).chain([energy.imbalance()]))?;
        self.tables[2].write_row([time].into_iter().chain(self.reactions.values(analysis)))?;
        self.highlights.update(analysis);
        self.frames.as_mut().map_or(Ok(()), |frames| frames.offer(analysis))
    }

    /// Writes a checkpoint if one is due, or if the run `is_stopping`. One is left at the end too, so that a
    /// finished run can be lengthened.
    pub fn consider_checkpoint(
        &mut self,
        analysis: &mut Analysis,
        history: &mut History,
        is_stopping: bool,
    ) -> Result<()> {
        let steps = analysis.statistics().steps;
        let is_due = analysis
            .model
            .checkpoint_steps
            .map_or_else(|| self.last_checkpoint.elapsed() > CHECKPOINT_INTERVAL, |every| steps.is_multiple_of(every));
        if steps == 0 || !analysis.is_on_the_grid() || !(is_due || is_stopping || analysis.leaves_the_grid()) {
            return Ok(());
        }
        let mut progress = Progress {
            listings: self.frames.as_mut().map(Frames::drain).transpose()?.unwrap_or_default(),
            ..Progress::default()
        };
        for (extent, table) in progress.extents.iter_mut().zip(&mut self.tables) {
            *extent = table.extent()?;
        }
        checkpoint::save(&self.folder.file(checkpoint::FILE), analysis, |archive| {
            progress.exchange(history, &mut self.highlights, archive)
        })?;
        self.last_checkpoint = Instant::now();
        Ok(())
    }

    /// Finishes the tables and the frames. An analysis that `has_failed` gets a frame of its last state.
    pub fn close(&mut self, analysis: &Analysis, history: &History, has_failed: bool) -> Result<()> {
        let frames = self.frames.take().map_or(Ok(()), |frames| frames.finish(has_failed.then_some(analysis)));
        let tables: Vec<Result<()>> = self.tables.iter_mut().map(CsvFile::flush).collect();
        tables.into_iter().chain([frames, history.envelope().write(self.folder.file(ENVELOPE))]).collect()
    }

    /// Writes the report, and last of all the summary.
    pub fn conclude(&self, analysis: &Analysis, history: &History, summary: &mut Summary) -> Result<()> {
        let report = report::run::write(
            &self.folder.file(REPORT),
            [TABLES[0], TABLES[1]].map(|name| self.folder.file(name)),
            analysis,
            history,
            &self.highlights,
            summary,
        );
        report.and(write_whole(&self.folder.file(SUMMARY), |file| Ok(serde_json::to_writer_pretty(file, summary)?)))
    }
}
