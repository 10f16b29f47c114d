//! Drawings at random: each gives a sound mesh with the right areas, or a refusal.

use std::f64::consts::PI;

use super::*;
use crate::error::{ErrorKind, Source};
use crate::mesh::topology::SideIndex;

fn place() -> Place {
    Place::new(&Source::new("drawing", "x"), 0..1)
}

fn shape(name: &str, outline: Outline, wall: Option<f64>, fill: Option<String>) -> DrawnShape {
    let wall = wall.map(|thickness| Wall { thickness, elements: None, fill, place: place() });
    DrawnShape { name: name.into(), outline, wall, place: place() }
}

fn drawing([width, depth]: [f64; 2], levels: &[f64], shapes: Vec<DrawnShape>) -> Drawing {
    let bases = levels.iter().copied().chain([-depth]).enumerate();
    let layers = bases.map(|(index, base)| Layer { name: format!("layer {index}"), base, place: place() }).collect();
    Drawing { width, layers, shapes, size: depth / 6.0, refinement: 1.0 }
}

/// With `on_grid`, the lengths are round numbers, so that borders often coincide or touch, as they do in real drawings.
fn random_drawing(random: &mut fastrand::Rng, on_grid: bool) -> Drawing {
    let scale = 10f64.powi(random.i32(-2..2));
    let mut length = |low: f64, high: f64| {
        let value = low + (high - low) * random.f64();
        scale * if on_grid { (2.0 * value).round() / 2.0 } else { value }
    };
    let sizes = [length(9.0, 14.0), length(8.0, 10.0)];
    let levels = [-length(1.0, 3.5), -length(4.0, 7.0)];
    let lengths: Vec<[f64; 5]> = (0..4)
        .map(|_| [length(-2.5, 2.5), -length(1.7, 6.0), length(0.5, 2.0), length(0.5, 2.0), length(0.5, 2.0)])
        .collect();
    let shapes = lengths.into_iter().take(random.usize(1..=4)).enumerate().map(|(index, [x, y, a, b, c])| {
        let centre = [x, y];
        let outline = match random.usize(0..6) {
            0 => Outline::Ellipse { centre, radii: [a; 2] },
            1 => Outline::Ellipse { centre, radii: [a, 0.5 * (a + b)] },
            2 => Outline::Arch { centre, radius: a, angle: PI * f64::from(random.u8(2..7)) / 4.0 },
            3 => Outline::rectangle(centre, [2.0 * a, 2.0 * b]),
            4 => Outline::rectangle(centre, [2.0 * a, 0.2 * b]),
            _ => {
                Outline::polygon(vec![[x - a, y - b], [x + c, y - b], [x + a, y + c], [x, y + 0.5 * c], [x - c, y + b]])
            }
        };
        let thickness = if on_grid { 0.25 * scale } else { a * 10f64.powf(-2.3 + 1.9 * random.f64()) };
        let (is_hollow, is_filled) = (random.usize(0..5) < 2, random.bool());
        shape(
            &format!("shape {index}"),
            outline,
            is_hollow.then_some(thickness),
            is_filled.then(|| format!("fill {index}")),
        )
    });
    let shapes = shapes.collect();
    let drawing = drawing(sizes, &levels[..random.usize(0..3)], shapes);
    Drawing { refinement: [1.0, 1.0, 0.5, 1.5][random.usize(0..4)], ..drawing }
}

/// The area of a region by Green's theorem, along the exact curves that border it.
fn exact_area(drawing: &Drawing, plan: &Plan, name: &str) -> f64 {
    let of_piece = |piece: &plan::Piece| {
        let sign = piece.zones.map(|zone| f64::from(u8::from(drawing.region_of(zone) == Some(name))));
        let at = |index: u32| piece.curve.at(f64::from(index) / 2000.0);
        (sign[0] - sign[1]) * (0..2000).map(|index| 0.5 * crate::element::cross(at(index), at(index + 1))).sum::<f64>()
    };
    plan.pieces.iter().map(of_piece).sum()
}

fn area(mesh: &Mesh, cells: &[usize]) -> f64 {
    cells.iter().map(|&cell| mesh.element(cell).area()).sum()
}

fn assert_sound(drawing: &Drawing, mesh: &Mesh, case: u64) {
    mesh.check_shapes(&mut Vec::new()).unwrap();
    mesh.check_joints(&SideIndex::new(mesh)).unwrap();
    mesh.check_overlap().unwrap();
    // A crack would leave sides on no boundary.
    let named = mesh.boundaries.iter().flat_map(|boundary| &boundary.sides);
    let named = crate::numeric::sorted_set(named.copied());
    let crack = mesh.outer_sides().into_iter().find(|side| named.binary_search(side).is_err());
    assert!(crack.is_none(), "case {case} has a crack along {:?}", crack.map(|side| mesh.edge(side)));
    let plan = Plan::of(drawing);
    for region in mesh.regions.iter().filter(|region| !region.is_implied) {
        let (found, exact) = (area(mesh, &region.cells), exact_area(drawing, &plan, &region.name));
        let slack = 1e-3 * exact + 1e-6 * drawing.width * drawing.depth();
        assert!((found - exact).abs() < slack, "case {case}: {} has {found}, and not {exact}", region.name);
        // That test relies on the plan, and this one only on what was drawn.
        let misplaced = region
            .cells
            .iter()
            .filter(|&&cell| drawing.region_of(drawing.zone_at(mesh.element(cell).centre())) != Some(&region.name));
        assert!(area(mesh, &misplaced.copied().collect::<Vec<_>>()) < slack, "case {case}: {}", region.name);
    }
}

#[test]
fn any_drawing_gives_a_sound_mesh_or_a_refusal() {
    let cases: u64 = 400;
    let (mut meshed, mut unmeshable) = (0, Vec::new());
    for case in 0..cases {
        let drawing = random_drawing(&mut fastrand::Rng::with_seed(case), case % 2 == 0);
        match drawing.generate() {
            Ok(mesh) => {
                assert_sound(&drawing, &mesh, case);
                meshed += 1;
            }
            Err(error) if error.message().contains("no element fits") => {
                unmeshable.push((case, error.message().to_owned()))
            }
            Err(error) => {
                assert!(error.kind() == ErrorKind::Input && error.to_string().contains("drawing:1"), "{error}")
            }
        }
    }
    assert!(2 * meshed > cases && 100 * unmeshable.len() as u64 <= cases, "{meshed} meshed; {unmeshable:?}");
}

#[test]
fn walls_are_well_shaped_quadrilaterals_with_the_area_of_the_closed_form() {
    let centre = [0.3, -3.0];
    // Ramanujan's perimeter of an ellipse. A wall on a convex curve has that times its thickness, less π t².
    let ellipse = PI * (3.0 * 1.7 - (3.7f64 * 3.1).sqrt());
    for wall in [0.005, 0.05, 0.3] {
        let cases = [
            (Outline::Ellipse { centre, radii: [1.0; 2] }, PI * wall * (2.0 - wall)),
            (Outline::Ellipse { centre, radii: [1.0, 0.7] }, wall * (ellipse - PI * wall)),
            (Outline::Arch { centre, radius: 1.0, angle: 2.0 }, wall * (2.0 - wall)),
            (Outline::rectangle(centre, [2.0, 1.5]), wall * (7.0 - 4.0 * wall)),
        ];
        for (outline, expected) in cases {
            let mesh =
                drawing([10.0, 8.0], &[-2.4], vec![shape("wall", outline, Some(wall), None)]).generate().unwrap();
            let cells = &mesh.regions.iter().find(|region| region.name == "wall").unwrap().cells;
            assert!(
                (area(&mesh, cells) / expected - 1.0).abs() < 1e-4,
                "{wall}: {} for {expected}",
                area(&mesh, cells)
            );
            for &cell in cells {
                let (nodes, quality) = (mesh.cells[cell].len(), mesh.shape_quality(cell));
                assert!(
                    nodes == 8 && quality > 0.6,
                    "{wall}: {} has {nodes} nodes, and {quality}",
                    mesh.describe_cell(cell)
                );
            }
        }
    }
}
