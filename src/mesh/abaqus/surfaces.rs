//! `*SURFACE`: of elements' faces, of nodes, or combined from other surfaces.

use std::collections::BTreeSet;

use super::Reader;
use super::lines::{Block, Line};
use super::sides::{Sides, ends};
use crate::error::Result;

/// An element and one of its sides, or `None` for all that are free.
pub(super) type Face = (u64, Option<usize>);

fn combined<T: Ord + Copy>(block: &Block, operands: Vec<BTreeSet<T>>) -> Result<Vec<T>> {
    let operation = block.get("COMBINE").unwrap_or("").to_uppercase();
    Ok(match (operation.as_str(), &operands[..]) {
        ("UNION", _) => operands.iter().flatten().copied().collect(),
        ("INTERSECTION", [first, second]) => first.intersection(second).copied().collect(),
        ("DIFFERENCE", [first, second]) => first.difference(second).copied().collect(),
        _ => {
            let error = block.line.error("these surfaces cannot be combined so");
            return Err(error.note("give a UNION of any number, or an INTERSECTION or a DIFFERENCE of two"));
        }
    })
}

impl Reader {
    pub(super) fn surface(&mut self, block: &Block) -> Result<()> {
        let name = block.require("NAME")?;
        if block.has("COMBINE") {
            return self.combine_surfaces(name, block);
        }
        let kind = block.get("TYPE").unwrap_or("ELEMENT").to_uppercase();
        if block.has("CROP") || (kind != "ELEMENT" && kind != "NODE") {
            self.ignored.insert("*SURFACE of other types".to_owned());
            return Ok(());
        }
        for line in &block.data {
            if kind == "NODE" {
                let members = self.node_sets.resolve(block, line, line.fields().next().unwrap_or(""), &self.scope)?;
                self.node_sets.add(name, block, &self.scope, members);
            } else {
                let faces = self.faces(block, line)?;
                self.surfaces.add(name, block, &self.scope, faces);
            }
        }
        Ok(())
    }

    fn faces(&mut self, block: &Block, line: &Line) -> Result<Vec<Face>> {
        let mut fields = line.fields();
        let elements = self.element_sets.resolve(block, line, fields.next().unwrap_or(""), &self.scope)?;
        let side = fields.next().map(|face| {
            let side = ["S1", "S2", "S3", "S4"].iter().position(|known| known.eq_ignore_ascii_case(face));
            side.ok_or_else(|| line.error(format!("a plane element has no face {face}")).note("its sides are S1 to S4"))
        });
        let side = side.transpose()?;
        let corners = |label: &u64| self.cells.get(label).map(|&cell| self.draft.cells[cell].shape().corners());
        if let Some(side) = side
            && let Some(label) = elements.iter().find(|label| corners(label).is_some_and(|count| count <= side))
        {
            let message = format!("element {label} is a triangle, and has no face S{}", side + 1);
            return Err(line.error(message).note("its sides are S1 to S3"));
        }
        Ok(elements.into_iter().map(|element| (element, side)).collect())
    }

    fn combine_surfaces(&mut self, name: &str, block: &Block) -> Result<()> {
        let fields = block.data.iter().flat_map(|line| line.fields().map(move |field| (line, field)));
        let (mut of_faces, mut of_nodes) = (Vec::new(), Vec::new());
        for (line, field) in fields.filter(|(_, field)| !field.is_empty()) {
            match self.surfaces.members_of(block, line, field, &self.scope) {
                Ok(faces) => of_faces.push(faces),
                Err(error) => {
                    let nodes = self.node_sets.members_of(block, line, field, &self.scope).map_err(|_| error)?;
                    of_nodes.push(BTreeSet::from_iter(nodes));
                }
            }
        }
        if of_faces.is_empty() {
            self.node_sets.add(name, block, &self.scope, combined(block, of_nodes)?);
        } else if of_nodes.is_empty() {
            let sides = Sides::of(&self.draft.cells);
            let faces = combined(block, of_faces.iter().map(|faces| self.each_side(faces, &sides)).collect())?;
            let members = faces.into_iter().map(|(element, side)| (element, Some(side))).collect();
            self.surfaces.add(name, block, &self.scope, members);
        } else {
            let error = block.line.error("a surface of nodes cannot be combined with one of elements");
            return Err(error.note("define both by their elements"));
        }
        Ok(())
    }

    /// The elements and the sides that some faces stand for.
    pub(super) fn each_side(&self, faces: &[Face], sides: &Sides) -> BTreeSet<(u64, usize)> {
        let mut found = BTreeSet::new();
        for (label, chosen) in faces {
            let Some(cell) = self.cells.get(label).map(|&cell| &self.draft.cells[cell]) else { continue };
            let is_meant =
                |side: &usize| chosen.map_or_else(|| sides.is_free(ends(cell, *side)), |chosen| chosen == *side);
            found.extend((0..cell.shape().corners()).filter(is_meant).map(|side| (*label, side)));
        }
        found
    }
}
