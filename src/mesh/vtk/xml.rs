//! A `.vtu` or `.vtp` file, restated for vtkio with every array checked and inline.

use quick_xml::events::{BytesStart, BytesText, Event};
use quick_xml::{Reader, Writer};
use vtkio::model::{Attribute, DataSet, Piece, Vtk};

use super::payload::{Layout, Stored};
use super::{Checked, Fault, damaged, unsupported_data_set};

pub(super) fn parse(bytes: &[u8]) -> Checked<Vtk> {
    let (markup, appended) = split_appended(bytes)?;
    let mut restater = Restater {
        reader: Reader::from_reader(markup),
        writer: Writer::new(Vec::new()),
        appended,
        layout: Layout::default(),
        open: Vec::new(),
        has_points: false,
        attributes: Vec::new(),
    };
    restater.restate()?;
    let file = Vtk::parse_xml(&restater.writer.into_inner()[..]).map_err(damaged)?;
    let decoded = attribute_names(&file);
    match restater.attributes.iter().find(|name| !decoded.contains(&name.as_str())) {
        Some(name) => Err(damaged(format!("its array \"{name}\" cannot be decoded, or has the wrong length"))),
        None => Ok(file),
    }
}

/// The names of the point and cell arrays that vtkio has decoded.
fn attribute_names(file: &Vtk) -> Vec<&str> {
    fn inline<P>(pieces: &[Piece<P>]) -> impl Iterator<Item = &P> {
        pieces.iter().filter_map(|piece| if let Piece::Inline(piece) = piece { Some(&**piece) } else { None })
    }
    let attributes = match &file.data {
        DataSet::UnstructuredGrid { pieces, .. } => inline(pieces).map(|piece| &piece.data).collect(),
        DataSet::PolyData { pieces, .. } => inline(pieces).map(|piece| &piece.data).collect(),
        _ => Vec::new(),
    };
    attributes.into_iter().flat_map(|data| data.point.iter().chain(&data.cell)).map(Attribute::name).collect()
}

fn find(bytes: &[u8], wanted: &[u8]) -> Option<usize> {
    bytes.windows(wanted.len()).position(|window| window == wanted)
}

/// The markup, and the appended data, which is not XML if it is raw.
fn split_appended(bytes: &[u8]) -> Checked<(&[u8], Stored<'_>)> {
    let Some(start) = find(bytes, b"<AppendedData") else { return Ok((bytes, Stored::Raw(&[]))) };
    let (markup, rest) = bytes.split_at(start);
    let underscore = find(rest, b"_").ok_or_else(|| damaged("its appended data is missing"))?;
    let data = &rest[underscore + 1..];
    let is_base64 = find(&rest[..underscore], b"base64").is_some();
    Ok((markup, if is_base64 { Stored::Base64(data) } else { Stored::Raw(data) }))
}

/// The value of one of a tag's attributes; empty if it has none.
fn value(tag: &BytesStart, name: &str) -> Checked<String> {
    let Some(attribute) = tag.try_get_attribute(name).map_err(damaged)? else { return Ok(String::new()) };
    Ok(attribute.unescape_value().map_err(damaged)?.into_owned())
}

struct Restater<'a> {
    reader: Reader<&'a [u8]>,
    writer: Writer<Vec<u8>>,
    appended: Stored<'a>,
    layout: Layout,
    /// The elements that have been started and not ended.
    open: Vec<BytesStart<'a>>,
    /// Whether the present piece has its points.
    has_points: bool,
    /// The names of the point and cell arrays that were kept.
    attributes: Vec<String>,
}

impl<'a> Restater<'a> {
    fn restate(&mut self) -> Checked<()> {
        self.reader.config_mut().expand_empty_elements = true;
        loop {
            match self.reader.read_event().map_err(damaged)? {
                Event::Start(tag) => self.start(tag)?,
                Event::End(_) => self.end()?,
                // Only the root may be open, if the appended data has been cut off from it.
                Event::Eof if self.open.len() > 1 => return Err(damaged("it ends in the middle")),
                Event::Eof => return self.end(),
                _ => {}
            }
        }
    }

    fn write(&mut self, event: Event) -> Checked<()> {
        self.writer.write_event(event).map_err(damaged)
    }

    fn skip(&mut self, tag: &BytesStart) -> Checked<()> {
        self.reader.read_to_end(tag.name()).map(drop).map_err(damaged)
    }

    fn start(&mut self, mut tag: BytesStart<'a>) -> Checked<()> {
        match tag.name().as_ref() {
            b"VTKFile" => tag = self.root(&tag)?,
            b"DataArray" => return self.array(&tag),
            b"Piece" => self.has_points = false,
            b"UnstructuredGrid" | b"PolyData" | b"PointData" | b"CellData" | b"Points" | b"Cells" => {}
            b"Verts" | b"Lines" | b"Polys" | b"Strips" => {}
            _ => return self.skip(&tag),
        }
        self.write(Event::Start(tag.borrow()))?;
        self.open.push(tag);
        Ok(())
    }

    fn end(&mut self) -> Checked<()> {
        let Some(tag) = self.open.pop() else { return Ok(()) };
        if tag.name().as_ref() == b"Piece" && !self.has_points {
            return Err(damaged("it has no points"));
        }
        self.write(Event::End(tag.to_end()))
    }

    /// Reads to the end of an array, and gives its text without that of any element inside it.
    fn array_text(&mut self) -> Checked<String> {
        let mut text = String::new();
        loop {
            match self.reader.read_event().map_err(damaged)? {
                Event::Text(part) => text.push_str(&String::from_utf8_lossy(&part)),
                Event::Start(inner) => self.skip(&inner)?,
                Event::End(_) => return Ok(text),
                Event::Eof => return Err(damaged("it ends in the middle of an array")),
                _ => {}
            }
        }
    }

    fn array(&mut self, tag: &BytesStart) -> Checked<()> {
        let mut text = self.array_text()?;
        let (name, kind) = (value(tag, "Name")?, value(tag, "type")?);
        let components = Some(value(tag, "NumberOfComponents")?).filter(|text| !text.is_empty()).unwrap_or("1".into());
        let is_number = ["Int", "UInt", "Float"].iter().any(|start| kind.starts_with(start));
        match self.open.last().map_or(&[][..], |parent| parent.name().into_inner()) {
            b"Points" if components == "3" => self.has_points = true,
            b"Points" => return Err(damaged("its points have not three coordinates each")),
            b"PointData" | b"CellData" if is_number && components == "1" => self.attributes.push(name.clone()),
            _ if ["connectivity", "offsets", "types"].contains(&name.as_str()) && components == "1" => {}
            _ => return Ok(()),
        }
        let format = value(tag, "format")?;
        let is_ascii = format.eq_ignore_ascii_case("ascii");
        if !is_ascii {
            text.retain(|letter| !letter.is_ascii_whitespace());
            let stored = match format.as_str() {
                "appended" => value(tag, "offset")?.trim().parse().ok().and_then(|offset| self.appended.after(offset)),
                _ => Some(Stored::Base64(text.as_bytes())),
            };
            let inline = stored.and_then(|stored| self.layout.inline(stored));
            text = inline.ok_or_else(|| damaged(format!("its array \"{name}\" is not as long as it says")))?;
        }
        let format = if is_ascii || text.is_empty() { "ascii" } else { "binary" };
        let attributes = [("type", &*kind), ("Name", &name), ("NumberOfComponents", &components), ("format", format)];
        let tag = BytesStart::new("DataArray").with_attributes(attributes);
        self.write(Event::Start(tag.borrow()))?;
        self.write(Event::Text(BytesText::new(&text)))?;
        self.write(Event::End(tag.to_end()))
    }

    /// Notes how the arrays are stored, and gives the root with all that vtkio asks of it.
    fn root(&mut self, tag: &BytesStart) -> Checked<BytesStart<'a>> {
        let (kind, compressor) = (value(tag, "type")?, value(tag, "compressor")?);
        if kind != "UnstructuredGrid" && kind != "PolyData" {
            return Err(unsupported_data_set(&kind));
        }
        if !["", "vtkZLibDataCompressor", "vtkLZ4DataCompressor"].contains(&compressor.as_str()) {
            let cure = "save it with ZLib, or uncompressed";
            return Err(Fault::Unsupported(format!("arrays packed by {compressor}"), cure));
        }
        self.layout = Layout {
            has_wide_header: value(tag, "header_type")? == "UInt64",
            is_big_endian: value(tag, "byte_order")? == "BigEndian",
            is_compressed: !compressor.is_empty(),
        };
        let mut root = BytesStart::new("VTKFile").with_attributes([
            ("type", kind.as_str()),
            ("version", "1.0"),
            ("byte_order", if self.layout.is_big_endian { "BigEndian" } else { "LittleEndian" }),
            ("header_type", if self.layout.has_wide_header { "UInt64" } else { "UInt32" }),
        ]);
        if self.layout.is_compressed {
            root.push_attribute(("compressor", compressor.as_str()));
        }
        Ok(root)
    }
}
