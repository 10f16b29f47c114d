//! Files for other programs: VTK, meshes and matrices.

pub(crate) mod frames;
mod grid_file;
pub(crate) mod matrices;
pub(crate) mod mesh_file;
pub(crate) mod modes;
pub(crate) mod paraview;
pub(crate) mod peaks;
pub(crate) mod schedule;
pub(crate) mod vtk;
