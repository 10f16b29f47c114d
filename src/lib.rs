//! Plane-strain, nonlinear, dynamic finite elements for the shock loading of buried structures.
//!
//! Most people use the `groundshock` command. This library is for a program that runs models itself, steps a
//! [`Simulation`], or adds a [`Material`] of its own.
//!
//! ```
//! use groundshock::{Loader, RunOptions};
//!
//! let model = Loader::default().set("mesh.wall=2 mm").load("models/shock-tube-flexible-pipe.toml")?;
//! let summary = model.run(&RunOptions::default(), &mut ())?;
//! let (lowest, _) = summary.range("crown.uy").unwrap();
//! assert!(lowest < -2e-3);
//! # Ok::<(), groundshock::Error>(())
//! ```

mod analysis;
mod archive;
mod assembly;
mod cli;
mod element;
mod error;
mod estimate;
mod input;
mod lab;
mod linalg;
mod machine;
mod material;
mod mesh;
mod model;
mod numeric;
mod results;
mod run;
mod shock;
mod simd;
mod study;
mod table;
#[cfg(test)]
mod testing;
mod units;

pub use analysis::{Matrices, Unknown};
#[doc(hidden)]
pub use cli::binding;
pub use cli::command_line;
pub use error::{Error, ErrorKind, Result, Warning};
pub use input::Section;
pub use material::{Elasticity, Material, Materials, PointFailure, PointStep, Tangent, Tensor};
pub use model::{Loader, Model};
/// The crate of the sparse matrices in [`Matrices`].
pub use nalgebra_sparse;
pub use results::{Fields, History, Status, Summary};
pub use run::{Observer, RunOptions, Simulation, Step};
pub use units::Dimension;

/// The manual's examples in Rust run with the other documentation tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
