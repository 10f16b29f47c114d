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

/// Each way to integrate a quadrilateral, as a line of a model.
pub const ELEMENT_OPTIONS: [&str; 3] =
    ["solver.quadrature='2x2'", "solver.hourglass_control=true", "solver.quadrature='3x3'"];

pub const QUARTER_TUBE_SUPPORTS: &str =
    "mesh.file = 'mesh.msh'\nsupports = [{ on = 'bottom', fix = ['y'] }, { on = 'top', fix = ['x'] }]\n";

/// The mesh of an example, as MSH 2.2.
pub fn mesh_of_example(name: &str, settings: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_groundshock"));
    command.arg("mesh").arg(super::repository(&format!("models/{name}.toml")));
    command.args(settings.iter().flat_map(|setting| ["--set", setting]));
    assert!(command.arg("--output").arg(folder.path().join("a.msh")).output().unwrap().status.success());
    std::fs::read_to_string(folder.path().join("a.msh")).unwrap()
}

/// Cuts one in `every` of the 8-node elements of an MSH 2.2 file into two triangles, along either diagonal.
pub fn cut_into_triangles(msh: &str, every: usize) -> String {
    cut_where(msh, |index, _| index % every == 0)
}

/// The same for those that are chosen by their place in the file, or by their centre.
pub fn cut_where(msh: &str, is_chosen: impl Fn(usize, [f64; 2]) -> bool) -> String {
    let rows = |name: &str| -> Vec<Vec<f64>> {
        let body = msh.split(&format!("${name}\n")).nth(1).unwrap().split('$').next().unwrap();
        body.lines().skip(1).map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect()).collect()
    };
    let (mut nodes, mut elements) = (rows("Nodes"), Vec::new());
    for (index, row) in rows("Elements").into_iter().enumerate() {
        let weight = |place: usize| if place < 4 { -0.25 } else { 0.5 };
        let centre = |axis: usize| (0..8).map(|place| weight(place) * nodes[row[5 + place] as usize - 1][axis]).sum();
        if row[1] != 16.0 || !is_chosen(index, [centre(1), centre(2)]) {
            elements.push(row);
            continue;
        }
        nodes.push(vec![nodes.len() as f64 + 1.0, centre(1), centre(2), 0.0]);
        for first in [index % 2, index % 2 + 2] {
            let (corner, middle) =
                (|step: usize| row[5 + (first + step) % 4], |step: usize| row[9 + (first + step) % 4]);
            let own = [corner(0), corner(1), corner(2), middle(0), middle(1), nodes.len() as f64];
            elements.push([&[row[0] + 1e6 * (first / 2) as f64, 9.0], &row[2..5], &own].concat());
        }
    }
    let section = |name: &str, rows: &[Vec<f64>]| {
        let lines = rows.iter().map(|row| row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ") + "\n");
        format!("${name}\n{}\n{}$End{name}\n", rows.len(), lines.collect::<String>())
    };
    msh.split("$Nodes").next().unwrap().to_owned() + &section("Nodes", &nodes) + &section("Elements", &elements)
}
