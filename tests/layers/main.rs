//! The modules use each other only in the order that docs/architecture.md gives, and never in a cycle.

mod imports;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use imports::{ModulePath, Modules};

/// The files within these still use each other both ways.
const TANGLED: &[&str] = &["assembly", "element", "material"];

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Each use that leads back to its user, in words.
fn cycles(uses: &BTreeSet<[ModulePath; 2]>) -> Vec<String> {
    let leads_back = |[user, used]: &&[ModulePath; 2]| {
        let mut reached = BTreeSet::new();
        let mut waiting = vec![used];
        while let Some(module) = waiting.pop() {
            if reached.insert(module) {
                waiting.extend(uses.iter().filter(|pair| pair[0] == *module).map(|pair| &pair[1]));
            }
        }
        reached.contains(user)
    };
    uses.iter().filter(leads_back).map(|[user, used]| format!("{} uses {}", user.join("/"), used.join("/"))).collect()
}

#[test]
fn no_module_uses_a_later_one() {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| Modules")).take_while(|line| !line.is_empty());
    let cells = table.skip(2).map(|line| line.split('|').nth(1).unwrap());
    let order: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let modules = Modules::read(&repository("src"));
    assert_eq!(modules.top_level().map(String::as_str).collect::<BTreeSet<_>>(), order.iter().copied().collect());
    let place = |name: &str| order.iter().position(|module| *module == name);
    for [user, used] in modules.uses().iter().filter(|[user, _]| user.len() == 1) {
        assert!(place(&used[0]) < place(&user[0]), "{} uses {}", user[0], used[0]);
    }
}

#[test]
fn no_modules_use_each_other_in_a_cycle() {
    let mut uses = Modules::read(&repository("src")).uses();
    uses.retain(|[user, _]| user.len() == 1 || !TANGLED.contains(&user[0].as_str()));
    assert_eq!(cycles(&uses), [""; 0]);
}

#[test]
fn a_cycle_is_found_through_a_name_that_is_handed_on() {
    let files = [
        ("", "mod report;"),
        ("report", "mod chart; mod page; mod axis; pub(crate) use page::Page; use chart::{Chart, Line};"),
        ("report/page", "use super::{Chart, axis::{self, Tick}};"),
        ("report/chart", "fn draw(page: &crate::report::Page) {}"),
        ("report/axis", "// use super::Page;\nmod tests {\nuse super::super::Chart;\n}"),
    ];
    let mut modules = Modules::default();
    for (path, text) in files {
        modules.add(path.split_terminator('/').map(str::to_owned).collect(), text);
    }
    assert_eq!(cycles(&modules.uses()), ["report/chart uses report/page", "report/page uses report/chart"]);
}
