//! The mesh of an Abaqus or CalculiX `.inp` file. Element sets become regions; surfaces and node sets, boundaries.

mod elements;
mod groups;
mod lines;
mod parameters;
mod sets;
mod sides;
mod surfaces;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::draft::Draft;
use crate::error::{Result, Warning};
use crate::input::folder_of;
use lines::{Block, Deck};
use sets::{Scope, Sets};

/// Keywords that make or move nodes or elements, and so cannot be passed over.
const REFUSED: [&str; 7] = ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM"];

#[derive(Default)]
struct Reader {
    draft: Draft,
    scope: Scope,
    /// It has a part, so nodes outside that are only reference points.
    has_part: bool,
    cells: HashMap<u64, usize>,
    /// The ends of two- and three-node line elements, which Gmsh writes for its physical curves.
    lines: HashMap<u64, [u64; 2]>,
    node_sets: Sets<u64>,
    element_sets: Sets<u64>,
    surfaces: Sets<surfaces::Face>,
    ignored: BTreeSet<String>,
    is_plane_stress: bool,
    warnings: Vec<Warning>,
}

pub(super) fn read(path: &Path, warnings: &mut Vec<Warning>) -> Result<Draft> {
    let (mut deck, mut reader) = (Deck::default(), Reader::default());
    deck.include(path, folder_of(path), 0)?;
    parameters::substitute(&mut deck.blocks);
    drop_unused_parts(&mut deck.blocks);
    for once in ["PART", "INSTANCE"] {
        if let Some(second) = deck.blocks.iter().filter(|block| block.keyword == once).nth(1) {
            return Err(second
                .line
                .error(format!("this is a second {}", once.to_lowercase()))
                .note("merge them into one, so that they share their nodes"));
        }
    }
    deck.blocks.iter().try_for_each(|block| reader.take(block))?;
    deck.blocks.iter().try_for_each(|block| reader.refuse_bars(block))?;
    warnings.append(&mut reader.warnings);
    if let Some(instance) = deck.blocks.iter().find(|block| block.keyword == "INSTANCE") {
        reader.place_instance(instance)?;
    }
    if !reader.ignored.is_empty() {
        let keywords: Vec<&str> = reader.ignored.iter().take(60).map(String::as_str).collect();
        warnings.push(Warning::note(format!(
            "only the mesh of {} is read; these keywords were ignored: {}",
            path.display(),
            keywords.join(", ")
        )));
    }
    if reader.is_plane_stress {
        warnings.push(Warning::note("its plane-stress elements are analysed in plane strain"));
    }
    Ok(reader.finish())
}

/// Abaqus/CAE writes every part of a model, and analyses only those that have an instance.
fn drop_unused_parts(blocks: &mut Vec<Block>) {
    let names = |keyword: &str, parameter: &str| -> BTreeSet<String> {
        let named = blocks.iter().filter(|block| block.keyword == keyword);
        named.filter_map(|block| block.get(parameter)).map(str::to_lowercase).collect()
    };
    let used = &names("INSTANCE", "PART") & &names("PART", "NAME");
    let mut is_unused = false;
    blocks.retain(|block| {
        if block.keyword == "PART" {
            is_unused = !used.is_empty() && block.get("NAME").is_none_or(|name| !used.contains(&name.to_lowercase()));
        }
        let is_kept = !is_unused;
        is_unused &= block.keyword != "ENDPART";
        is_kept
    });
}

impl Reader {
    fn is_outside_part(&self) -> bool {
        self.has_part && !self.scope.in_part
    }

    fn take(&mut self, block: &Block) -> Result<()> {
        match block.keyword.as_str() {
            "PART" => (self.has_part, self.scope.in_part) = (true, true),
            "INSTANCE" => self.scope = Scope { in_part: true, instance: block.require("NAME")?.to_owned() },
            "ENDPART" | "ENDINSTANCE" => self.scope.in_part = false,
            "ASSEMBLY" | "ENDASSEMBLY" | "PARAMETER" => {}
            "NODE" if self.is_outside_part() => self.reference_points(block),
            "NODE" => self.nodes(block)?,
            "ELEMENT" if self.is_outside_part() => self.elements_of_assembly(block),
            "ELEMENT" => self.elements(block)?,
            "NSET" => self.node_set(block)?,
            "ELSET" => {
                let members = self.element_sets.read(block, &self.scope)?.concat();
                self.element_sets.add(block.require("ELSET")?, block, &self.scope, members);
            }
            "SURFACE" => self.surface(block)?,
            keyword if REFUSED.contains(&keyword) && !(keyword == "SYSTEM" && block.data.is_empty()) => {
                return Err(block
                    .line
                    .error("this keyword makes or moves part of the mesh, and cannot be read")
                    .note("write the nodes and elements out in full"));
            }
            _ => {
                let keyword = block.line.fields().next().unwrap_or("");
                self.ignored.insert(keyword.to_uppercase().chars().take(40).collect());
            }
        }
        Ok(())
    }

    fn nodes(&mut self, block: &Block) -> Result<()> {
        let is_cylindrical = match block.get("SYSTEM").unwrap_or("R").to_uppercase().as_str() {
            "R" => false,
            "C" => true,
            _ => {
                let error = block.line.error("only rectangular and cylindrical coordinates can be read");
                return Err(error.note("write the nodes as x, y"));
            }
        };
        let first = self.draft.nodes.len();
        for line in &block.data {
            let (mut fields, mut position) = (line.fields(), [0.0; 3]);
            let label = line.label(fields.next().unwrap_or(""))?;
            for (coordinate, field) in position.iter_mut().zip(fields) {
                *coordinate = line.number(field)?;
            }
            if is_cylindrical {
                let [radius, degrees, z] = position;
                let (sin, cos) = degrees.to_radians().sin_cos();
                position = [radius * cos, radius * sin, z];
            }
            self.draft.nodes.push((label, position));
        }
        if let Some(name) = block.get("NSET") {
            self.node_sets.add(name, block, &self.scope, self.draft.nodes[first..].iter().map(|node| node.0).collect());
        }
        Ok(())
    }

    fn reference_points(&mut self, block: &Block) {
        self.node_sets.outside_part.extend(block.labels());
        if let Some(name) = block.get("NSET") {
            self.node_sets.add(name, block, &self.scope, Vec::new());
        }
    }

    fn node_set(&mut self, block: &Block) -> Result<()> {
        let pieces = self.node_sets.read(block, &self.scope)?;
        let mut members = pieces.concat();
        if let Some(name) = block.get("ELSET") {
            let labels = self.element_sets.resolve(block, &block.line, name, &self.scope)?;
            let cells = labels.iter().filter_map(|label| self.cells.get(label));
            members.extend(cells.flat_map(|&cell| &self.draft.cells[cell].nodes));
        }
        let set = self.node_sets.add(block.require("NSET")?, block, &self.scope, members);
        if !block.has("GENERATE") && pieces.iter().map(Vec::len).sum::<usize>() == set.members.len() {
            set.pieces = if pieces.iter().any(|piece| piece.len() == 1) { Vec::new() } else { pieces };
        }
        Ok(())
    }

    /// An instance's data are a translation, and then a rotation about an axis through two points.
    fn place_instance(&mut self, block: &Block) -> Result<()> {
        for (index, line) in block.data.iter().enumerate() {
            let values: Vec<f64> = line.fields().map(|field| line.number(field)).collect::<Result<_>>()?;
            let (shift, centre, degrees) = match (index, &values[..]) {
                (0, &[x, y] | &[x, y, _]) => ([x, y], [0.0; 2], 0.0),
                (1, &[x, y, low, to_x, to_y, high, angle]) if x == to_x && y == to_y => {
                    ([0.0; 2], [x, y], angle * (high - low).signum())
                }
                _ => return Err(line.error("an instance can only be moved in its plane, and turned about z")),
            };
            let (sin, cos) = f64::to_radians(degrees).sin_cos();
            for (_, [x, y, _]) in &mut self.draft.nodes {
                let [along, across] = [*x + shift[0] - centre[0], *y + shift[1] - centre[1]];
                (*x, *y) = (centre[0] + cos * along - sin * across, centre[1] + sin * along + cos * across);
            }
        }
        Ok(())
    }
}
