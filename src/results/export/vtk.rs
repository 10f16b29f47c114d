//! A run's frames as VTK's XML files, and the index of a series of such files.
//!
//! Arrays are inline base64, which keeps a file well-formed XML and is far quicker than compression. They are
//! written here and not by vtkio, which takes several times as long, cannot name a tensor's components, and would
//! encode the unchanging grid again for each frame.

use std::io::{self, Write};
use std::path::Path;

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;

use crate::element::Point;
use crate::error::Result;
use crate::mesh::Cell;
use crate::results::markup::escape;
use crate::results::readings::fields::PointArray;
use crate::results::store::files::write_whole;

const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

fn write_array<T: Pod>(out: &mut dyn Write, kind: &str, name: &str, components: usize, values: &[T]) -> io::Result<()> {
    write!(out, "<DataArray type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{components}\"", escape(name))?;
    let names: &[&str] = match components {
        3 => &["X", "Y", "Z"],
        6 => &["XX", "YY", "ZZ", "XY", "YZ", "XZ"],
        _ => &[],
    };
    names.iter().enumerate().try_for_each(|(index, name)| write!(out, " ComponentName{index}=\"{name}\""))?;
    writeln!(out, " format=\"binary\">")?;
    let (bytes, mut encoder): (&[u8], _) = (bytemuck::cast_slice(values), EncoderWriter::new(&mut *out, &STANDARD));
    encoder.write_all(&(bytes.len() as u64).to_ne_bytes())?;
    encoder.write_all(bytes)?;
    writeln!(encoder.finish()?, "\n</DataArray>")
}

/// Points, cells and the cells' labels, already encoded.
pub(crate) struct Grid(Vec<u8>);

impl Grid {
    /// `labels` are arrays of one whole number for each cell.
    pub fn new(points: &[Point], cells: &[Cell], labels: &[(&str, Vec<i64>)]) -> Grid {
        let encode = |out: &mut Vec<u8>| -> io::Result<()> {
            writeln!(out, "<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>", points.len(), cells.len())?;
            write_array(
                out,
                "Float64",
                "Points",
                3,
                &points.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect::<Vec<_>>(),
            )?;
            let ends = cells.iter().scan(0, |end, cell| {
                *end += cell.len() as i32;
                Some(*end)
            });
            let types: Vec<u8> = cells.iter().map(|cell| cell.shape.type_codes().vtk).collect();
            writeln!(out, "</Points>\n<Cells>")?;
            write_array(
                out,
                "Int32",
                "connectivity",
                1,
                &cells.iter().flat_map(|cell| cell.iter()).map(|&point| point as i32).collect::<Vec<_>>(),
            )?;
            write_array(out, "Int32", "offsets", 1, &ends.collect::<Vec<_>>())?;
            write_array(out, "UInt8", "types", 1, &types)?;
            writeln!(out, "</Cells>\n<CellData>")?;
            labels.iter().try_for_each(|(name, values)| write_array(out, "Int64", name, 1, values))?;
            writeln!(out, "</CellData>")
        };
        let mut bytes = Vec::new();
        encode(&mut bytes).expect("writing to memory cannot fail");
        Grid(bytes)
    }

    /// Writes a `.vtu` file. The first vector and the first tensor are the ones that ParaView's filters pick.
    pub fn write(&self, path: &Path, arrays: &[PointArray]) -> Result<()> {
        write_whole(path, |out| {
            writeln!(out, "<?xml version=\"1.0\"?>")?;
            writeln!(
                out,
                "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{BYTE_ORDER}\" header_type=\"UInt64\">\n<UnstructuredGrid>"
            )?;
            out.write_all(&self.0)?;
            write!(out, "<PointData")?;
            for (role, components) in [("Vectors", 3), ("Tensors", 6)] {
                let first = arrays.iter().find(|array| array.components == components);
                first.map_or(Ok(()), |array| write!(out, " {role}=\"{}\"", escape(&array.name)))?;
            }
            writeln!(out, ">")?;
            arrays
                .iter()
                .try_for_each(|array| write_array(out, "Float64", &array.name, array.components, &array.values))?;
            writeln!(out, "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>")
        })
    }
}

/// Writes a `.pvd` file from pairs of a time and a file name.
pub(crate) fn write_index(path: &Path, entries: impl IntoIterator<Item = (f64, String)>) -> Result<()> {
    write_whole(path, |out| {
        writeln!(
            out,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\" byte_order=\"{BYTE_ORDER}\">\n<Collection>"
        )?;
        for (time, file) in entries {
            writeln!(
                out,
                "<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>",
                ryu::Buffer::new().format(time),
                escape(&file)
            )?;
        }
        writeln!(out, "</Collection>\n</VTKFile>")
    })
}
