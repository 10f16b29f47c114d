//! Pages of HTML, with their charts and pictures.

mod answer;
pub(crate) mod buckling;
pub(crate) mod chart;
mod chart_axis;
mod figure;
mod maps;
pub(crate) mod page;
pub(crate) mod picture;
mod player;
pub(crate) mod run;
mod sketched;
mod walls;
