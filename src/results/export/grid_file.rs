//! A mesh and its arrays as one VTK file, in XML or in the legacy format, written with vtkio.

use std::io::Write;
use std::path::Path;

use num_traits::FromPrimitive;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use vtkio::model::{
    Attribute, Attributes, ByteOrder, CellType, Cells, DataArray, DataSet, ElementType, FieldArray, IOBuffer,
    UnstructuredGridPiece, Version, VertexNumbers, Vtk,
};

use crate::error::{Error, Result};
use crate::mesh::Mesh;
use crate::results::store::files::{write_text, write_whole};

/// What would end a name in a legacy file, or be taken for an escape.
const ESCAPED_IN_LEGACY: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'%');

#[derive(Clone)]
pub(super) struct GridFile {
    piece: UnstructuredGridPiece,
}

fn array(name: &str, elem: ElementType, data: IOBuffer) -> Attribute {
    // XML cannot hold a control character, even escaped.
    Attribute::DataArray(DataArray { name: name.replace(char::is_control, ""), elem, data })
}

/// Pairs of x and y, with the z that VTK wants.
fn in_space(pairs: &[[f64; 2]]) -> IOBuffer {
    IOBuffer::F64(pairs.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect())
}

impl GridFile {
    pub fn new(mesh: &Mesh) -> GridFile {
        let (mut connectivity, mut offsets, mut types) = (Vec::new(), Vec::new(), Vec::new());
        for cell in &mesh.cells {
            connectivity.extend(cell.iter().map(|&node| node as u64));
            offsets.push(connectivity.len() as u64);
            types.push(CellType::from_u8(cell.shape.type_codes().vtk).expect("each shape has one of VTK's types"));
        }
        let cells = Cells { cell_verts: VertexNumbers::XML { connectivity, offsets }, types };
        GridFile { piece: UnstructuredGridPiece { points: in_space(&mesh.nodes), cells, data: Attributes::new() } }
    }

    pub fn add_cell_array(&mut self, name: &str, values: impl Into<IOBuffer>) {
        self.piece.data.cell.push(array(name, ElementType::Generic(1), values.into()));
    }

    pub fn add_point_array(&mut self, name: &str, values: impl Into<IOBuffer>) {
        self.piece.data.point.push(array(name, ElementType::Generic(1), values.into()));
    }

    /// From x and y at each node in turn. The first such array is the one that ParaView's filters pick.
    pub fn add_point_vectors(&mut self, name: &str, nodal: &[f64]) {
        self.piece.data.point.push(array(name, ElementType::Vectors, in_space(nodal.as_chunks().0)));
    }

    fn into_vtk(self, version: Version) -> Vtk {
        let (title, data) = ("Groundshock".to_owned(), DataSet::inline(self.piece));
        Vtk { version, title, byte_order: ByteOrder::LittleEndian, data, file_path: None }
    }

    pub fn write_xml(self, path: &Path) -> Result<()> {
        // Into memory first, since vtkio does not notice a write that a file takes only part of.
        let mut bytes = b"<?xml version=\"1.0\"?>\n".to_vec();
        self.into_vtk(Version::new_xml(1, 0))
            .write_xml(&mut bytes)
            .map_err(|cause| Error::cannot_write(path, cause))?;
        write_whole(path, |file| file.write_all(&bytes))
    }

    /// As text of version 4.2, which every program that knows the format reads.
    pub fn write_legacy(mut self, path: &Path) -> Result<()> {
        let Attributes { point, cell } = self.piece.data;
        self.piece.data = Attributes { point: as_field(point), cell: as_field(cell) };
        let mut text = String::new();
        let outcome = self.into_vtk(Version::new_legacy(4, 2)).write_legacy_ascii(&mut text);
        outcome.map_err(|cause| Error::cannot_write(path, cause))?;
        write_text(path, &text)
    }
}

/// VTK's legacy reader takes all the arrays of a field, but only the first of any other kind.
fn as_field(attributes: Vec<Attribute>) -> Vec<Attribute> {
    let mut data_array = Vec::new();
    for attribute in attributes {
        if let Attribute::DataArray(array) = attribute {
            let name = utf8_percent_encode(&array.name, ESCAPED_IN_LEGACY).to_string();
            data_array.push(FieldArray { name, elem: array.num_comp() as u32, data: array.data });
        }
    }
    vec![Attribute::Field { name: "FieldData".to_owned(), data_array }]
}
