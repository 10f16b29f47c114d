//! The results folder, and the tables and checkpoints in it.

pub(crate) mod checkpoint;
pub(crate) mod csv_file;
pub(crate) mod envelope_file;
pub(crate) mod files;
mod first_checkpoint;
pub(crate) mod folder;
pub(crate) mod read_back;
pub(crate) mod text_table;
