//! Small meshes drawn as text, and the warnings of a run.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::common::*;

pub const GRAVITY: f64 = 9.80665;

pub const TANK: &str = "supports = [{ on = 'bottom', fix = ['x', 'y'] }, { on = ['left', 'right'], fix = ['x'] }]\n";

/// An Abaqus mesh with a character for each element, which names its region; a dot is none. The first row is the top,
/// and `place` gives the position of a corner from its column and its row. It names no boundary.
pub fn drawn(rows: &[&str], has_triangles: bool, place: impl Fn(f64, f64) -> [f64; 2]) -> String {
    let number = |column: usize, row: usize| 1 + column + 1000 * row;
    let mut text = "*NODE\n".to_owned();
    for (row, column) in (0..=rows.len()).flat_map(|row| (0..=rows[0].len()).map(move |column| (row, column))) {
        let [x, y] = place(column as f64, row as f64);
        writeln!(text, "{}, {x}, {y}", number(column, row)).unwrap();
    }
    let mut sets: BTreeMap<(char, usize), String> = BTreeMap::new();
    let mut label = 0;
    for (row, line) in rows.iter().enumerate() {
        for (column, region) in line.chars().enumerate().filter(|cell| cell.1 != '.') {
            let [a, b, c, d] = [(0, 1), (1, 1), (1, 0), (0, 0)].map(|(i, j)| number(column + i, row + j));
            let is_split = has_triangles && (row + column) % 3 > 0;
            for nodes in if is_split { vec![vec![a, b, c], vec![a, c, d]] } else { vec![vec![a, b, c, d]] } {
                label += 1;
                let set = sets.entry((region, nodes.len())).or_default();
                writeln!(set, "{label}, {}", format!("{nodes:?}").trim_matches(['[', ']'])).unwrap();
            }
        }
    }
    for ((region, corners), elements) in sets {
        write!(text, "*ELEMENT, TYPE=CPE{corners}, ELSET={region}\n{elements}").unwrap();
    }
    text
}

/// Squares of a metre, with the top left corner at the origin.
pub fn squares(rows: &[&str]) -> String {
    drawn(rows, false, |column, row| [column, -row])
}

/// A model on a mesh of [`drawn`].
pub fn on_mesh(mesh: &str, model: &str) -> Case {
    Case::new(&format!("mesh.file = 'mesh.inp'\n{model}")).with_file("mesh.inp", mesh)
}

/// An elastic material in the regions of some characters.
pub fn elastic(name: &str, regions: &str, density: f64, young: f64) -> String {
    let regions: Vec<String> = regions.chars().map(String::from).collect();
    format!(
        "materials.{name} = {{ regions = {regions:?}, model = 'elastic', density = {density}, young = {young}, poisson = 0.25 }}\n"
    )
}

/// The warnings of a run, without its notes, which have no advice.
pub fn warnings(run: &Run) -> Vec<String> {
    let all = run.summary["warnings"].as_array().unwrap().iter();
    all.filter_map(|entry| Some(format!("{}; {}", entry["message"].as_str()?, entry["advice"].as_str()?))).collect()
}

#[track_caller]
pub fn assert_quiet(run: &Run) {
    assert_eq!(warnings(run), Vec::<String>::new());
}

/// One warning has all of these words.
#[track_caller]
pub fn assert_warns(run: &Run, words: &[&str]) {
    let warnings = warnings(run);
    let matching = warnings.iter().filter(|warning| words.iter().all(|word| warning.contains(word)));
    assert_eq!(matching.count(), 1, "{words:?} in {warnings:#?}");
}
