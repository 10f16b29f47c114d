//! The real binary, as a user drives it.

#[path = "../common/mod.rs"]
mod common;

mod abaqus;
mod bad_input;
mod calibrate;
mod commands;
mod converge;
mod defaults;
mod estimates;
mod examples;
mod fit;
mod formats;
mod frames;
mod instruments;
mod lining;
mod matrices;
mod mesh_files;
mod mistakes;
mod mutations;
mod resume;
mod scatter;
mod setup;
mod shell;
mod soil_test;
mod sweep_report;
mod sweeps;
mod tables;
mod thesis;
mod thresholds;
mod tutorial;
mod unattended;
mod vtk_files;
mod workbooks;
