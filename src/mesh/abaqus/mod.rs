//! The mesh of an Abaqus or CalculiX `.inp` file. Element sets become regions; surfaces and node sets, boundaries.

mod groups;
mod lines;
mod sets;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use super::draft::{Draft, DraftCell};
use crate::error::{Result, Warning};
use crate::input::folder_of;
use lines::{Block, Deck};
use sets::{Scope, Sets};

/// Keywords that make or move nodes or elements, and so cannot be passed over.
const REFUSED: [&str; 8] = ["NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "SYSTEM", "PARAMETER"];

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
    /// An element and one of its sides, or `None` for all that are free.
    surfaces: Sets<(u64, Option<usize>)>,
    ignored: BTreeSet<String>,
    is_plane_stress: bool,
}

pub(super) fn read(path: &Path, warnings: &mut Vec<Warning>) -> Result<Draft> {
    let (mut deck, mut reader) = (Deck::default(), Reader::default());
    deck.include(path, folder_of(path), 0)?;
    for once in ["PART", "INSTANCE"] {
        if let Some(second) = deck.blocks.iter().filter(|block| block.keyword == once).nth(1) {
            return Err(second
                .line
                .error(format!("this is a second {}", once.to_lowercase()))
                .note("merge them into one, so that they share their nodes"));
        }
    }
    deck.blocks.iter().try_for_each(|block| reader.take(block))?;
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

impl Reader {
    fn take(&mut self, block: &Block) -> Result<()> {
        let is_reference_point = self.has_part && !self.scope.in_part;
        match block.keyword.as_str() {
            "PART" => (self.has_part, self.scope.in_part) = (true, true),
            "INSTANCE" => self.scope = Scope { in_part: true, instance: block.require("NAME")?.to_owned() },
            "ENDPART" | "ENDINSTANCE" => self.scope.in_part = false,
            "ASSEMBLY" | "ENDASSEMBLY" => {}
            "NODE" if !is_reference_point => self.nodes(block)?,
            "ELEMENT" if !is_reference_point => self.elements(block)?,
            "NSET"
                if !is_reference_point
                    || block.has("INSTANCE")
                    || block.data.iter().any(|line| line.text().contains('.')) =>
            {
                let mut members = self.node_sets.read(block, &self.scope)?;
                for name in block.get("ELSET").into_iter() {
                    let cells = self
                        .element_sets
                        .resolve(&block.line, name, &self.scope)?
                        .into_iter()
                        .filter_map(|label| self.cells.get(&label));
                    members.extend(cells.flat_map(|&cell| &self.draft.cells[cell].nodes));
                }
                self.node_sets.add(block.require("NSET")?, block, &self.scope, members);
            }
            "ELSET" => {
                let members = self.element_sets.read(block, &self.scope)?;
                self.element_sets.add(block.require("ELSET")?, block, &self.scope, members);
            }
            "SURFACE" => self.surface(block)?,
            keyword if REFUSED.contains(&keyword) && !(keyword == "SYSTEM" && block.data.is_empty()) => {
                return Err(block
                    .line
                    .error("this keyword makes or moves part of the mesh, and cannot be read")
                    .note("write the nodes and elements out in full"));
            }
            _ => drop(
                self.ignored.insert(block.line.fields().next().unwrap_or("").to_uppercase().chars().take(40).collect()),
            ),
        }
        Ok(())
    }

    fn nodes(&mut self, block: &Block) -> Result<()> {
        if block.get("SYSTEM").is_some_and(|system| !system.eq_ignore_ascii_case("R")) {
            return Err(block.line.error("only rectangular coordinates can be read").note("write the nodes as x, y"));
        }
        let first = self.draft.nodes.len();
        for line in &block.data {
            let (mut fields, mut position) = (line.fields(), [0.0; 3]);
            let label = line.label(fields.next().unwrap_or(""))?;
            position
                .iter_mut()
                .zip(fields)
                .try_for_each(|(coordinate, field)| line.number(field).map(|value| *coordinate = value))?;
            self.draft.nodes.push((label, position));
        }
        if let Some(name) = block.get("NSET") {
            self.node_sets.add(name, block, &self.scope, self.draft.nodes[first..].iter().map(|node| node.0).collect());
        }
        Ok(())
    }

    fn elements(&mut self, block: &Block) -> Result<()> {
        let kind = block.require("TYPE")?.to_uppercase();
        let (family, count) = (
            kind.get(..3).unwrap_or(""),
            kind.chars().nth(3).and_then(|digit| digit.to_digit(10)).unwrap_or(0) as usize,
        );
        let is_line = match (family, count) {
            ("CPE" | "CPS", 3 | 4 | 6 | 8) | ("M3D", 9) => false,
            ("T2D" | "T3D", 2 | 3) => true,
            _ => {
                return Err(block
                    .line
                    .error(format!("elements of type {kind} cannot be used"))
                    .note("use the CPE or CPS families, with 3, 4, 6 or 8 nodes, and remove any others"));
            }
        };
        self.is_plane_stress |= family == "CPS";
        let (mut numbers, mut labels) = (Vec::new(), Vec::new());
        for (index, line) in block.data.iter().enumerate() {
            line.fields().try_for_each(|field| line.label(field).map(|number| numbers.push(number)))?;
            if numbers.len() <= count && index + 1 < block.data.len() {
                continue;
            } else if numbers.len() != count + 1 {
                return Err(line
                    .error(format!("an element of type {kind} needs its number and {count} nodes"))
                    .note("check this line and the one before"));
            }
            let (label, nodes) = (numbers[0], std::mem::take(&mut numbers).split_off(1));
            labels.push(label);
            if is_line {
                self.lines.insert(label, [nodes[0], nodes[count - 1]]);
            } else if self.cells.insert(label, self.draft.cells.len()).is_none() {
                self.draft.cells.push(DraftCell { label, nodes });
            } else {
                return Err(line
                    .error(format!("element {label} is defined twice"))
                    .note("give every element its own number"));
            }
        }
        block.get("ELSET").into_iter().for_each(|name| self.element_sets.add(name, block, &self.scope, labels.clone()));
        Ok(())
    }

    fn surface(&mut self, block: &Block) -> Result<()> {
        let (name, kind) = (block.require("NAME")?, block.get("TYPE").unwrap_or("ELEMENT").to_uppercase());
        for line in block.data.iter().filter(|_| kind == "ELEMENT" || kind == "NODE") {
            let mut fields = line.fields();
            let target = fields.next().unwrap_or("");
            if kind == "NODE" {
                let members = self.node_sets.resolve(line, target, &self.scope)?;
                self.node_sets.add(name, block, &self.scope, members);
                continue;
            }
            let face = fields.next().map(|face| {
                let side = ["S1", "S2", "S3", "S4"].iter().position(|known| known.eq_ignore_ascii_case(face));
                side.ok_or_else(|| {
                    line.error(format!("a plane element has no face {face}")).note("its sides are S1 to S4")
                })
            });
            let (side, elements) = (face.transpose()?, self.element_sets.resolve(line, target, &self.scope)?);
            let corners = |label: &u64| self.cells.get(label).map(|&cell| self.draft.cells[cell].shape().corners());
            if let Some(side) = side
                && let Some(label) = elements.iter().find(|label| corners(label).is_some_and(|count| count <= side))
            {
                let message = format!("element {label} is a triangle, and has no face S{}", side + 1);
                return Err(line.error(message).note("its sides are S1 to S3"));
            }
            self.surfaces.add(name, block, &self.scope, elements.into_iter().map(|element| (element, side)).collect());
        }
        self.ignored.extend((kind != "ELEMENT" && kind != "NODE").then(|| "*SURFACE of other types".to_owned()));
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
