//! The mesh as SVG: with its supports, loads and probes, or coloured by a field.

use std::fmt::Write;

use super::page::{Figure, legend_entry};
use super::vtk::escape;
use crate::element::{Point, dot};
use crate::mesh::{Location, Mesh};
use crate::model::{Action, Model, SupportKind};
use crate::units::{Dimension, show};

const LONGER_SIDE: f64 = 1400.0;
const MARGIN: f64 = 90.0;

const MATERIAL_COLOURS: [&str; 6] = ["#efe3c8", "#8d99a6", "#cfe3c5", "#e8c9b5", "#c9d8ea", "#ddd0e6"];

/// Ten steps of the Viridis scale, which is even to the eye and survives printing in grey.
const FIELD_COLOURS: [&str; 10] =
    ["#440154", "#482878", "#3e4989", "#31688e", "#26828e", "#1f9e89", "#35b779", "#6ece58", "#b5de2b", "#fde725"];

struct Canvas<'a> {
    mesh: &'a Mesh,
    corner: Point,
    scale: f64,
    size: Point,
    body: String,
}

impl<'a> Canvas<'a> {
    fn new(mesh: &'a Mesh) -> Canvas<'a> {
        let [low, high] = mesh.bounds();
        let scale = LONGER_SIDE / (high[0] - low[0]).max(high[1] - low[1]);
        let size = [0, 1].map(|axis| (scale * (high[axis] - low[axis]) + 2.0 * MARGIN).max(700.0));
        Canvas {
            mesh,
            corner: [0.5 * (low[0] + high[0] - size[0] / scale), 0.5 * (low[1] + high[1] + size[1] / scale)],
            scale,
            size,
            body: String::new(),
        }
    }

    fn pixel(&self, [x, y]: Point) -> [i64; 2] {
        [x - self.corner[0], self.corner[1] - y].map(|offset| (self.scale * offset).round() as i64)
    }

    fn add_outline(&self, path: &mut String, points: impl IntoIterator<Item = Point>) {
        let mut last = None;
        for [x, y] in points.into_iter().map(|point| self.pixel(point)) {
            let _ = match last.replace([x, y]) {
                None => write!(path, "M{x} {y}l"),
                Some([from_x, from_y]) => write!(path, "{} {} ", x - from_x, y - from_y),
            };
        }
        path.extend(last.map(|_| 'z'));
    }

    fn path(&mut self, path: &str, fill: &str, stroke: &str, width: f64) {
        let _ = writeln!(
            self.body,
            "<path d=\"{path}\" fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"/>"
        );
    }

    /// The cells, but of those too small to see only one for each patch of the picture.
    fn visible_cells(&self) -> Vec<usize> {
        let mut covered = std::collections::HashSet::new();
        let is_visible = |cell: &usize| {
            let quad = self.mesh.quad(*cell);
            self.scale * quad.side_range()[1] > 7.0 || covered.insert(self.pixel(quad.centre()).map(|pixel| pixel / 5))
        };
        (0..self.mesh.cells.len()).filter(is_visible).collect()
    }

    /// Marks at some of `places`, no closer together than they can be told apart. Each is a path in pixels, turned
    /// so that its x runs along the place's direction.
    fn marks(&mut self, places: impl IntoIterator<Item = (Point, Point)>, shape: &str, colour: &str) {
        let mut covered = std::collections::HashSet::new();
        for (position, [along_x, along_y]) in places {
            let ([x, y], angle) = (self.pixel(position), (-along_y).atan2(along_x).to_degrees().round());
            if dot([along_x, along_y], [along_x, along_y]) > 0.0
                && covered.insert((x / 60, y / 60, (angle / 45.0).round() as i64))
            {
                let _ = writeln!(
                    self.body,
                    "<path transform=\"translate({x} {y})rotate({angle})\" d=\"{shape}\" fill=\"{colour}\"/>"
                );
            }
        }
    }

    fn finish(self) -> String {
        format!(
            "<svg viewBox=\"0 0 {:.0} {:.0}\" xmlns=\"http://www.w3.org/2000/svg\">\n{}</svg>\n",
            self.size[0], self.size[1], self.body
        )
    }
}

pub(super) fn layout(model: &Model) -> Figure {
    const SUPPORT: (&str, &str) = ("M0 0l-30 -16v32z", "#333333");
    const ABSORBER: (&str, &str) = ("M-4 -16h-26v32h26z", "#009e73");
    const LOAD: (&str, &str) = ("M0 0l-26 -13v9h-44v8h44v9z", "#d55e00");
    const PROBE: &str = "#0072b2";
    let (mesh, mut canvas, mut legend) = (&model.mesh, Canvas::new(&model.mesh), String::new());
    let (visible, is_fine) = (canvas.visible_cells(), mesh.cells.len() > 15_000);
    for (index, material) in model.materials.iter().enumerate() {
        let (mut path, colour) = (String::new(), MATERIAL_COLOURS[index % MATERIAL_COLOURS.len()]);
        for &cell in visible.iter().filter(|&&cell| model.cell_materials[cell] == index) {
            canvas.add_outline(
                &mut path,
                [0, 4, 1, 5, 2, 6, 3, 7]
                    .into_iter()
                    .step_by(1 + usize::from(is_fine))
                    .map(|place| mesh.quad(cell).0[place]),
            );
        }
        canvas.path(&path, colour, if is_fine { colour } else { "#666" }, if is_fine { 7.0 } else { 1.2 });
        legend += &legend_entry("■", colour, &material.name);
    }
    let [low, high] = mesh.bounds();
    let inward = |node: usize, axis: usize| {
        [0, 1].map(
            |other| if other == axis { (low[axis] + high[axis] - 2.0 * mesh.nodes[node][axis]).signum() } else { 0.0 },
        )
    };
    let normals = |sides: &[crate::mesh::Side], sign: f64| -> Vec<(Point, Point)> {
        sides.iter().map(|&side| (mesh.edge(side).0[2], mesh.edge(side).inward(0.0).map(|part| sign * part))).collect()
    };
    let mut shown = [false; 3];
    for support in &model.supports {
        match &support.kind {
            SupportKind::Fixed(axes) => {
                let held = (0..2)
                    .filter(|&axis| axes[axis])
                    .flat_map(|axis| support.set.nodes.iter().map(move |&node| (mesh.nodes[node], inward(node, axis))));
                canvas.marks(held, SUPPORT.0, SUPPORT.1);
            }
            SupportKind::Absorbing(sides) => canvas.marks(normals(sides, 1.0), ABSORBER.0, ABSORBER.1),
        }
        shown[usize::from(matches!(support.kind, SupportKind::Absorbing(_)))] = true;
    }
    for load in model.stages.iter().flat_map(|stage| &stage.loads) {
        let along = |axis: usize, value: f64| [0, 1].map(|other| if other == axis { value } else { 0.0 });
        let places = match &load.action {
            Action::Pressure { sides, value, .. } => normals(sides, *value),
            Action::Forces(forces) => forces.iter().map(|&(node, force)| (mesh.nodes[node], force)).collect(),
            Action::Motion { sets, axis, value, .. } => {
                sets.iter().flat_map(|set| &set.nodes).map(|&node| (mesh.nodes[node], along(*axis, *value))).collect()
            }
            Action::BaseAcceleration { axis, value } => {
                vec![([0.5 * (low[0] + high[0]), low[1]], along(*axis, *value))]
            }
        };
        canvas.marks(places, LOAD.0, LOAD.1);
        shown[2] = true;
    }
    for (probe, Location { cell, natural }) in model.probes.iter().map(|probe| (probe, probe.locations[0])) {
        let ([x, y], name) = (canvas.pixel(mesh.quad(cell).position(natural)), escape(&probe.name));
        let (anchor, text_x) = if x as f64 > 0.7 * canvas.size[0] { ("end", x - 20) } else { ("start", x + 20) };
        let _ = writeln!(
            canvas.body,
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"13\" fill=\"{PROBE}\" stroke=\"#fff\" stroke-width=\"4\"/>"
        );
        let style = format!(
            "text-anchor=\"{anchor}\" font-size=\"46\" fill=\"{PROBE}\" stroke=\"#fff\" stroke-width=\"10\" paint-order=\"stroke\""
        );
        let _ = writeln!(canvas.body, "<text x=\"{text_x}\" y=\"{}\" {style}>{name}</text>", y - 14);
    }
    let kinds = [("▲", SUPPORT.1, "support"), ("■", ABSORBER.1, "absorbing"), ("↓", LOAD.1, "load")];
    legend.extend(
        kinds
            .into_iter()
            .zip(shown)
            .filter(|kind| kind.1)
            .map(|((mark, colour, name), _)| legend_entry(mark, colour, name)),
    );
    let size = [0, 1].map(|axis| show(high[axis] - low[axis], Dimension::LENGTH));
    (format!("{} elements, {} wide and {} deep", mesh.cells.len(), size[0], size[1]), canvas.finish(), legend)
}

/// The outline of the part of a quadrilateral where a value, linear along its sides, is at least `level`.
fn part_above(corners: [(Point, f64); 4], level: f64) -> impl Iterator<Item = Point> {
    (0..4).flat_map(move |index| {
        let ((start, from), (end, to)) = (corners[index], corners[(index + 1) % 4]);
        let crossing = [0, 1].map(|axis| start[axis] + (end[axis] - start[axis]) * (level - from) / (to - from));
        (from >= level).then_some(start).into_iter().chain(((from >= level) != (to >= level)).then_some(crossing))
    })
}

/// A field in bands of colour. Cells where it is `None` are grey.
pub(super) fn contours(
    mesh: &Mesh,
    title: String,
    dimension: Dimension,
    field: impl Fn(Location) -> Option<f64>,
) -> Figure {
    let mut canvas = Canvas::new(mesh);
    let cells = canvas.visible_cells();
    // A coarse cell is drawn in pieces, so that the bands curve through it.
    let parts = (1500.0 / cells.len() as f64).sqrt().clamp(1.0, 6.0) as usize;
    let piece = |cell: usize, index: usize| {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[i, j]| {
            let natural = [index % parts + i, index / parts + j].map(|step| 2.0 * step as f64 / parts as f64 - 1.0);
            (mesh.quad(cell).position(natural), field(Location { cell, natural }).unwrap_or(f64::NAN))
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
    let overlap = if cells.len() < mesh.cells.len() { 7.0 } else { 2.0 };
    paths
        .iter()
        .zip(FIELD_COLOURS.iter().chain(&["#999999"]))
        .for_each(|(path, colour)| canvas.path(path, colour, colour, overlap));
    let bar: String = FIELD_COLOURS.iter().map(|colour| format!("<b style=\"color:{colour}\">██</b>")).collect();
    (title, canvas.finish(), format!("{} {bar} {}", show(low, dimension), show(high, dimension)))
}
