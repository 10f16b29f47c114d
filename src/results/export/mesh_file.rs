//! A mesh on its own, as Gmsh's MSH 2.2 or as either of VTK's formats.

use std::io::{self, Write};
use std::path::Path;

use super::grid_file::GridFile;
use crate::error::{Error, Result};
use crate::mesh::{LABEL_ARRAY, Mesh, REGION_ARRAY};
use crate::results::store::files::{create_folder, write_whole};

/// The file's extension chooses the format.
pub(crate) fn write_mesh(path: &Path, mesh: &Mesh) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let write: fn(&Path, &Mesh) -> Result<()> = match extension.as_str() {
        "msh" => |path, mesh| write_whole(path, |out| write_gmsh(out, mesh)),
        "vtu" => |path, mesh| with_groups(mesh).write_xml(path),
        "vtk" => |path, mesh| with_groups(mesh).write_legacy(path),
        _ => {
            return Err(Error::input(format!("cannot tell which format {} should have", path.display()))
                .note("end its name in .msh or .vtu, in .vtk for the legacy format, or in .svg for a picture"));
        }
    };
    create_folder(path.parent().unwrap_or(Path::new("")))?;
    // Whatever reads the file gives it these again.
    let mut mesh = mesh.clone();
    mesh.regions.retain(|region| !region.is_implied);
    mesh.boundaries.retain(|boundary| !boundary.is_implied);
    write(path, &mesh)
}

/// 1 at each of `members`, and 0 elsewhere.
fn mask(length: usize, members: &[usize]) -> Vec<f64> {
    let mut mask = vec![0.0; length];
    members.iter().for_each(|&member| mask[member] = 1.0);
    mask
}

/// The mesh with the arrays from which its regions and boundaries are read again.
fn with_groups(mesh: &Mesh) -> GridFile {
    let mut numbers = vec![-1i64; mesh.cells.len()];
    for (number, region) in (0..).zip(&mesh.regions) {
        region.cells.iter().for_each(|&cell| numbers[cell] = number);
    }
    let mut grid = GridFile::new(mesh);
    grid.add_cell_array(REGION_ARRAY, numbers);
    grid.add_cell_array(LABEL_ARRAY, mesh.labels.iter().map(|&label| label as i64).collect::<Vec<_>>());
    for region in mesh.regions.iter().filter(|region| ![REGION_ARRAY, LABEL_ARRAY].contains(&region.name.as_str())) {
        grid.add_cell_array(&region.name, mask(mesh.cells.len(), &region.cells));
    }
    for boundary in &mesh.boundaries {
        grid.add_point_array(&boundary.name, mask(mesh.nodes.len(), &mesh.boundary_nodes(boundary)));
    }
    grid
}

fn write_gmsh(out: &mut impl Write, mesh: &Mesh) -> io::Result<()> {
    const POINT: u8 = 15;
    const LINE: u8 = 8;
    // Each element's number if it has one, its group's tag, its type and its nodes. A group's tag is its place, from 1.
    let mut groups: Vec<(u8, &str)> = mesh.regions.iter().map(|region| (2, region.name.as_str())).collect();
    let mut elements: Vec<(Option<u64>, usize, u8, Vec<usize>)> = Vec::new();
    for (cell, nodes) in mesh.cells.iter().enumerate() {
        let mut tags = (1..)
            .zip(&mesh.regions)
            .filter(|(_, region)| region.cells.binary_search(&cell).is_ok())
            .map(|(tag, _)| tag);
        elements.push((
            Some(mesh.labels[cell]),
            tags.next().unwrap_or(0),
            nodes.shape.type_codes().gmsh,
            nodes.to_vec(),
        ));
        elements.extend(tags.map(|tag| (None, tag, nodes.shape.type_codes().gmsh, nodes.to_vec())));
    }
    for boundary in &mesh.boundaries {
        let lines: Vec<Vec<usize>> = boundary.sides.iter().map(|&side| mesh.side_nodes(side).to_vec()).collect();
        let points = boundary.points.iter().map(|&node| vec![node]).collect();
        for (dimension, kind, members) in
            [(1, LINE, lines), (0, POINT, points)].into_iter().filter(|group| !group.2.is_empty())
        {
            groups.push((dimension, &boundary.name));
            elements.extend(members.into_iter().map(|nodes| (None, groups.len(), kind, nodes)));
        }
    }
    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}", groups.len())?;
    (1..).zip(&groups).try_for_each(|(tag, (dimension, name))| writeln!(out, "{dimension} {tag} \"{name}\""))?;
    writeln!(out, "$EndPhysicalNames\n$Nodes\n{}", mesh.nodes.len())?;
    (1..).zip(&mesh.nodes).try_for_each(|(number, [x, y])| writeln!(out, "{number} {x:?} {y:?} 0"))?;
    writeln!(out, "$EndNodes\n$Elements\n{}", elements.len())?;
    let mut spare = mesh.labels.iter().copied().max().unwrap_or(0);
    for (number, tag, kind, nodes) in elements {
        spare = spare.saturating_add(u64::from(number.is_none()));
        write!(out, "{} {kind} 2 {tag} {}", number.unwrap_or(spare), if tag == 0 { groups.len() + 1 } else { tag })?;
        nodes.iter().try_for_each(|node| write!(out, " {}", node + 1))?;
        writeln!(out)?;
    }
    writeln!(out, "$EndElements")
}
