//! The model as it was set up: its materials, supports, loads and probes.

use std::fmt::Write;

use super::Canvas;
use crate::element::Point;
use crate::mesh::{Location, Side};
use crate::model::{Action, Model, SupportKind};
use crate::results::markup::escape;
use crate::results::report::page::{Figure, legend_entry};
use crate::units::{Dimension, show};

const MATERIAL_COLOURS: [&str; 6] = ["#efe3c8", "#8d99a6", "#cfe3c5", "#e8c9b5", "#c9d8ea", "#ddd0e6"];

pub(crate) fn layout(model: &Model) -> Figure {
    const SUPPORT: (&str, &str) = ("M0 0l-30 -16v32z", "#333333");
    const ABSORBER: (&str, &str) = ("M-4 -16h-26v32h26z", "#009e73");
    const LOAD: (&str, &str) = ("M0 0l-26 -13v9h-44v8h44v9z", "#d55e00");
    const PROBE: &str = "#0072b2";
    let (mesh, mut canvas, mut legend) = (&model.mesh, Canvas::new(&model.mesh), String::new());
    let (visible, is_fine) = (canvas.visible_cells(0..mesh.own_cells()), mesh.cells.len() > 15_000);
    for (index, material) in model.materials.iter().enumerate() {
        let (mut path, colour) = (String::new(), MATERIAL_COLOURS[index % MATERIAL_COLOURS.len()]);
        for &cell in visible.iter().filter(|&&cell| model.cell_materials[cell] == index) {
            let element = mesh.element(cell);
            let outline = element.edges().flat_map(|edge| [edge.0[0], edge.0[2]]);
            canvas.add_outline(&mut path, outline.step_by(1 + usize::from(is_fine)));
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
    let normals = |sides: &[Side], sign: f64| -> Vec<(Point, Point)> {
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
            Action::Forces(forces) => forces.iter().map(|nodal| (mesh.nodes[nodal.node], nodal.force)).collect(),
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
        let ([x, y], name) = (canvas.pixel(mesh.element(cell).position(natural)), escape(&probe.name));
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
    let title = format!("{} elements, {} wide and {} deep", mesh.cells.len(), size[0], size[1]);
    Figure { title, svg: canvas.finish(), legend }
}
