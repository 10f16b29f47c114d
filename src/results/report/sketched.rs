//! A field on a [`Sketch`], with a scale for the ground and one for the structures.

use super::figure::Figure;
use super::picture::{ColourScale, Map, OF_GROUND, OF_STRUCTURE, Piece, Sheet};
use crate::element::Point;
use crate::results::readings::sketch::{Part, Sketch};
use crate::units::Dimension;

pub(super) struct Scales {
    ground: ColourScale,
    /// `None` if they share the ground's, or if there are none.
    structure: Option<ColourScale>,
}

impl Scales {
    /// From pairs of a vertex and a value. Motion is shared by the ground and the structures, and stress is not.
    pub fn fitting(sketch: &Sketch, dimension: Dimension, values: impl Iterator<Item = (usize, f64)>) -> Scales {
        let (mut ground, mut structure) = (Vec::new(), Vec::new());
        for (vertex, value) in values {
            let is_apart = dimension == Dimension::STRESS && vertex >= sketch.ground_vertices;
            if is_apart { structure.push(value) } else { ground.push(value) }
        }
        let structure =
            (!structure.is_empty()).then(|| ColourScale::fitting("Structure", OF_STRUCTURE, dimension, structure));
        let label = if structure.is_some() { "Soil" } else { "" };
        Scales { ground: ColourScale::fitting(label, OF_GROUND, dimension, ground), structure }
    }

    pub fn of(&self, is_structure: bool) -> &ColourScale {
        self.structure.as_ref().filter(|_| is_structure).unwrap_or(&self.ground)
    }

    pub fn legend(&self) -> String {
        [&self.ground].into_iter().chain(&self.structure).map(ColourScale::legend).collect()
    }
}

pub(super) fn triangles(part: &Part, vertex: impl Fn(usize) -> (Point, f64)) -> impl Iterator<Item = Piece<3>> {
    part.triangles.iter().map(move |triangle| triangle.map(&vertex))
}

/// `vertex` gives the position and the value of each.
pub(super) fn sketched<'a>(
    title: String,
    extent: [Point; 2],
    parts: impl Iterator<Item = &'a Part>,
    scales: &Scales,
    vertex: impl Fn(usize) -> (Point, f64),
) -> Figure {
    let mut map = Map::over(extent);
    for part in parts {
        let scale = scales.of(part.is_structure);
        let is_apart = part.is_structure && scales.structure.is_some();
        if is_apart {
            // A thin wall is less than a pixel wide, and may have been merged into lines.
            map.paint(part.edges.iter().map(|edge| edge.map(&vertex)), scale, true);
        }
        map.paint_sheet(Sheet { triangles: &part.triangles, border: &part.border }, &vertex, scale);
        if part.is_structure && !is_apart {
            map.outline(part.outline.iter().map(|edge| edge.map(|end| vertex(end).0)));
        }
    }
    map.into_figure(title, scales.legend())
}
