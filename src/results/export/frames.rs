//! The frames, written on a thread of their own.
//!
//! A fixed number of snapshots goes round between the analysis and the writer. So taking one allocates nothing, and
//! a slow disk holds the analysis back instead of filling the memory.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread::{Scope, ScopedJoinHandle};
use std::time::{Duration, Instant};

use super::schedule::Schedule;
use super::vtk::{Grid, write_index};
use crate::analysis::Analysis;
use crate::archive::sections::Listing;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::results::readings::fields::{Recovery, Snapshot};
use crate::results::store::files::create_folder;
use crate::results::store::folder::{Folder, frame_name};

const SNAPSHOTS: usize = 2;
pub(crate) const FOLDER: &str = "frames/";

/// The indices are rewritten whole, so no more often than this while frames keep coming.
const INDEX_INTERVAL: Duration = Duration::from_millis(200);

pub(crate) struct Frames<'scope> {
    schedule: Schedule,
    filled: SyncSender<(Snapshot, Listing)>,
    emptied: Receiver<Snapshot>,
    writer: Option<ScopedJoinHandle<'scope, Result<()>>>,
    /// The snapshots that are not with the writer.
    spare: Vec<Snapshot>,
    /// Of every frame so far.
    listings: Vec<Listing>,
}

impl<'scope> Frames<'scope> {
    /// Goes on from the frames of `listings`, and deletes any later ones that a killed run has left.
    pub fn start(
        folder: &Folder,
        analysis: &Analysis<'scope>,
        is_structural: Vec<bool>,
        mut listings: Vec<Listing>,
        scope: &'scope Scope<'scope, '_>,
    ) -> Result<Frames<'scope>> {
        create_folder(&folder.file(FOLDER))?;
        let mut indices = Indices { folder: folder.file(""), listings: listings.clone(), written: None };
        indices.write()?;
        folder.keep_frames(FOLDER, listings.len())?;
        let (schedule, recovery, model) = (Schedule::new(analysis, &listings), Recovery::of(analysis), analysis.model);
        listings.reserve(analysis.model.frames + analysis.model.stages.len() + 2);
        let ((filled, to_write), (written, emptied)) = (sync_channel(SNAPSHOTS), sync_channel(SNAPSHOTS));
        let mut spare: Vec<Snapshot> = (0..SNAPSHOTS).map(|_| Snapshot::default()).collect();
        spare.iter_mut().for_each(|snapshot| snapshot.take(analysis));
        let writer = scope.spawn(move || {
            let outcome = write_frames(model, &is_structural, recovery, &mut indices, &to_write, &written);
            outcome.and(indices.write())
        });
        Ok(Frames { schedule, filled, emptied, writer: Some(writer), spare, listings })
    }

    /// Takes a frame of the state after a step, if one is due.
    pub fn offer(&mut self, analysis: &Analysis) -> Result<()> {
        self.schedule.due(analysis).map_or(Ok(()), |listing| self.send(analysis, listing))
    }

    fn send(&mut self, analysis: &Analysis, listing: Listing) -> Result<()> {
        self.listings.push(listing);
        let sent = self.spare.pop().or_else(|| self.emptied.recv().ok()).and_then(|mut snapshot| {
            snapshot.take(analysis);
            self.filled.send((snapshot, listing)).ok()
        });
        // The writer hangs up only when it has failed.
        sent.map_or_else(|| join(self.writer.take()), Ok)
    }

    /// Waits until every frame so far is on the disk, and gives their listings.
    pub fn drain(&mut self) -> Result<Vec<Listing>> {
        while self.spare.len() < SNAPSHOTS {
            let Ok(snapshot) = self.emptied.recv() else { return join(self.writer.take()).map(|()| Vec::new()) };
            self.spare.push(snapshot);
        }
        Ok(self.listings.clone())
    }

    /// Waits for every frame to be written, after adding one of `last_state`.
    pub fn finish(mut self, last_state: Option<&Analysis>) -> Result<()> {
        if let Some((analysis, listing)) =
            last_state.and_then(|analysis| Some((analysis, self.schedule.list(analysis, true)?)))
        {
            self.send(analysis, listing)?;
        }
        drop(self.filled);
        join(self.writer)
    }
}

fn join(writer: Option<ScopedJoinHandle<Result<()>>>) -> Result<()> {
    writer.map_or(Ok(()), |writer| {
        writer.join().unwrap_or_else(|_| Err(Error::output("the thread that writes the frames stopped")))
    })
}

/// The arrays of some cells, given whether each material is a structure's.
pub(super) fn cell_labels(model: &Model, cells: &[usize], is_structural: &[bool]) -> Vec<(&'static str, Vec<i64>)> {
    let of_cells = |label: &dyn Fn(usize) -> i64| cells.iter().map(|&cell| label(cell)).collect();
    vec![
        ("material", of_cells(&|cell| model.cell_materials[cell] as i64)),
        ("element", of_cells(&|cell| model.mesh.labels[cell] as i64)),
        ("structure", of_cells(&|cell| i64::from(is_structural[model.cell_materials[cell]]))),
    ]
}

fn grid_of(model: &Model, recovery: &Recovery, is_structural: &[bool]) -> Grid {
    let labels = cell_labels(model, &recovery.cells, is_structural);
    Grid::new(&recovery.fields.positions, &recovery.fields.cells, &labels, model.frame_precision())
}

fn write_frames(
    model: &Model,
    is_structural: &[bool],
    mut recovery: Recovery,
    indices: &mut Indices,
    frames: &Receiver<(Snapshot, Listing)>,
    spent: &SyncSender<Snapshot>,
) -> Result<()> {
    let mut grid: Option<(usize, Grid)> = None;
    loop {
        match frames.recv_timeout(INDEX_INTERVAL) {
            Ok((snapshot, listing)) => {
                let phase = model.construction.phase(snapshot.stage);
                grid = grid.filter(|known| known.0 == phase);
                if grid.is_none() && model.construction.is_staged() {
                    recovery = recovery.in_stage(model, phase);
                }
                let (_, grid) = grid.get_or_insert_with(|| (phase, grid_of(model, &recovery, is_structural)));
                recovery.evaluate(&snapshot);
                grid.write(&indices.folder.join(frame_name(FOLDER, indices.listings.len())), &recovery.fields.arrays)?;
                indices.listings.push(listing);
                // If the analysis has gone, nobody needs the snapshot back.
                let _ = spent.send(snapshot);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        if indices.written.is_none_or(|(_, when)| when.elapsed() >= INDEX_INTERVAL) {
            indices.write()?;
        }
    }
}

/// The `.pvd` files. They list only frames that are whole.
struct Indices {
    folder: PathBuf,
    /// One for each frame, in the order of their numbers.
    listings: Vec<Listing>,
    /// How many frames they list, and when they were written.
    written: Option<(usize, Instant)>,
}

impl Indices {
    fn write(&mut self) -> Result<()> {
        if self.written.map_or(0, |written| written.0) == self.listings.len() {
            return Ok(());
        }
        type TimeOf = fn(&Listing) -> Option<f64>;
        for (name, time_of) in
            [("results.pvd", (|listing| listing.time) as TimeOf), ("static.pvd", |listing| listing.static_time)]
        {
            let entries: Vec<(f64, usize)> = self
                .listings
                .iter()
                .zip(0..)
                .filter_map(|(listing, number)| Some((time_of(listing)?, number)))
                .collect();
            let latest = entries.chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last);
            if !entries.is_empty() || self.folder.join(name).exists() {
                write_index(&self.folder.join(name), latest.map(|&(time, number)| (time, frame_name(FOLDER, number))))?;
            }
        }
        self.written = Some((self.listings.len(), Instant::now()));
        Ok(())
    }
}
