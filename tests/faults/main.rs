//! The traps of modelling. Each gives the right answer or a warning, and the sound model beside it gives no warning.

#[path = "../common/mod.rs"]
mod common;

mod above_yield;
mod buckling;
mod collapse;
mod contact;
mod cut_borders;
mod drag;
mod friction;
mod grid;
mod iteration;
mod later_stage;
mod mesh_files;
mod meshes;
mod open_ground;
mod openings;
mod population;
mod records;
mod self_weight;
mod shock_fronts;
mod suction;
mod supports;
mod unit_slips;
mod viscous_stress;
