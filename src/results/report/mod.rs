//! Pages of HTML, with their charts and pictures.

pub(crate) mod chart;
mod chart_axis;
mod figure;
mod maps;
pub(crate) mod page;
pub(crate) mod picture;
pub(crate) mod run;
