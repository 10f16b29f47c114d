//! Maps of the greatest values that each point has had, and of what has yielded.

use super::figure::{Figure, legend_entry};
use super::picture::{ColourScale, Map, OF_GROUND, OF_STRUCTURE, contours};
use super::sketched::{Scales, sketched, triangles};
use crate::analysis::Analysis;
use crate::mesh::Location;
use crate::results::readings::pictures::Pictures;
use crate::units::Dimension;

/// Of the ground and of the structures, where they have stayed elastic.
const ELASTIC: [&str; 2] = ["#e6e1d5", "#8d949b"];

/// Plastic strain gathers in a few cells, as at the edge of a footing.
const STRAINS_OFF_SCALE: f64 = 0.05;

pub(super) struct Maps<'a> {
    pub analysis: &'a Analysis<'a>,
    pub pictures: &'a Pictures<'a>,
    /// Those that stand at the end.
    pub cells: &'a [usize],
}

impl Maps<'_> {
    pub fn figures(&self) -> Vec<Figure> {
        let Pictures { sites, maxima, film } = self.pictures;
        let vertices = &film.sketch.vertices;
        let mut stresses = vec![[0.0; 2]; vertices.len()];
        film.sketch.add_stresses(&mut stresses, |batch| maxima.of_batch(sites, batch));
        let motion = |vertex: usize| maxima.of_node(vertices[vertex].node);
        let mut figures = vec![
            self.of_peak("Greatest pressure", Dimension::STRESS, |vertex| stresses[vertex][0]),
            self.of_peak("Greatest shear stress, √J2", Dimension::STRESS, |vertex| stresses[vertex][1]),
            self.of_peak("Greatest displacement", Dimension::LENGTH, |vertex| motion(vertex)[0]),
        ];
        if self.analysis.time() > 0.0 {
            figures.push(self.of_peak("Greatest speed", Dimension::VELOCITY, |vertex| motion(vertex)[1]));
        }
        figures.extend(self.of_yield());
        figures.extend(self.of_structures());
        figures
    }

    fn of_peak(&self, title: &str, dimension: Dimension, value: impl Fn(usize) -> f64) -> Figure {
        let (model, sketch) = (self.analysis.model, &self.pictures.film.sketch);
        let parts = || sketch.parts_in(model, self.analysis.instant.stage);
        let values = parts().flat_map(|part| part.vertices.clone()).map(|vertex| (vertex, value(vertex)));
        let scales = Scales::fitting(sketch, dimension, values);
        sketched(title.to_owned(), model.mesh.bounds(), parts(), &scales, |vertex| {
            (sketch.vertices[vertex].position, value(vertex))
        })
    }

    /// The greatest at any of a cell's points.
    fn plastic_strain(&self, cell: usize) -> f64 {
        let sites = self.pictures.sites.of(cell);
        let Some(variable) = sites.variable(&["plastic_shear_strain", "plastic_strain"]) else { return 0.0 };
        let (fields, lane) = self.analysis.system.solid.fields_of(cell);
        (0..sites.group.rule.count()).map(|point| fields.variable(point, lane, variable)).fold(0.0, f64::max)
    }

    /// Every cell that has yielded is drawn, however the sketch has been coarsened. `None` if none has.
    fn of_yield(&self) -> Option<Figure> {
        let (Pictures { sites, maxima, film }, model) = (self.pictures, self.analysis.model);
        let (mut map, mut legend, mut count) = (Map::over(model.mesh.bounds()), String::new(), 0);
        let kinds = [(false, "Soil", OF_GROUND), (true, "Structure", OF_STRUCTURE)];
        for ((is_structure, label, palette), elastic) in kinds.into_iter().zip(ELASTIC) {
            let parts = film.sketch.parts_in(model, self.analysis.instant.stage);
            let vertex = |vertex: usize| (film.sketch.vertices[vertex].position, 0.0);
            let all = self.cells.iter().copied().filter(|&cell| sites.is_structure(cell) == is_structure);
            let yielded: Vec<usize> = all.clone().filter(|&cell| maxima.has_yielded(sites, cell)).collect();
            if yielded.len() < all.count() {
                for part in parts.filter(|part| part.is_structure == is_structure) {
                    map.shade(triangles(part, vertex), elastic, is_structure);
                }
                legend += &legend_entry("■", elastic, &format!("{} that has not", label.to_lowercase()));
            }
            if !yielded.is_empty() {
                let strains = yielded.iter().map(|&cell| self.plastic_strain(cell)).collect();
                let scale = ColourScale::leaving_off(STRAINS_OFF_SCALE, label, palette, Dimension::NONE, strains);
                let pieces = map.pieces(&model.mesh, &yielded, |at| self.plastic_strain(at.cell));
                map.paint(pieces, &scale, is_structure || map.needs_bold(&model.mesh, &yielded));
                legend += &scale.legend();
                count += yielded.len();
            }
        }
        (count > 0).then(|| map.into_figure("What has yielded, and its plastic shear strain".to_owned(), legend))
    }

    fn of_structures(&self) -> Option<Figure> {
        let (Pictures { sites, maxima, .. }, mesh) = (self.pictures, &self.analysis.model.mesh);
        let cells: Vec<usize> = self.cells.iter().copied().filter(|&cell| sites.is_structure(cell)).collect();
        let von_mises = |Location { cell, natural }| {
            let (shape, values) = (mesh.cells[cell].shape, maxima.of_cell(sites, cell));
            let terms = shape.values(natural).into_iter().zip(values).take(shape.node_count());
            Some(3f64.sqrt() * terms.map(|(weight, [_, shear])| weight * shear).sum::<f64>())
        };
        let title = "Greatest von Mises stress in the structure".to_owned();
        (!cells.is_empty()).then(|| contours(mesh, &cells, title, Dimension::STRESS, von_mises))
    }
}
