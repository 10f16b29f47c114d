//! A legacy `.vtk` file, restated for vtkio with only the sections that a mesh needs, under the type names it knows.

use vtkio::model::Vtk;

use super::{Checked, damaged, unsupported_data_set};

/// The names that files give a type, of which vtkio knows the first, and the bytes of a value.
const TYPES: [(&[&str], usize); 9] = [
    (&["char", "signed_char", "vtktypeint8"], 1),
    (&["unsigned_char", "vtktypeuint8"], 1),
    // vtkio has no unsigned short. No region has a number so high that it matters.
    (&["short", "unsigned_short", "vtktypeint16", "vtktypeuint16"], 2),
    (&["int", "vtkidtype", "vtktypeint32"], 4),
    (&["unsigned_int", "vtktypeuint32"], 4),
    (&["long", "vtktypeint64"], 8),
    (&["unsigned_long", "vtktypeuint64"], 8),
    (&["float", "vtktypefloat32"], 4),
    (&["double", "vtktypefloat64"], 8),
];

pub(super) fn parse(bytes: &[u8]) -> Checked<Vtk> {
    let mut restater = Restater { rest: bytes, is_binary: false, tuples: None, components: 0, restated: Vec::new() };
    restater.header()?;
    while let Some(heading) = restater.heading() {
        restater.section(&heading)?;
    }
    Vtk::parse_legacy_be(&restater.restated[..])
        .map_err(|_| damaged("a section is missing, or holds something other than the numbers that it announces"))
}

/// The words of a line that starts a section or an array.
struct Heading(Vec<String>);

impl Heading {
    fn word(&self, index: usize) -> &str {
        self.0.get(index).map_or("", String::as_str)
    }

    fn keyword(&self) -> String {
        self.word(0).to_ascii_uppercase()
    }

    fn count(&self, index: usize) -> Checked<usize> {
        let count: u32 = self.word(index).parse().map_err(|_| damaged(format!("{} lacks a count", self.quote())))?;
        Ok(count as usize)
    }

    fn quote(&self) -> String {
        format!("\"{}\"", self.0.join(" ").chars().take(40).flat_map(char::escape_debug).collect::<String>())
    }
}

/// A type under vtkio's name for it, and some values as the file has them.
struct Values<'a> {
    kind: &'static str,
    bytes: &'a [u8],
}

struct Restater<'a> {
    rest: &'a [u8],
    is_binary: bool,
    /// How many points or cells the present arrays are for. Arrays before any such count are of the whole data set.
    tuples: Option<usize>,
    /// Of the last array.
    components: usize,
    restated: Vec<u8>,
}

impl<'a> Restater<'a> {
    fn line(&mut self) -> &'a [u8] {
        let length = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |end| end + 1);
        self.rest.split_off(..length).unwrap_or_default()
    }

    fn starts_with(&self, keyword: &str) -> bool {
        self.rest
            .trim_ascii_start()
            .get(..keyword.len())
            .is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
    }

    /// The next line that is neither blank nor in a block of metadata.
    fn heading(&mut self) -> Option<Heading> {
        if self.starts_with("METADATA") {
            self.skip_metadata();
        }
        self.rest = self.rest.trim_ascii_start();
        let words: Vec<String> =
            String::from_utf8_lossy(self.line()).split_ascii_whitespace().map(str::to_owned).collect();
        (!words.is_empty()).then_some(Heading(words))
    }

    /// It ends at a blank line, other than one that stands for a component with no name.
    fn skip_metadata(&mut self) {
        self.rest = self.rest.trim_ascii_start();
        let mut names_to_come = 0;
        while !self.rest.is_empty() {
            match self.line().trim_ascii() {
                _ if names_to_come > 0 => names_to_come -= 1,
                b"COMPONENT_NAMES" => names_to_come = self.components,
                b"" => return,
                _ => {}
            }
        }
    }

    fn next_heading(&mut self) -> Checked<Heading> {
        self.heading().ok_or_else(|| damaged("it ends in the middle"))
    }

    fn write(&mut self, heading: &str, values: &[u8]) {
        self.restated.extend([heading.as_bytes(), b"\n", values, b"\n"].concat());
    }

    fn header(&mut self) -> Checked<()> {
        let _version_and_title = [self.line(), self.line()];
        let encoding = self.next_heading()?.keyword();
        let data_set = self.next_heading()?;
        if !["ASCII", "BINARY"].contains(&encoding.as_str()) || data_set.keyword() != "DATASET" {
            return Err(damaged("it does not start as a VTK file does"));
        }
        let kind = data_set.word(1).to_ascii_uppercase();
        if kind != "UNSTRUCTURED_GRID" && kind != "POLYDATA" {
            return Err(unsupported_data_set(&kind));
        }
        self.is_binary = encoding == "BINARY";
        self.write(&format!("# vtk DataFile Version 5.1\nmesh\n{encoding}\nDATASET {kind}"), &[]);
        Ok(())
    }

    fn section(&mut self, heading: &Heading) -> Checked<()> {
        let (keyword, name) = (heading.keyword(), heading.word(1));
        let tuples = self.tuples.unwrap_or(0);
        let colour = if self.is_binary { "unsigned_char" } else { "float" };
        let (components, kind) = match keyword.as_str() {
            "POINTS" => return self.points(heading),
            "CELLS" | "VERTICES" | "LINES" | "POLYGONS" | "TRIANGLE_STRIPS" => return self.cells(heading),
            "CELL_TYPES" => {
                let types = self.numbers(heading, heading.count(1)?, "int")?;
                self.write(&format!("CELL_TYPES {name}"), types.bytes);
                return Ok(());
            }
            "POINT_DATA" | "CELL_DATA" => {
                self.tuples = Some(heading.count(1)?);
                self.write(&format!("{keyword} {name}"), &[]);
                return Ok(());
            }
            "FIELD" => return (0..heading.count(2)?).try_for_each(|_| self.field_array()),
            "LOOKUP_TABLE" => return self.numbers(heading, 4 * heading.count(2)?, colour).map(drop),
            "COLOR_SCALARS" => return self.numbers(heading, heading.count(2)? * tuples, colour).map(drop),
            "SCALARS" => {
                if self.starts_with("LOOKUP_TABLE") {
                    self.next_heading()?;
                }
                (heading.count(3).unwrap_or(1), heading.word(2))
            }
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => (1, heading.word(2)),
            "TEXTURE_COORDINATES" => (heading.count(2)?, heading.word(3)),
            "VECTORS" | "NORMALS" => (3, heading.word(2)),
            "TENSORS6" => (6, heading.word(2)),
            "TENSORS" => (9, heading.word(2)),
            _ => return Err(damaged(format!("{} stands where a section should start", heading.quote()))),
        };
        self.array(heading, name, [components, tuples], kind)
    }

    fn points(&mut self, heading: &Heading) -> Checked<()> {
        self.components = 3;
        let count = heading.count(1)?;
        let coordinates = self.numbers(heading, 3 * count, heading.word(2))?;
        // As text, numbers of any type can be read in double precision.
        let kind = if self.is_binary { coordinates.kind } else { "double" };
        self.write(&format!("POINTS {count} {kind}"), coordinates.bytes);
        Ok(())
    }

    fn cells(&mut self, heading: &Heading) -> Checked<()> {
        let counts = [heading.count(1)?, heading.count(2)?];
        let restated = format!("{} {} {}", heading.keyword(), counts[0], counts[1]);
        if !self.starts_with("OFFSETS") {
            let lists = self.numbers(heading, counts[1], "int")?;
            self.write(&restated, lists.bytes);
            return Ok(());
        }
        self.write(&restated, &[]);
        for count in counts {
            let heading = self.next_heading()?;
            let indices = self.numbers(&heading, count, heading.word(1))?;
            // vtkio takes only 64 bits here.
            let widened: Vec<u8> = match self.is_binary && indices.kind == "int" {
                true => indices.bytes.chunks(4).flat_map(|index| [&[0; 4], index].concat()).collect(),
                false => indices.bytes.to_vec(),
            };
            self.write(&format!("{} vtktypeint64", heading.keyword()), &widened);
        }
        Ok(())
    }

    fn field_array(&mut self) -> Checked<()> {
        let heading = self.next_heading()?;
        if heading.word(0) == "NULL_ARRAY" {
            return Ok(());
        }
        self.array(&heading, heading.word(0), [heading.count(1)?, heading.count(2)?], heading.word(3))
    }

    /// Passes over an array, and keeps it if it could mark regions or boundaries.
    fn array(&mut self, heading: &Heading, name: &str, [components, tuples]: [usize; 2], kind: &str) -> Checked<()> {
        self.components = components;
        let count = components.saturating_mul(tuples);
        match kind.to_ascii_lowercase().as_str() {
            "string" | "utf8_string" => return (0..count).try_for_each(|_| self.skip_string(heading)),
            "bit" if self.is_binary => return self.bytes(heading, count.div_ceil(8)).map(drop),
            "bit" => return self.words(heading, count).map(drop),
            _ => {}
        }
        let values = self.numbers(heading, count, kind)?;
        // vtkio reads neither "nan" nor "inf".
        let is_finite = self.is_binary || !values.bytes.iter().any(|byte| byte.eq_ignore_ascii_case(&b'n'));
        if components == 1 && self.tuples == Some(tuples) && is_finite {
            self.write(&format!("SCALARS {name} {} 1\nLOOKUP_TABLE default", values.kind), values.bytes);
        }
        Ok(())
    }

    fn skip_string(&mut self, heading: &Heading) -> Checked<()> {
        let first = *self.rest.first().ok_or_else(|| damaged("it ends in the middle"))?;
        if !self.is_binary {
            self.line();
            return Ok(());
        }
        // The two highest bits of a string's length say whether that takes 8, 4, 2 or 1 bytes.
        let prefix = self.bytes(heading, 8 >> (first >> 6))?;
        let length = prefix[1..].iter().fold(u64::from(first & 0x3f), |length, &byte| length << 8 | u64::from(byte));
        self.bytes(heading, length as usize).map(drop)
    }

    fn numbers(&mut self, heading: &Heading, count: usize, kind: &str) -> Checked<Values<'a>> {
        let known = TYPES.iter().find(|(names, _)| names.iter().any(|name| name.eq_ignore_ascii_case(kind)));
        let (names, size) = known.ok_or_else(|| damaged(format!("{} has no known type", heading.quote())))?;
        let bytes =
            if self.is_binary { self.bytes(heading, count.saturating_mul(*size)) } else { self.words(heading, count) };
        Ok(Values { kind: names[0], bytes: bytes? })
    }

    fn bytes(&mut self, heading: &Heading, count: usize) -> Checked<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| damaged(format!("it ends in the middle of {}", heading.quote())))
    }

    fn words(&mut self, heading: &Heading, count: usize) -> Checked<&'a [u8]> {
        let mut after = self.rest;
        for _ in 0..count {
            after = after.trim_ascii_start();
            let length = after.iter().position(u8::is_ascii_whitespace).unwrap_or(after.len());
            if length == 0 {
                return Err(damaged(format!("it ends in the middle of {}", heading.quote())));
            }
            after = &after[length..];
        }
        self.bytes(heading, self.rest.len() - after.len())
    }
}
