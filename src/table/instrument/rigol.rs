//! Rigol's oscilloscopes. The first column counts the samples:
//!
//! ```text
//! X,CH1,CH2,Start,Increment,
//! Sequence,Volt,Volt,-3.5e-03,5.0e-06
//! ```

use super::{Header, Recognised, setting};
use crate::table::{Heading, Row};

pub(super) fn read(head: &[Row]) -> Option<Recognised> {
    let column_of = |row: &Row, name: &str| row.cells.iter().position(|cell| cell.eq_ignore_ascii_case(name));
    let index = head.iter().position(|row| column_of(row, "Increment").is_some())?;
    let (names, units) = (&head[index], head.get(index + 1)?);
    let (start, increment) = (column_of(names, "Start")?, column_of(names, "Increment")?);
    if increment != start + 1 || setting(units.cell(0)).is_some() {
        return None;
    }
    let header = Header {
        intervals: vec![Some(setting(units.cell(increment))?)],
        starts: vec![Some(setting(units.cell(start))?)],
        counts_samples: units.cell(0).eq_ignore_ascii_case("Sequence"),
        ..Header::of("Rigol")
    };
    let heading = |column: usize| match column {
        0 if header.counts_samples => Heading::of_time(names.cell(0), ""),
        _ => Heading::under_header(names.cell(column), units.cell(column)),
    };
    Some(Recognised { headings: (0..start).map(heading).collect(), header, start: index + 2, ..Recognised::default() })
}
