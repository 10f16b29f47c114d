//! What a run gives: readings in memory, and the only code that writes result files.

pub(crate) mod export;
pub(crate) mod markup;
pub(crate) mod readings;
pub(crate) mod report;
pub(crate) mod store;

pub(crate) use export::matrices::write_matrices;
pub(crate) use export::mesh_file::write_mesh;
pub(crate) use export::modes::write_modes;
pub(crate) use markup::as_text;
pub(crate) use readings::Readings;
pub use readings::fields::Fields;
pub use readings::history::History;
pub(crate) use readings::history::tidy_time;
pub(crate) use readings::summary::Timings;
pub use readings::summary::{Status, Summary};
pub(crate) use report::chart::{Chart, Scale, Stroke};
pub(crate) use report::page::Page;
pub(crate) use report::picture::Layout;
pub(crate) use report::run::abscissa;
pub(crate) use store::csv_file::CsvFile;
pub(crate) use store::files::{create_folder, file_stem, write_text};
pub(crate) use store::folder::Folder;
pub(crate) use store::read_back::read_columns;
pub(crate) use store::text_table::write_text_table;
