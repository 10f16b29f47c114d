//! Gmsh's MSH files, versions 2.2 and 4.1 (Gmsh reference manual, "Gmsh file formats").
//!
//! No count in a file is trusted with an allocation: lists grow as their entries are read.

mod cursor;
mod groups;

use std::collections::HashMap;
use std::path::Path;

use super::draft::Draft;
use crate::error::Result;
use crate::input::{LARGEST_MESH_FILE, read_bytes};
use cursor::Cursor;
use groups::{Collector, ElementType};

pub(super) fn read(path: &Path) -> Result<Draft> {
    let (name, bytes) = (path.display().to_string(), read_bytes(path, LARGEST_MESH_FILE)?);
    let mut reader =
        Reader { cursor: Cursor::new(&name, &bytes), collector: Collector::default(), entity_groups: HashMap::new() };
    let is_version_4 = reader.header()?;
    loop {
        let heading = String::from_utf8_lossy(reader.cursor.word()).into_owned();
        if heading.is_empty() {
            return Ok(reader.collector.finish());
        }
        let Some(section) = heading.strip_prefix('$').filter(|section| section.len() < 64) else {
            return Err(reader.cursor.damaged("expected a heading such as $Nodes here"));
        };
        let end = format!("$End{section}");
        reader.cursor.rest_of_line();
        match (section, is_version_4) {
            ("PhysicalNames", _) => reader.physical_names()?,
            ("Entities", true) => reader.entities()?,
            ("Nodes", true) => reader.node_blocks()?,
            ("Nodes", false) => reader.node_list(false)?,
            ("ParametricNodes", false) => reader.node_list(true)?,
            ("Elements", true) => reader.element_blocks()?,
            ("Elements", false) => reader.element_list()?,
            ("PartitionedEntities", _) => {
                return Err(reader.cursor.error("the mesh is partitioned").note("save it again without partitions"));
            }
            _ => reader.cursor.skip_to(&end)?,
        }
        reader.cursor.expect(&end)?;
    }
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    collector: Collector,
    /// The physical groups of each geometric entity, by its dimension and tag.
    entity_groups: HashMap<(i64, i64), Vec<i64>>,
}

impl Reader<'_> {
    /// Reads `$MeshFormat`, and says whether the version is 4.1.
    fn header(&mut self) -> Result<bool> {
        let cursor = &mut self.cursor;
        let mut heading = cursor.word();
        while heading == b"$Comments" {
            cursor.skip_to("$EndComments")?;
            cursor.word();
            heading = cursor.word();
        }
        if heading != b"$MeshFormat" {
            return Err(cursor
                .error("this is not a Gmsh mesh, which starts with $MeshFormat")
                .note("a .geo file must be meshed first: gmsh -2 -order 2 FILE.geo"));
        }
        let version: f64 = cursor.text("a version")?;
        if !((2.0..3.0).contains(&version) || version == 4.1) {
            return Err(cursor
                .error(format!("Gmsh format {version} cannot be read"))
                .note("save the mesh in format 4.1 or 2.2: gmsh -format msh41"));
        }
        let binary = cursor.text::<u8>("0 for text or 1 for binary")? == 1;
        if cursor.text::<u8>("the size of a number")? != 8 && binary {
            return Err(cursor.error("this binary mesh has 4-byte numbers").note("save it as text"));
        }
        if binary {
            cursor.rest_of_line();
            cursor.binary = true;
            cursor.big_endian = cursor.int("the number 1")? != 1;
        }
        cursor.expect("$EndMeshFormat")?;
        Ok(version == 4.1)
    }

    fn physical_names(&mut self) -> Result<()> {
        for _ in 0..self.cursor.text::<u64>("the number of names")? {
            let key = (self.cursor.text("a dimension")?, self.cursor.text("a group's number")?);
            let name = String::from_utf8_lossy(self.cursor.rest_of_line());
            self.collector.name_group(key, name.trim_matches('"'));
        }
        Ok(())
    }

    fn entities(&mut self) -> Result<()> {
        let cursor = &mut self.cursor;
        let counts: Vec<u64> = (0..4).map(|_| cursor.size("a count of entities")).collect::<Result<_>>()?;
        let tags = |cursor: &mut Cursor| -> Result<Vec<i64>> {
            (0..cursor.size("a count of tags")?).map(|_| cursor.int("a tag").map(i64::saturating_abs)).collect()
        };
        for (dimension, count) in (0..).zip(counts) {
            for _ in 0..count {
                let tag = cursor.int("an entity's tag")?;
                // A position or a bounding box, which may be infinite for an entity with no mesh.
                for _ in 0..if dimension == 0 { 3 } else { 6 } {
                    if cursor.binary {
                        cursor.size("a coordinate").map(drop)?
                    } else {
                        cursor.text::<f64>("a coordinate").map(drop)?
                    }
                }
                self.entity_groups.insert((dimension, tag), tags(cursor)?);
                if dimension > 0 {
                    tags(cursor)?;
                }
            }
        }
        Ok(())
    }

    /// The number of blocks, from the head of a version 4 section.
    fn block_count(&mut self) -> Result<u64> {
        let blocks = self.cursor.size("a count of blocks")?;
        (0..3).try_for_each(|_| self.cursor.size("a count or a tag").map(drop))?;
        Ok(blocks)
    }

    fn node_blocks(&mut self) -> Result<()> {
        for _ in 0..self.block_count()? {
            let cursor = &mut self.cursor;
            let (dimension, _) = (cursor.int("a dimension")?, cursor.int("an entity's tag")?);
            let parameters = if cursor.int("0 or 1")? == 1 { dimension.clamp(0, 3) } else { 0 };
            let numbers: Vec<u64> =
                (0..cursor.size("a count of nodes")?).map(|_| cursor.size("a node's number")).collect::<Result<_>>()?;
            for number in numbers {
                let position = cursor.record(|cursor| {
                    let position = cursor.position()?;
                    (0..parameters).try_for_each(|_| cursor.coordinate().map(drop)).map(|()| position)
                })?;
                self.collector.add_node(number, position);
            }
        }
        Ok(())
    }

    fn element_blocks(&mut self) -> Result<()> {
        for _ in 0..self.block_count()? {
            let cursor = &mut self.cursor;
            let entity = (cursor.int("a dimension")?, cursor.int("an entity's tag")?);
            let kind = element_type(cursor)?;
            let groups = self.entity_groups.get(&entity).map_or(&[][..], Vec::as_slice);
            for _ in 0..cursor.size("a count of elements")? {
                let (label, nodes) = cursor.record(|cursor| {
                    let label = cursor.size("an element's number")?;
                    Ok((label, (0..kind.nodes).map(|_| cursor.size("a node's number")).collect::<Result<_>>()?))
                })?;
                self.collector.add_element(kind, label, nodes, groups);
            }
        }
        Ok(())
    }

    /// A version 2 section's count, which is text even in a binary file.
    fn list_length(&mut self, what: &str) -> Result<u64> {
        let count = self.cursor.text(what)?;
        self.cursor.rest_of_line();
        Ok(count)
    }

    /// A node that `is_parametric` goes on with its entity, and its place on that if it is a curve or a surface.
    fn node_list(&mut self, is_parametric: bool) -> Result<()> {
        for _ in 0..self.list_length("the number of nodes")? {
            let (number, position) = self.cursor.record(|cursor| {
                let node = (cursor.int("a node's number")?, cursor.position()?);
                if is_parametric {
                    let dimension = cursor.int("a dimension")?;
                    cursor.int("an entity's tag")?;
                    for _ in 0..if dimension < 3 { dimension } else { 0 } {
                        cursor.coordinate()?;
                    }
                }
                Ok(node)
            })?;
            self.collector.add_node(number as u64, position);
        }
        Ok(())
    }

    fn element_list(&mut self) -> Result<()> {
        // A binary file states the type and the number of tags once for a run of elements.
        let (mut run, mut left_in_run) = (None, 0);
        for _ in 0..self.list_length("the number of elements")? {
            let cursor = &mut self.cursor;
            if cursor.binary && left_in_run <= 0 {
                let kind = element_type(cursor)?;
                left_in_run = cursor.int("a count of elements")?;
                run = Some((kind, cursor.int("a count of tags")?));
            }
            left_in_run -= 1;
            let (kind, label, tags, nodes) = cursor.record(|cursor| {
                let label = cursor.int("an element's number")?;
                let (kind, tag_count) = match run {
                    Some(run) => run,
                    None => (element_type(cursor)?, cursor.int("a count of tags")?),
                };
                let tags: Vec<i64> = (0..tag_count).map(|_| cursor.int("a tag")).collect::<Result<_>>()?;
                let nodes = (0..kind.nodes).map(|_| cursor.int("a node's number").map(|number| number as u64));
                Ok((kind, label, tags, nodes.collect::<Result<_>>()?))
            })?;
            // The first tag is the physical group, and 0 is none.
            let group = tags.first().map(|tag| tag.saturating_abs()).filter(|&tag| tag != 0);
            self.collector.add_element(kind, label as u64, nodes, group.as_slice());
        }
        Ok(())
    }
}

fn element_type(cursor: &mut Cursor) -> Result<ElementType> {
    let code = cursor.int("an element type")?;
    ElementType::from_code(code).ok_or_else(|| {
        cursor
            .error(format!("Gmsh elements of type {code} cannot be used: they are solids, or above second order"))
            .note("make a plane mesh of first or second order: gmsh -2 -order 2")
    })
}
