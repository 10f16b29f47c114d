//! Pages of HTML, with their charts and pictures.

pub(crate) mod chart;
mod figure;
mod maps;
pub(crate) mod page;
pub(crate) mod picture;
pub(crate) mod run;
