//! `*ELEMENT`: plane elements, the lines that mark a boundary, and what to do about any others.

use super::Reader;
use super::lines::Block;
use crate::error::{Result, Warning};
use crate::mesh::draft::DraftCell;

const SOLID_WALL: &str = "mesh a lining, a wall or a geogrid as a solid wall of CPE8 elements, with its real thickness";

/// The way forward from a type of element that cannot be used.
fn advice_on(kind: &str) -> &'static str {
    let is_any_of = |families: &[&str]| families.iter().any(|family| kind.starts_with(family));
    if is_any_of(&["CIN", "DASHPOT"]) {
        "remove them, and give the boundary that they stand on [[supports]] with type = \"absorbing\""
    } else if is_any_of(&["B2", "B3", "PIPE", "FRAME", "SAX", "T2D", "T3D"]) {
        SOLID_WALL
    } else if is_any_of(&["COH", "GAP"]) {
        "remove them, let the two regions share their nodes, and add [[interfaces]] between them"
    } else {
        "use the CPE or CPS families, with 3, 4, 6 or 8 nodes, and remove any others"
    }
}

impl Reader {
    pub(super) fn elements(&mut self, block: &Block) -> Result<()> {
        let kind = block.require("TYPE")?.to_uppercase();
        let family = kind.get(..3).unwrap_or("");
        let count = kind.chars().nth(3).and_then(|digit| digit.to_digit(10)).unwrap_or(0) as usize;
        let is_line = match (family, count) {
            ("CPE" | "CPS", 3 | 4 | 6 | 8) | ("M3D", 9) => false,
            ("T2D" | "T3D", 2 | 3) => true,
            _ => {
                return Err(block.line.error(format!("elements of type {kind} cannot be used")).note(advice_on(&kind)));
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
        if let Some(name) = block.get("ELSET") {
            self.element_sets.add(name, block, &self.scope, labels);
        }
        Ok(())
    }

    /// Springs, dashpots, masses and connectors.
    pub(super) fn elements_of_assembly(&mut self, block: &Block) {
        self.element_sets.outside_part.extend(block.labels());
        if let Some(name) = block.get("ELSET") {
            self.element_sets.add(name, block, &self.scope, Vec::new());
        }
        let kind = block.get("TYPE").unwrap_or("").to_uppercase();
        let message = format!("the assembly's own elements of type {kind} are left out, and so carry nothing");
        let warning = Warning::new(message, advice_on(&kind));
        if self.warnings.last() != Some(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Line elements only mark a boundary here. With a section they are bars, whose stiffness would be lost.
    pub(super) fn refuse_bars(&self, block: &Block) -> Result<()> {
        let Some(name) = block.get("ELSET").filter(|_| block.keyword.ends_with("SECTION")) else { return Ok(()) };
        let names = [
            Some(name.to_owned()),
            Some(format!("{}.{name}", self.scope.instance)),
            self.scope.local(name).map(str::to_owned),
        ];
        let mut members =
            names.iter().flatten().filter_map(|name| self.element_sets.named(name)).flat_map(|set| &set.members);
        if members.any(|label| self.lines.contains_key(label) && !self.cells.contains_key(label)) {
            let error =
                block.line.error(format!("\"{name}\" has truss elements with a section, which cannot be analysed"));
            return Err(error.note(SOLID_WALL).note("if they only mark a boundary, remove this section"));
        }
        Ok(())
    }
}
