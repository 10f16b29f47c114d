//! The real binary, as a user drives it.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod commands;
mod examples;
mod fit;
mod frames;
mod mesh_files;
mod shell;
mod soil_test;
