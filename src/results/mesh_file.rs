//! A mesh on its own, as Gmsh's MSH 2.2 or as VTU.

use std::io::{self, Write};
use std::path::Path;

use super::folder::{create_folder, write_whole};
use super::vtk::{Grid, PointArray};
use crate::error::{Error, Result};
use crate::mesh::Mesh;

/// The file's extension chooses the format.
pub(crate) fn write_mesh(path: &Path, mesh: &Mesh) -> Result<()> {
    let extension = path.extension().map(|extension| extension.to_ascii_lowercase()).unwrap_or_default();
    if extension != "msh" && extension != "vtu" {
        return Err(Error::input(format!("cannot tell which format {} should have", path.display()))
            .note("end its name in .msh or .vtu"));
    }
    create_folder(path.parent().unwrap_or(Path::new("")))?;
    if extension == "msh" { write_whole(path, |out| write_gmsh(out, mesh)) } else { write_vtu(path, mesh) }
}

fn write_vtu(path: &Path, mesh: &Mesh) -> Result<()> {
    let mut regions = vec![-1; mesh.cells.len()];
    for (index, region) in (0..).zip(&mesh.regions) {
        region.cells.iter().for_each(|&cell| regions[cell] = index);
    }
    let boundaries = mesh.boundaries.iter().map(|boundary| {
        let mut array = PointArray::zeros(&boundary.name, 1, mesh.nodes.len());
        mesh.boundary_nodes(boundary).into_iter().for_each(|node| array.values[node] = 1.0);
        array
    });
    let labels = [("region", regions), ("element", mesh.labels.iter().map(|&label| label as i64).collect())];
    Grid::new(&mesh.nodes, &mesh.cells, &labels).write(path, &boundaries.collect::<Vec<_>>())
}

fn write_gmsh(out: &mut impl Write, mesh: &Mesh) -> io::Result<()> {
    const POINT: u8 = 15;
    const LINE: u8 = 8;
    const QUADRILATERAL: u8 = 16;
    // Each group's dimension and name, and the type and the nodes of its elements.
    let mut groups: Vec<(u8, &str, u8, Vec<Vec<usize>>)> = Vec::new();
    for region in &mesh.regions {
        groups.push((
            2,
            &region.name,
            QUADRILATERAL,
            region.cells.iter().map(|&cell| mesh.cells[cell].to_vec()).collect(),
        ));
    }
    for boundary in &mesh.boundaries {
        groups.push((
            1,
            &boundary.name,
            LINE,
            boundary.sides.iter().map(|&side| mesh.side_nodes(side).to_vec()).collect(),
        ));
        groups.push((0, &boundary.name, POINT, boundary.points.iter().map(|&node| vec![node]).collect()));
    }
    groups.retain(|group| !group.3.is_empty());
    let mut in_no_region = vec![true; mesh.cells.len()];
    mesh.regions.iter().flat_map(|region| &region.cells).for_each(|&cell| in_no_region[cell] = false);
    let bare: Vec<Vec<usize>> =
        mesh.cells.iter().zip(in_no_region).filter(|cell| cell.1).map(|cell| cell.0.to_vec()).collect();

    writeln!(out, "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}", groups.len())?;
    (1..).zip(&groups).try_for_each(|(tag, (dimension, name, ..))| writeln!(out, "{dimension} {tag} \"{name}\""))?;
    writeln!(out, "$EndPhysicalNames\n$Nodes\n{}", mesh.nodes.len())?;
    (1..).zip(&mesh.nodes).try_for_each(|(number, [x, y])| writeln!(out, "{number} {x:?} {y:?} 0"))?;
    writeln!(out, "$EndNodes\n$Elements\n{}", bare.len() + groups.iter().map(|group| group.3.len()).sum::<usize>())?;
    let tagged = (1..)
        .zip(&groups)
        .flat_map(|(tag, (_, _, kind, elements))| elements.iter().map(move |nodes| (*kind, tag, nodes)));
    for (number, (kind, tag, nodes)) in (1..).zip(tagged.chain(bare.iter().map(|nodes| (QUADRILATERAL, 0, nodes)))) {
        write!(out, "{number} {kind} 2 {tag} {}", if tag == 0 { groups.len() + 1 } else { tag })?;
        nodes.iter().try_for_each(|node| write!(out, " {}", node + 1))?;
        writeln!(out)?;
    }
    writeln!(out, "$EndElements")
}
