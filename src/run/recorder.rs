//! The open files of a run.

use std::path::{Path, PathBuf};
use std::thread::Scope;
use std::time::{Duration, Instant};

use super::Simulation;
use crate::archive::sections::{Files, Listing};
use crate::error::{Result, Warning};
use crate::model::Model;
use crate::results::export::frames::{self, Frames};
use crate::results::export::paraview::{VIEW, write_view};
use crate::results::export::peaks::write_peaks;
use crate::results::readings::maxima::PointMaxima;
use crate::results::readings::pictures::Pictures;
use crate::results::readings::spectrum::Spectra;
use crate::results::report::run::RunReport;
use crate::results::store::checkpoint::{self, Checkpoint};
use crate::results::store::csv_file::{self, CsvFile};
use crate::results::store::envelope_file::{write_pipe_envelope, write_wall_envelope};
use crate::results::store::files::write_whole;
use crate::results::store::folder::{Folder, frame_name};
use crate::results::store::read_back::read_rows;
use crate::results::{History, Summary};

const HISTORY: &str = "history.csv";
const UNFILTERED: &str = "unfiltered.csv";
const ENERGY: &str = "energy.csv";
const REACTIONS: &str = "reactions.csv";
const SPECTRA: &str = "spectra.csv";
const PEAKS: &str = "peaks.vtu";
const SUMMARY: &str = "summary.json";
const REPORT: &str = "report.html";
const PIPE_ENVELOPE: &str = "pipe-envelope.csv";
const WALL_ENVELOPE: &str = "wall-envelope.csv";

/// Every file that a run may write. The checkpoint is first, so that it never outlasts the files that it goes with.
/// A name that ends in a slash is a folder of numbered frames.
const RUN_FILES: &[&str] = &[
    checkpoint::FILE,
    SUMMARY,
    REPORT,
    "results.pvd",
    "static.pvd",
    VIEW,
    PEAKS,
    HISTORY,
    UNFILTERED,
    ENERGY,
    REACTIONS,
    SPECTRA,
    PIPE_ENVELOPE,
    WALL_ENVELOPE,
    frames::FOLDER,
];

const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Recorder<'scope> {
    folder: Folder,
    /// In the order of [`table_names`].
    tables: Vec<CsvFile>,
    frames: Option<Frames<'scope>>,
    pictures: Pictures<'scope>,
    /// Once it is closed.
    peaks: Option<PointMaxima>,
    spectra: Option<Spectra>,
    last_checkpoint: Instant,
    /// The count of steps at the checkpoint that it started from. That state is in the files already.
    resumed_at: Option<usize>,
}

/// The tables that grow by a row at each step, in the order of the readings' histories. A filter looks ahead, so
/// with one the history is written only at the end.
fn table_names(model: &Model) -> [&'static str; 3] {
    [if model.filters().is_empty() { HISTORY } else { UNFILTERED }, ENERGY, REACTIONS]
}

fn write_history(path: PathBuf, history: &History) -> Result<()> {
    let rows = (0..history.times().len()).map(|row| history.columns().iter().map(move |column| column[row]));
    CsvFile::write_all(path, history.names(), rows)
}

fn write_spectra(path: PathBuf, Spectra { frequencies, columns }: &Spectra) -> Result<()> {
    let header = ["frequency"].into_iter().chain(columns.iter().map(|column| column.0.as_str()));
    let rows = frequencies
        .iter()
        .enumerate()
        .map(|(row, &frequency)| [frequency].into_iter().chain(columns.iter().map(move |column| column.1[row])));
    CsvFile::write_all(path, header, rows)
}

/// Starts new tables, after moving the last run's files away.
fn start_afresh(folder: &Folder, was_to_resume: bool, simulation: &Simulation) -> Result<Vec<CsvFile>> {
    // What a killed run left before its first checkpoint must not push a whole run out of previous/.
    let are_scraps = was_to_resume && !folder.file(SUMMARY).exists();
    folder.clear(RUN_FILES, are_scraps)?;
    let tables = table_names(simulation.analysis.model).into_iter().zip(simulation.readings.histories());
    tables.map(|(name, history)| CsvFile::create(folder.file(name), history.names())).collect()
}

/// Puts the simulation and the tables back as they were at a checkpoint, once all the files are known to be as it
/// left them. Gives the tables, and the frames so far.
fn take_up(
    folder: &Folder,
    checkpoint: Checkpoint,
    simulation: &mut Simulation,
    pictures: &mut Pictures,
) -> Result<(Vec<CsvFile>, Vec<Listing>)> {
    let readings = &mut simulation.readings;
    let files: Files = checkpoint.restore(&mut simulation.analysis, |archive, analysis| {
        readings.gauges.restore(&archive.get()?)?;
        readings.history.keep_columns(readings.gauges.columns().len());
        readings.highlights.restore(&archive.get()?)?;
        pictures.restore(archive, analysis)?;
        archive.get()
    })?;
    let refuse = |name: &str| {
        checkpoint::refusal(&folder.file(checkpoint::FILE), format!("{name} is missing or has been changed since"))
    };
    let (names, mut starts) = (table_names(simulation.analysis.model), Vec::new());
    for name in names {
        let start = files.tables.get(name).and_then(|extent| csv_file::verify(&folder.file(name), extent));
        starts.push(start.ok_or_else(|| refuse(name))?);
    }
    let mut frames = (0..files.frames.len()).map(|number| frame_name(frames::FOLDER, number));
    if let Some(missing) = frames.find(|name| !folder.file(name).exists()) {
        return Err(refuse(&missing));
    }
    let written_at_the_end = [SUMMARY, REPORT, PIPE_ENVELOPE, WALL_ENVELOPE, SPECTRA, PEAKS, HISTORY];
    folder.remove(written_at_the_end.into_iter().filter(|name| !names.contains(name)))?;
    let mut tables = Vec::new();
    for ((name, start), history) in names.iter().zip(starts).zip(readings.histories_mut()) {
        tables.push(CsvFile::resume(folder.file(name), start)?);
        history.clear();
        read_rows(&folder.file(name), |row| history.push(row.iter().copied()))?;
    }
    Ok((tables, files.frames))
}

impl<'scope> Recorder<'scope> {
    /// Locks the folder. To `resume`, it goes on from the checkpoint there, if there is one.
    pub fn open<'model: 'scope>(
        path: &Path,
        resume: bool,
        simulation: &mut Simulation<'model>,
        scope: &'scope Scope<'scope, '_>,
    ) -> Result<Recorder<'scope>> {
        let (folder, model) = (Folder::lock(path)?, simulation.analysis.model);
        let checkpoint = if resume { Checkpoint::read(folder.file(checkpoint::FILE), model)? } else { None };
        let (is_resumed, mut pictures) = (checkpoint.is_some(), Pictures::new(&simulation.analysis));
        let (tables, listings) = match checkpoint {
            Some(checkpoint) => take_up(&folder, checkpoint, simulation, &mut pictures)?,
            None => (start_afresh(&folder, resume, simulation)?, Vec::new()),
        };
        let analysis = &simulation.analysis;
        let mut frames = None;
        if model.frames > 0 {
            write_view(&folder.file(VIEW))?;
            frames = Some(Frames::start(&folder, analysis, pictures.sites.is_structural.clone(), listings, scope)?);
        }
        let resumed_at = is_resumed.then_some(analysis.statistics().steps);
        Ok(Recorder {
            folder,
            tables,
            frames,
            pictures,
            peaks: None,
            spectra: None,
            last_checkpoint: Instant::now(),
            resumed_at,
        })
    }

    fn has_from_before(&self, simulation: &Simulation) -> bool {
        self.resumed_at == Some(simulation.analysis.statistics().steps)
    }

    /// Writes the present state: a row of each table, and a frame if one is due.
    pub fn record(&mut self, simulation: &Simulation) -> Result<()> {
        if self.has_from_before(simulation) {
            return Ok(());
        }
        for (table, history) in self.tables.iter_mut().zip(simulation.readings.histories()) {
            table.write_row(history.latest().iter().copied())?;
        }
        self.pictures.update(&simulation.analysis);
        self.frames.as_mut().map_or(Ok(()), |frames| frames.offer(&simulation.analysis))
    }

    /// Writes a checkpoint if one is due, or if the run `is_stopping`. One is left at the end too, so that a
    /// finished run can be lengthened.
    pub fn consider_checkpoint(&mut self, simulation: &Simulation, is_stopping: bool) -> Result<()> {
        let Simulation { analysis, readings, .. } = simulation;
        let steps = analysis.statistics().steps;
        let is_due = match analysis.model.checkpoint_steps {
            Some(every) => steps.is_multiple_of(every),
            None => self.last_checkpoint.elapsed() > CHECKPOINT_INTERVAL,
        };
        let is_possible = steps > 0 && analysis.is_on_the_grid() && !self.has_from_before(simulation);
        if !is_possible || !(is_due || is_stopping || analysis.leaves_the_grid()) {
            return Ok(());
        }
        let mut files = Files::default();
        if let Some(frames) = &mut self.frames {
            files.frames = frames.drain()?;
        }
        // A run that ends before its first checkpoint is short, and would spend a good part of its time waiting on the disk.
        let path = self.folder.file(checkpoint::FILE);
        let is_short = analysis.is_finished() && !path.exists();
        for (name, table) in table_names(analysis.model).into_iter().zip(&mut self.tables) {
            if !is_short {
                table.sync()?;
            }
            files.tables.insert(name.to_owned(), table.extent()?);
        }
        checkpoint::save(&path, !is_short, analysis, |archive| {
            archive.put(readings.gauges.save())?;
            archive.put(readings.highlights.save())?;
            self.pictures.save(archive)?;
            archive.put(files)
        })?;
        self.last_checkpoint = Instant::now();
        Ok(())
    }

    /// Finishes the tables and the frames, each whether or not another fails. A simulation that has failed gets a
    /// frame of its last state.
    pub fn close(&mut self, simulation: &Simulation) -> Result<()> {
        let last_state = simulation.failure.is_some().then_some(&simulation.analysis);
        let mut outcomes: Vec<Result<()>> = self.tables.iter_mut().map(CsvFile::flush).collect();
        outcomes.extend(self.frames.take().map(|frames| frames.finish(last_state)));
        let (model, history) = (simulation.analysis.model, &simulation.readings.history);
        if !table_names(model).contains(&HISTORY) {
            outcomes.push(write_history(self.folder.file(HISTORY), history));
        }
        self.pictures.conclude(&simulation.analysis);
        let peaks = self.peaks.insert(self.pictures.maxima.at_points(&simulation.analysis, &self.pictures.sites));
        outcomes.push(write_peaks(&self.folder.file(PEAKS), model, &self.pictures, peaks));
        self.spectra = Spectra::of(model, history);
        outcomes.extend(self.spectra.iter().map(|spectra| write_spectra(self.folder.file(SPECTRA), spectra)));
        let envelope = simulation.readings.gauges.envelope();
        outcomes.push(write_pipe_envelope(self.folder.file(PIPE_ENVELOPE), &envelope.pipes));
        outcomes.push(write_wall_envelope(self.folder.file(WALL_ENVELOPE), &envelope.walls));
        outcomes.into_iter().collect()
    }

    /// What its files lack.
    pub fn warning(&self) -> Option<Warning> {
        self.pictures.warning()
    }

    /// Writes the report, and last of all the summary, even if the report could not be.
    pub fn conclude(&self, simulation: &Simulation, summary: &Summary) -> Result<()> {
        let (Simulation { analysis, readings, .. }, pictures, spectra) =
            (simulation, &self.pictures, self.spectra.as_ref());
        let report = self.peaks.as_ref().map_or(Ok(()), |peaks| {
            RunReport { analysis, readings, pictures, peaks, spectra, summary }.write(&self.folder.file(REPORT))
        });
        let summary = write_whole(&self.folder.file(SUMMARY), |file| Ok(serde_json::to_writer_pretty(file, summary)?));
        report.and(summary)
    }
}
