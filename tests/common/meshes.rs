//! Mapped meshes, written as Gmsh's MSH 2.2.

use std::fmt::Write;

/// The image of the unit square under `map`, with boundaries `left`, `right`, `bottom` and `top`.
pub struct Mapped<'a> {
    pub across: usize,
    pub up: usize,
    pub map: &'a dyn Fn(f64, f64) -> [f64; 2],
    /// The region of the element in a column and a row; `None` leaves it out.
    pub region: &'a dyn Fn(usize, usize) -> Option<&'static str>,
    /// 4, 8 or 9.
    pub nodes: usize,
    pub clockwise: bool,
}

impl<'a> Mapped<'a> {
    pub fn new(across: usize, up: usize, map: &'a dyn Fn(f64, f64) -> [f64; 2]) -> Mapped<'a> {
        Mapped { across, up, map, region: &|_, _| Some("soil"), nodes: 8, clockwise: false }
    }

    pub fn msh(&self) -> String {
        let (columns, rows) = (2 * self.across + 1, 2 * self.up + 1);
        let number = |i: usize, j: usize| 1 + i + columns * j;
        let mut nodes = String::new();
        for (i, j) in (0..rows).flat_map(|j| (0..columns).map(move |i| (i, j))) {
            let [x, y] = (self.map)(i as f64 / (columns - 1) as f64, j as f64 / (rows - 1) as f64);
            writeln!(nodes, "{} {x} {y} 0", number(i, j)).unwrap();
        }
        // Each element's dimension, group, type and nodes.
        let mut elements: Vec<(u8, &str, u8, Vec<usize>)> = Vec::new();
        for (column, row) in (0..self.up).flat_map(|row| (0..self.across).map(move |column| (column, row))) {
            let Some(region) = (self.region)(column, row) else { continue };
            let at = |(i, j): (usize, usize)| number(2 * column + i, 2 * row + j);
            let places = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1), (1, 1)];
            let cell =
                places[..self.nodes].iter().map(|&(i, j)| at(if self.clockwise { (j, i) } else { (i, j) })).collect();
            elements.push((
                2,
                region,
                [(4, 3), (8, 16), (9, 10)].iter().find(|kind| kind.0 == self.nodes).unwrap().1,
                cell,
            ));
            let borders = [
                ("bottom", row == 0),
                ("right", column + 1 == self.across),
                ("top", row + 1 == self.up),
                ("left", column == 0),
            ];
            for (side, (name, _)) in borders.into_iter().enumerate().filter(|border| border.1.1) {
                elements.push((1, name, 1, vec![at(places[side]), at(places[(side + 1) % 4])]));
            }
        }
        let mut groups: Vec<(u8, &str)> = elements.iter().map(|element| (element.0, element.1)).collect();
        groups.sort();
        groups.dedup();
        let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n", groups.len());
        (1..).zip(&groups).for_each(|(tag, (dimension, name))| writeln!(text, "{dimension} {tag} \"{name}\"").unwrap());
        writeln!(
            text,
            "$EndPhysicalNames\n$Nodes\n{}\n{nodes}$EndNodes\n$Elements\n{}",
            columns * rows,
            elements.len()
        )
        .unwrap();
        for (label, (dimension, name, kind, nodes)) in (1..).zip(&elements) {
            let tag = 1 + groups.iter().position(|group| *group == (*dimension, *name)).unwrap();
            let nodes: Vec<String> = nodes.iter().map(usize::to_string).collect();
            writeln!(text, "{label} {kind} 2 {tag} {tag} {}", nodes.join(" ")).unwrap();
        }
        text + "$EndElements\n"
    }
}

/// A quarter of a tube. Its bore is `left`; `bottom` lies on y = 0, and `top` on x = 0.
pub fn quarter_tube(inner: f64, outer: f64, through: usize, around: usize) -> String {
    let map = |s: f64, t: f64| {
        let (radius, angle) = (inner + s * (outer - inner), t * std::f64::consts::FRAC_PI_2);
        [radius * angle.cos(), radius * angle.sin()]
    };
    Mapped::new(through, around, &map).msh()
}

pub const QUARTER_TUBE_SUPPORTS: &str =
    "mesh.file = 'mesh.msh'\nsupports = [{ on = 'bottom', fix = ['y'] }, { on = 'top', fix = ['x'] }]\n";
