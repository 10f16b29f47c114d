//! The model as it was set up: its regions and boundaries by name, and its supports, loads and gauges.

use super::Canvas;
use crate::element::{Point, combine, distance};
use crate::mesh::{Location, Mesh, Side};
use crate::model::{Action, Model, SupportKind};
use crate::results::report::page::{Figure, legend_entry};
use crate::units::{Dimension, show};

const REGION_COLOURS: [&str; 8] =
    ["#efe3c8", "#a9b3bd", "#cfe3c5", "#e8c9b5", "#c9d8ea", "#ddd0e6", "#f2efa9", "#b8dfda"];

/// The outline of each mark, and its colour.
const SUPPORT: (&str, &str) = ("M0 0l-30 -16v32z", "#333333");
const ABSORBER: (&str, &str) = ("M-4 -16h-26v32h26z", "#009e73");
const LOAD: (&str, &str) = ("M0 0l-26 -13v9h-44v8h44v9z", "#d55e00");

const GAUGE: &str = "#0072b2";
const BOUNDARY: &str = "#8a3f8f";

/// More names than this of one kind would hide the picture.
const MOST_NAMES: usize = 16;

pub(crate) struct Layout<'a> {
    mesh: &'a Mesh,
    canvas: Canvas,
    /// The mark, the colour and the name of each entry.
    legend: Vec<(&'static str, &'static str, String)>,
}

pub(crate) fn layout(model: &Model) -> Figure {
    let Layout { mesh, canvas, legend } = Layout::of(model);
    let legend = legend.iter().map(|(mark, colour, name)| legend_entry(mark, colour, name)).collect();
    Figure { title: title(mesh), svg: canvas.finish(), legend }
}

fn title(mesh: &Mesh) -> String {
    let [low, high] = mesh.bounds();
    let [width, depth] = [0, 1].map(|axis| show(high[axis] - low[axis], Dimension::LENGTH));
    format!("{} elements, {width} wide and {depth} deep", mesh.own_cells())
}

/// The one of some points that is nearest to their mean, moved by a `bias` in shares of their extent.
fn central(points: &[Point], bias: Point) -> Option<Point> {
    let [low, high] = crate::element::bounds(points.iter().copied());
    let mean = combine(&vec![1.0 / points.len() as f64; points.len()], points);
    let target = [0, 1].map(|axis| mean[axis] + bias[axis] * (high[axis] - low[axis]));
    points.iter().copied().min_by(|a, b| distance(*a, target).total_cmp(&distance(*b, target)))
}

impl<'a> Layout<'a> {
    pub fn of(model: &'a Model) -> Layout<'a> {
        let mut layout = Layout::with_regions(&model.mesh, |cell| Some(&model.material_of(cell).name));
        layout.add_supports_and_loads(model);
        layout.add_gauges(model);
        layout.add_names();
        layout
    }

    /// For a file that is not yet a whole model.
    pub fn of_mesh(mesh: &'a Mesh) -> Layout<'a> {
        let mut layout = Layout::with_regions(mesh, |_| None);
        layout.add_names();
        layout
    }

    /// A whole SVG file, with its title and its legend.
    pub fn into_file(mut self) -> String {
        const ROW: i64 = 48;
        let top = self.canvas.size[1] as i64;
        self.canvas.text([40, top], "start", &title(self.mesh), "#000");
        for (row, (mark, colour, name)) in (1..).zip(&self.legend) {
            self.canvas.text([40, top + row * ROW], "start", mark, colour);
            self.canvas.text([90, top + row * ROW], "start", name, "#000");
        }
        self.canvas.size[1] += ((self.legend.len() as i64 + 1) * ROW) as f64;
        self.canvas.body.insert_str(0, "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n");
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", self.canvas.finish())
    }

    fn with_regions(mesh: &'a Mesh, material_of: impl Fn(usize) -> Option<&'a String>) -> Layout<'a> {
        let (mut canvas, mut legend) = (Canvas::over(mesh.bounds()), Vec::new());
        let is_fine = mesh.cells.len() > 15_000;
        let mut cells = canvas.visible_cells(mesh, 0..mesh.own_cells());
        let kind = |cell: usize| (mesh.region_of(cell), material_of(cell));
        cells.sort_by_cached_key(|&cell| mesh.regions.iter().position(|region| region.name == kind(cell).0));
        for (alike, colour) in cells.chunk_by(|&a, &b| kind(a) == kind(b)).zip(REGION_COLOURS.into_iter().cycle()) {
            let mut path = String::new();
            for &cell in alike {
                let element = mesh.element(cell);
                let outline = element.edges().flat_map(|edge| [edge.0[0], edge.0[2]]);
                canvas.add_outline(&mut path, outline.step_by(1 + usize::from(is_fine)));
            }
            canvas.path(&path, colour, if is_fine { colour } else { "#666" }, if is_fine { 7.0 } else { 1.2 });
            let name = match kind(alike[0]) {
                (region, Some(material)) if material != region => format!("{region} ({material})"),
                (region, _) => region.to_owned(),
            };
            legend.extend((legend.len() < MOST_NAMES).then_some(("■", colour, name)));
        }
        Layout { mesh, canvas, legend }
    }

    fn add_names(&mut self) {
        let mesh = self.mesh;
        for region in mesh.regions.iter().filter(|region| !region.is_implied).take(MOST_NAMES) {
            let centres: Vec<Point> = region.cells.iter().map(|&cell| mesh.element(cell).centre()).collect();
            let Some(position) = central(&centres, [-0.3, 0.0]) else { continue };
            self.canvas.label(position, &region.name, "#222");
        }
        for (boundary, side) in mesh.boundaries.iter().take(MOST_NAMES).zip([-0.4, 0.4].into_iter().cycle()) {
            let nodes: Vec<Point> = mesh.boundary_nodes(boundary).into_iter().map(|node| mesh.nodes[node]).collect();
            let Some(position) = central(&nodes, [0.3, side]) else { continue };
            self.canvas.label(position, &boundary.name, BOUNDARY);
        }
        self.legend.push(("●", BOUNDARY, "boundary".to_owned()));
    }

    fn add_gauges(&mut self, model: &Model) {
        let probes = model.probes.iter().map(|probe| {
            let Location { cell, natural } = probe.locations[0];
            (probe.name.clone(), self.mesh.element(cell).position(natural))
        });
        let angles = model
            .pipes
            .iter()
            .flat_map(|pipe| &pipe.gauges)
            .map(|(angle, station)| (format!("{angle}°"), station.axis.position));
        let sections = model
            .walls
            .iter()
            .flat_map(|wall| &wall.sections)
            .map(|(name, station)| (name.clone(), station.axis.position));
        let gauges: Vec<(String, Point)> = probes.chain(angles).chain(sections).collect();
        for (index, (name, position)) in gauges.iter().enumerate() {
            self.canvas.label(*position, if index < 2 * MOST_NAMES { name } else { "" }, GAUGE);
        }
        self.legend.extend((!gauges.is_empty()).then(|| ("●", GAUGE, "gauge".to_owned())));
    }

    fn add_supports_and_loads(&mut self, model: &Model) {
        let mesh = self.mesh;
        let [low, high] = mesh.bounds();
        let inward = |node: usize, axis: usize| {
            [0, 1].map(|other| {
                if other == axis { (low[axis] + high[axis] - 2.0 * mesh.nodes[node][axis]).signum() } else { 0.0 }
            })
        };
        let normals = |sides: &[Side], sign: f64| -> Vec<(Point, Point)> {
            sides
                .iter()
                .map(|&side| (mesh.edge(side).0[2], mesh.edge(side).inward(0.0).map(|part| sign * part)))
                .collect()
        };
        let mut shown = [false; 3];
        for support in &model.supports {
            match &support.kind {
                SupportKind::Fixed(axes) => {
                    let held = (0..2).filter(|&axis| axes[axis]).flat_map(|axis| {
                        support.set.nodes.iter().map(move |&node| (mesh.nodes[node], inward(node, axis)))
                    });
                    self.canvas.marks(held, SUPPORT.0, SUPPORT.1);
                }
                SupportKind::Absorbing(sides) => self.canvas.marks(normals(sides, 1.0), ABSORBER.0, ABSORBER.1),
            }
            shown[usize::from(matches!(support.kind, SupportKind::Absorbing(_)))] = true;
        }
        for load in model.stages.iter().flat_map(|stage| &stage.loads) {
            let along = |axis: usize, value: f64| [0, 1].map(|other| if other == axis { value } else { 0.0 });
            let places = match &load.action {
                Action::Pressure { sides, value, .. } => normals(sides, *value),
                Action::Forces(forces) => forces.iter().map(|nodal| (mesh.nodes[nodal.node], nodal.force)).collect(),
                Action::Motion { sets, axis, value, .. } => sets
                    .iter()
                    .flat_map(|set| &set.nodes)
                    .map(|&node| (mesh.nodes[node], along(*axis, *value)))
                    .collect(),
                Action::BaseAcceleration { axis, value } => {
                    vec![([0.5 * (low[0] + high[0]), low[1]], along(*axis, *value))]
                }
            };
            self.canvas.marks(places, LOAD.0, LOAD.1);
            shown[2] = true;
        }
        let kinds = [("▲", SUPPORT.1, "support"), ("■", ABSORBER.1, "absorbing"), ("↓", LOAD.1, "load")];
        let used = kinds.into_iter().zip(shown).filter(|kind| kind.1);
        self.legend.extend(used.map(|((mark, colour, name), _)| (mark, colour, name.to_owned())));
    }
}
