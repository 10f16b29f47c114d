//! A run's frames as VTK's XML files, and the index of a series of such files.
//!
//! Arrays are inline base64, which keeps a file well-formed XML. In single precision they are compressed too. The
//! files are written here and not by vtkio, which takes several times as long, cannot name a tensor's components, and
//! would encode the unchanging grid again for each frame.

use std::io::{self, Write};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use bytemuck::Pod;
use flate2::Compression;
use flate2::write::ZlibEncoder;

use crate::element::{Point, bounds};
use crate::error::Result;
use crate::mesh::Cell;
use crate::model::FramePrecision;
use crate::results::markup::escape;
use crate::results::readings::fields::PointArray;
use crate::results::store::files::write_whole;

const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

/// A grid keeps its points in double precision if it lies farther than this many times its size from the origin, as
/// it may in a survey's coordinates. Single would blur its thin walls.
const FARTHEST_SINGLE_GRID: f64 = 4.0;

/// The levels of zlib. A small model would wait on any but the quickest, and the grid is encoded only once.
const LEVEL_OF_VALUES: u32 = 1;
const LEVEL_OF_GRID: u32 = 3;

/// As base64, in VTK's blocks and with their header.
fn compressed(bytes: &[u8], level: u32) -> io::Result<String> {
    // There is one block, or none if it would be empty. The header has their count, the sizes of a whole one and
    // of the last, and then the size of each once compressed.
    let (mut header, mut block) = (vec![0, bytes.len() as u64, bytes.len() as u64], Vec::new());
    if !bytes.is_empty() {
        let mut encoder = ZlibEncoder::new(Vec::with_capacity(bytes.len()), Compression::new(level));
        encoder.write_all(bytes)?;
        block = encoder.finish()?;
        header[0] = 1;
        header.push(block.len() as u64);
    }
    let mut text = STANDARD.encode(bytemuck::cast_slice::<u64, u8>(&header));
    STANDARD.encode_string(block, &mut text);
    Ok(text)
}

/// Writes the arrays of one file.
struct ArrayWriter<'a> {
    out: &'a mut dyn Write,
    /// `None` leaves them as they are.
    compression_level: Option<u32>,
}

impl ArrayWriter<'_> {
    fn write<T: Pod>(&mut self, kind: &str, name: &str, components: usize, values: &[T]) -> io::Result<()> {
        let out = &mut *self.out;
        write!(out, "<DataArray type=\"{kind}\" Name=\"{}\" NumberOfComponents=\"{components}\"", escape(name))?;
        let names: &[&str] = match components {
            3 => &["X", "Y", "Z"],
            6 => &["XX", "YY", "ZZ", "XY", "YZ", "XZ"],
            _ => &[],
        };
        names.iter().enumerate().try_for_each(|(index, name)| write!(out, " ComponentName{index}=\"{name}\""))?;
        writeln!(out, " format=\"binary\">")?;
        let bytes: &[u8] = bytemuck::cast_slice(values);
        if let Some(level) = self.compression_level {
            out.write_all(compressed(bytes, level)?.as_bytes())?;
        } else {
            let mut encoder = EncoderWriter::new(&mut *out, &STANDARD);
            encoder.write_all(&(bytes.len() as u64).to_ne_bytes())?;
            encoder.write_all(bytes)?;
            encoder.finish()?;
        }
        writeln!(out, "\n</DataArray>")
    }

    fn write_reals(
        &mut self,
        precision: FramePrecision,
        name: &str,
        components: usize,
        values: &[f64],
    ) -> io::Result<()> {
        match precision {
            FramePrecision::Double => self.write("Float64", name, components, values),
            FramePrecision::Single => {
                let rounded: Vec<f32> = values.iter().map(|&value| value as f32).collect();
                self.write("Float32", name, components, &rounded)
            }
        }
    }
}

/// Points, cells and the cells' labels, already encoded.
pub(crate) struct Grid {
    encoded: Vec<u8>,
    precision: FramePrecision,
}

impl Grid {
    /// `labels` are arrays of one whole number for each cell.
    pub fn new(points: &[Point], cells: &[Cell], labels: &[(&str, Vec<i64>)], precision: FramePrecision) -> Grid {
        let [low, high] = bounds(points.iter().copied());
        let size = (high[0] - low[0]).max(high[1] - low[1]);
        let is_far = low.iter().chain(&high).any(|coordinate| coordinate.abs() > FARTHEST_SINGLE_GRID * size);
        let coordinates: Vec<f64> = points.iter().flat_map(|&[x, y]| [x, y, 0.0]).collect();
        let connectivity: Vec<i32> = cells.iter().flat_map(|cell| cell.iter()).map(|&point| point as i32).collect();
        let ends = cells.iter().scan(0, |end, cell| {
            *end += cell.len() as i32;
            Some(*end)
        });
        let types: Vec<u8> = cells.iter().map(|cell| cell.shape.type_codes().vtk).collect();
        let encode = |mut writer: ArrayWriter| -> io::Result<()> {
            let counts = format!("NumberOfPoints=\"{}\" NumberOfCells=\"{}\"", points.len(), cells.len());
            writeln!(writer.out, "<Piece {counts}>\n<Points>")?;
            writer.write_reals(if is_far { FramePrecision::Double } else { precision }, "Points", 3, &coordinates)?;
            writeln!(writer.out, "</Points>\n<Cells>")?;
            writer.write("Int32", "connectivity", 1, &connectivity)?;
            writer.write("Int32", "offsets", 1, &ends.collect::<Vec<_>>())?;
            writer.write("UInt8", "types", 1, &types)?;
            writeln!(writer.out, "</Cells>\n<CellData>")?;
            labels.iter().try_for_each(|(name, values)| writer.write("Int64", name, 1, values))?;
            writeln!(writer.out, "</CellData>")
        };
        let mut encoded = Vec::new();
        encode(ArrayWriter {
            out: &mut encoded,
            compression_level: (precision == FramePrecision::Single).then_some(LEVEL_OF_GRID),
        })
        .expect("writing to memory cannot fail");
        Grid { encoded, precision }
    }

    /// Writes a `.vtu` file. The first vector and the first tensor are the ones that ParaView's filters pick.
    pub fn write(&self, path: &Path, arrays: &[PointArray]) -> Result<()> {
        let is_compressed = self.precision == FramePrecision::Single;
        let compressor = if is_compressed { " compressor=\"vtkZLibDataCompressor\"" } else { "" };
        write_whole(path, |out| {
            writeln!(out, "<?xml version=\"1.0\"?>")?;
            writeln!(
                out,
                "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"{BYTE_ORDER}\" header_type=\"UInt64\"{compressor}>\n<UnstructuredGrid>"
            )?;
            out.write_all(&self.encoded)?;
            write!(out, "<PointData")?;
            for (role, components) in [("Vectors", 3), ("Tensors", 6)] {
                let first = arrays.iter().find(|array| array.components == components);
                first.map_or(Ok(()), |array| write!(out, " {role}=\"{}\"", escape(&array.name)))?;
            }
            writeln!(out, ">")?;
            let mut writer = ArrayWriter { out, compression_level: is_compressed.then_some(LEVEL_OF_VALUES) };
            for PointArray { name, components, values } in arrays {
                writer.write_reals(self.precision, name, *components, values)?;
            }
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
