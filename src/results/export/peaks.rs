//! `peaks.vtu`: the greatest values that each point has had, and what has yielded.

use std::path::Path;

use super::frames::cell_labels;
use super::vtk::Grid;
use crate::error::Result;
use crate::model::Model;
use crate::results::readings::maxima::PointMaxima;
use crate::results::readings::pictures::Pictures;

pub(crate) fn write_peaks(path: &Path, model: &Model, pictures: &Pictures, peaks: &PointMaxima) -> Result<()> {
    let PointMaxima { fields, cells, .. } = peaks;
    let mut labels = cell_labels(model, cells, &pictures.sites.is_structural);
    let yielded = cells.iter().map(|&cell| i64::from(pictures.maxima.has_yielded(&pictures.sites, cell)));
    labels.push(("yielded", yielded.collect()));
    Grid::new(&fields.positions, &fields.cells, &labels, model.frame_precision()).write(path, &fields.arrays)
}
