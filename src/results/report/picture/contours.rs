//! A field over the mesh, in bands of colour.

use super::colours::{ColourScale, OF_GROUND};
use super::{Canvas, Sheet};
use crate::element::{Point, bounds};
use crate::mesh::{Location, Mesh};
use crate::results::report::figure::Figure;
use crate::units::Dimension;

/// A polygon, with a value at each corner.
pub(crate) type Piece<const CORNERS: usize> = [(Point, f64); CORNERS];

/// The widths of the line round each piece, in pixels: one that closes the seams, and one that shows a thin wall.
const SEAM: f64 = 2.0;
const BOLD: f64 = 9.0;

/// The outline of the part of a piece where its value, linear along its sides, is at least `level`.
fn part_above<const CORNERS: usize>(corners: Piece<CORNERS>, level: f64) -> impl Iterator<Item = Point> {
    (0..CORNERS).flat_map(move |index| {
        let ((start, from), (end, to)) = (corners[index], corners[(index + 1) % CORNERS]);
        let crossing = [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * (level - from) / (to - from));
        (from >= level).then_some(start).into_iter().chain(((from >= level) != (to >= level)).then_some(crossing))
    })
}

/// A picture of the model that is painted a layer at a time.
pub(crate) struct Map(Canvas);

impl Map {
    pub fn over(extent: [Point; 2]) -> Map {
        Map(Canvas::over(extent))
    }

    /// Some cells as pieces, but of those too small to see only enough to cover the picture. A coarse cell is cut
    /// up, so that the bands curve through it.
    pub fn pieces(&self, mesh: &Mesh, cells: &[usize], field: impl Fn(Location) -> f64) -> Vec<Piece<4>> {
        let cells = self.0.visible_cells(mesh, cells.iter().copied());
        let parts = (1500.0 / cells.len() as f64).sqrt().clamp(1.0, 6.0) as usize;
        let piece = |cell: usize, index: usize| {
            let element = mesh.element(cell);
            [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
                let unit = [index % parts + i, index / parts + j].map(|step| step as f64 / parts as f64);
                let natural = element.shape.on_unit_square(unit);
                (element.position(natural), field(Location { cell, natural }))
            })
        };
        cells.iter().flat_map(|&cell| (0..parts * parts).map(move |index| piece(cell, index))).collect()
    }

    /// Whether some cells would leave gaps, or not show at all, unless they were drawn bold.
    pub fn needs_bold(&self, mesh: &Mesh, cells: &[usize]) -> bool {
        let is_thin = |cell: &&usize| self.0.scale * mesh.element(**cell).side_range()[0] < super::SMALLEST_CELL;
        10 * cells.iter().filter(is_thin).count() > cells.len()
    }

    /// In one colour.
    pub fn shade<const CORNERS: usize>(
        &mut self,
        pieces: impl IntoIterator<Item = Piece<CORNERS>>,
        colour: &str,
        is_bold: bool,
    ) {
        let mut path = String::new();
        pieces.into_iter().for_each(|corners| self.0.add_outline(&mut path, corners.map(|corner| corner.0)));
        self.0.path(&path, colour, colour, if is_bold { BOLD } else { SEAM });
    }

    /// Each band is painted over those below it.
    pub fn paint<const CORNERS: usize>(
        &mut self,
        pieces: impl IntoIterator<Item = Piece<CORNERS>>,
        scale: &ColourScale,
        is_bold: bool,
    ) {
        let mut paths = vec![String::new(); scale.bands];
        for corners in pieces {
            let bands = corners.map(|corner| scale.band_of(corner.1));
            let (lowest, highest) =
                bands.iter().fold((usize::MAX, 0), |(low, high), &band| (low.min(band), high.max(band)));
            self.0.add_outline(&mut paths[lowest], corners.map(|corner| corner.0));
            for (band, path) in paths.iter_mut().enumerate().take(highest + 1).skip(lowest + 1) {
                self.0.add_outline(path, part_above(corners, scale.threshold(band)));
            }
        }
        self.fill_bands(&paths, scale, is_bold);
    }

    /// The same for a whole `sheet`, given the position and the value of each `vertex`.
    pub fn paint_sheet(&mut self, sheet: Sheet, vertex: impl Fn(usize) -> (Point, f64), scale: &ColourScale) {
        let mut paths = vec![String::new(); scale.bands];
        sheet.outline_bands(scale, vertex, |band, line| self.0.add_outline(&mut paths[band], line.iter().copied()));
        self.fill_bands(&paths, scale, false);
    }

    fn fill_bands(&mut self, paths: &[String], scale: &ColourScale, is_bold: bool) {
        for (band, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
            let colour = scale.colour(band);
            self.0.path(path, &colour, &colour, if is_bold { BOLD } else { SEAM });
        }
    }

    pub fn outline(&mut self, lines: impl IntoIterator<Item = [Point; 2]>) {
        let mut path = String::new();
        lines.into_iter().for_each(|ends| self.0.add_outline(&mut path, ends));
        self.0.path(&path, "none", "#1a1a1a", 3.0);
    }

    pub fn into_figure(self, title: String, legend: String) -> Figure {
        Figure { title, svg: self.0.finish(), legend }
    }
}

/// Some cells, on one scale. Those where the field is `None` are grey.
pub(crate) fn contours(
    mesh: &Mesh,
    cells: &[usize],
    title: String,
    dimension: Dimension,
    field: impl Fn(Location) -> Option<f64>,
) -> Figure {
    let mut map =
        Map::over(bounds(cells.iter().flat_map(|&cell| mesh.cells[cell].iter()).map(|&node| mesh.nodes[node])));
    let pieces = map.pieces(mesh, cells, |at| field(at).unwrap_or(f64::NAN));
    let (blank, valued): (Vec<_>, Vec<_>) =
        pieces.into_iter().partition(|piece| piece.iter().any(|corner| corner.1.is_nan()));
    let scale =
        ColourScale::fitting("", OF_GROUND, dimension, valued.iter().flatten().map(|corner| corner.1).collect());
    let is_bold = map.needs_bold(mesh, cells);
    map.paint(valued, &scale, is_bold);
    map.shade(blank, "#999999", is_bold);
    map.into_figure(title, scale.legend())
}
