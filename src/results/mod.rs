//! The only code that writes result files.

mod chart;
mod checkpoint;
mod csv_file;
mod envelope;
mod folder;
mod frames;
mod history;
mod mesh_file;
mod modes;
mod nodal;
mod page;
mod picture;
mod pipe_gauge;
mod reactions;
mod recorder;
mod report;
mod sample;
mod schedule;
mod summary;
mod vtk;

pub(crate) use chart::{Chart, Scale, Stroke};
pub(crate) use csv_file::{CsvFile, as_text, read_columns, write_text_table};
pub(crate) use folder::{Folder, create_folder, file_stem, write_text};
pub(crate) use history::{History, tidy_time};
pub(crate) use mesh_file::write_mesh;
pub(crate) use modes::write_modes;
pub(crate) use page::Page;
pub(crate) use recorder::Recorder;
pub(crate) use report::abscissa;
pub(crate) use summary::Timings;
pub use summary::{Status, Summary};
