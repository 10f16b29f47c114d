//! The modules use each other only in the order that docs/architecture.md gives.

use std::fs;
use std::path::Path;

fn text_of(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| text_of(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn no_module_uses_a_later_one() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = text_of(&root.join("docs/architecture.md"));
    let cells = page.lines().filter(|line| line.starts_with("| `")).map(|line| line.split('|').nth(1).unwrap());
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    for path in fs::read_dir(root.join("src")).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "testing"].contains(&name) {
            continue;
        }
        let place = order.iter().position(|module| *module == name).unwrap_or_else(|| panic!("{name} has no layer"));
        let text = text_of(&path);
        order[place + 1..]
            .iter()
            .for_each(|later| assert!(!text.contains(&format!("crate::{later}::")), "{name} uses {later}"));
    }
}
