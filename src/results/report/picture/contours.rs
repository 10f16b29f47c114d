//! A field over the mesh, in bands of colour.

use super::Canvas;
use crate::element::Point;
use crate::mesh::{Location, Mesh};
use crate::results::report::page::Figure;
use crate::units::{Dimension, show};

/// Ten steps of the Viridis scale, which is even to the eye and survives printing in grey.
const FIELD_COLOURS: [&str; 10] =
    ["#440154", "#482878", "#3e4989", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6ece58", "#b5de2b", "#fde725"];

/// The outline of the part of a quadrilateral where a value, linear along its sides, is at least `level`.
fn part_above(corners: [(Point, f64); 4], level: f64) -> impl Iterator<Item = Point> {
    (0..4).flat_map(move |index| {
        let ((start, from), (end, to)) = (corners[index], corners[(index + 1) % 4]);
        let crossing = [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * (level - from) / (to - from));
        (from >= level).then_some(start).into_iter().chain(((from >= level) != (to >= level)).then_some(crossing))
    })
}

/// Cells where the field is `None` are grey.
pub(crate) fn contours(
    mesh: &Mesh,
    all_cells: &[usize],
    title: String,
    dimension: Dimension,
    field: impl Fn(Location) -> Option<f64>,
) -> Figure {
    let mut canvas = Canvas::over(mesh.bounds());
    let cells = canvas.visible_cells(mesh, all_cells.iter().copied());
    // A coarse cell is drawn in pieces, so that the bands curve through it.
    let parts = (1500.0 / cells.len() as f64).sqrt().clamp(1.0, 6.0) as usize;
    let piece = |cell: usize, index: usize| {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
            let unit = [index % parts + i, index / parts + j].map(|step| step as f64 / parts as f64);
            let natural = mesh.cells[cell].shape.on_unit_square(unit);
            (mesh.element(cell).position(natural), field(Location { cell, natural }).unwrap_or(f64::NAN))
        })
    };
    let pieces: Vec<_> =
        cells.iter().flat_map(|&cell| (0..parts * parts).map(move |index| piece(cell, index))).collect();
    let values = pieces.iter().flatten().map(|corner| corner.1).filter(|value| !value.is_nan());
    let [[low, _], [high, _]] = crate::element::bounds(values.map(|value| [value; 2]));
    let band = ((high - low) / FIELD_COLOURS.len() as f64).max(1e-6 * high.abs()).max(f64::MIN_POSITIVE);
    let band_of = |value: f64| {
        if value.is_nan() {
            FIELD_COLOURS.len()
        } else {
            (((value - low) / band) as usize).min(FIELD_COLOURS.len() - 1)
        }
    };
    let mut paths = vec![String::new(); FIELD_COLOURS.len() + 1];
    // Each band is painted over those below it.
    for corners in pieces {
        let mut bands = corners.map(|corner| band_of(corner.1));
        bands.sort_unstable();
        canvas.add_outline(&mut paths[bands[0]], corners.map(|corner| corner.0));
        for (index, path) in paths.iter_mut().enumerate().take(bands[3] + 1).skip(bands[0] + 1) {
            canvas.add_outline(path, part_above(corners, low + band * index as f64));
        }
    }
    let overlap = if cells.len() < all_cells.len() { 7.0 } else { 2.0 };
    paths
        .iter()
        .zip(FIELD_COLOURS.iter().chain(&["#999999"]))
        .for_each(|(path, colour)| canvas.path(path, colour, colour, overlap));
    let bar: String = FIELD_COLOURS.iter().map(|colour| format!("<b style=\"color:{colour}\">██</b>")).collect();
    Figure { title, svg: canvas.finish(), legend: format!("{} {bar} {}", show(low, dimension), show(high, dimension)) }
}
