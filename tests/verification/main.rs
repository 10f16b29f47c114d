//! The solver against closed forms and other solvers.

#[path = "../common/mod.rs"]
mod common;

mod boundaries;
mod buckling;
mod construction;
mod dynamics;
mod geostatic;
mod hourglass;
mod interfaces;
mod iteration;
mod large_deformation;
mod linear_solvers;
mod loads;
mod materials;
mod matrices;
mod pipes;
mod pore_fluid;
mod reference;
mod sections;
mod statics;
mod tank_walls;
mod triangles;
mod varying_moduli;
mod walls;
mod waves;
