//! The quick static method of Fujimoto's chapter 6: a lining as beams on soil springs.
//!
//! The ground presses on it with (1 + ε α) σ_f − k u (eq. 6.4), where σ_f is the pressure with no lining there and u
//! is the inward displacement. ε is 1 for a load that comes after the lining, and 0 for one that was there before.

mod frame;
mod ground;
mod page;
mod shape;
mod springs;

use std::path::Path;

use crate::error::{Error, Result, Warning};
use crate::input::{Document, FileKind, Key, read_text};
use crate::numeric::signed_peak;
use crate::results::{CsvFile, Folder};
use crate::units::{Dimension, show};
use ground::Ground;
use shape::Outline;
use springs::{Rows, Springs};

pub(crate) const LINING_FILE: FileKind = FileKind {
    name: "lining",
    keys: &[
        Key::text("title", "Heads the report").default(&"Lining"),
        Key::table("lining", Outline::KEYS, "A ring, an arch or a sheet pile").required(),
        Key::table("soil", ground::SOIL_KEYS, "The ground round it").required(),
        Key::table("surcharges", ground::SURCHARGE_KEYS, "Strips of pressure on the surface").list(),
    ],
    presets: None,
};

const FILES: [&str; 2] = ["lining.csv", "report.html"];

/// The columns after the place and the position. The last is only for a sheet pile.
const READINGS: [(&str, Dimension); 6] = [
    ("free_field", Dimension::STRESS),
    ("pressure", Dimension::STRESS),
    ("displacement", Dimension::LENGTH),
    ("thrust", Dimension::LINE_FORCE),
    ("moment", Dimension::FORCE),
    ("front_pressure", Dimension::STRESS),
];

const DISPLACEMENT: usize = 2;
const MOMENT: usize = 4;

pub(crate) struct Lining {
    title: String,
    shape: Outline,
    rows: Rows,
    pub warnings: Vec<Warning>,
}

const COLLAPSE_ADVICE: &str = "drive a pile deeper or prop it lower; give a ring or an arch more cover";

/// For linear springs whose pressures have passed their limits, by enough to matter.
fn check_limits(linear: &Rows, limited: Option<&Rows>) -> Option<Warning> {
    const TOLERATED: f64 = 0.1;
    const CAUSE: &str = "the pressures pass the ground's active or passive limit";
    let Some(limited) = limited else {
        return Some(Warning::new(
            format!("{CAUSE}, and within those limits the ground cannot hold the lining: it fails"),
            format!("these results mean nothing; {COLLAPSE_ADVICE}"),
        ));
    };
    let change = |column: usize| {
        let (name, dimension) = READINGS[column];
        let [before, after] = [linear, limited].map(|rows| signed_peak(rows.iter().map(|row| row[column])).abs());
        ((after - before).abs() > TOLERATED * before)
            .then(|| format!("the greatest {name} is {} and not {}", show(after, dimension), show(before, dimension)))
    };
    let changes: Vec<String> = [DISPLACEMENT, MOMENT].into_iter().filter_map(change).collect();
    (!changes.is_empty()).then(|| {
        Warning::new(
            format!("{CAUSE}; within those limits {}", changes.join(", ")),
            "add limit_pressures = true to [soil]",
        )
    })
}

impl Lining {
    pub fn solve(path: &Path, overrides: &[String]) -> Result<Lining> {
        let document = Document::open(&read_text(path)?, overrides, &LINING_FILE)?;
        let root = document.root();
        let title = root.text("title")?.to_owned();
        let shape = Outline::read(&root.table("lining")?)?;
        let ground = Ground::read(&root, shape.excavation.is_some())?;
        let springs = Springs::new(&shape, &ground);
        let linear = springs.linear().ok_or_else(|| {
            Error::analysis("the springs are too soft, beside the beams, to hold the lining")
                .note("check the unit of `horizontal_subgrade`, or use fewer `elements`")
        })?;
        let limited = springs.limited(&linear);
        let rows = if ground.limits_pressures {
            limited.ok_or_else(|| {
                Error::analysis("the ground cannot hold the lining within its active and passive limits")
                    .note(COLLAPSE_ADVICE)
            })?
        } else {
            check_limits(&linear, limited.as_ref()).into_iter().for_each(|warning| root.warn(warning));
            linear
        };
        let may_pull = !springs.limit_pulling();
        let mut lining = Lining { title, shape, rows, warnings: document.take_warnings() };
        let ([least, place], [most, _]) = (lining.extreme(1, -1.0), lining.extreme(1, 1.0));
        if may_pull && least < -0.01 * most.abs() {
            let (pull, place) = (show(-least, Dimension::STRESS), show(place, lining.place().1));
            let advice = "real soil would part from it, so the displacements are too small; a model with [[interfaces]] allows that";
            lining
                .warnings
                .push(Warning::new(format!("the springs pull on the lining, by up to {pull} at {place}"), advice));
        }
        Ok(lining)
    }

    fn place(&self) -> (&'static str, Dimension) {
        if self.shape.excavation.is_some() { ("depth", Dimension::LENGTH) } else { ("angle", Dimension::ANGLE) }
    }

    fn readings(&self) -> &'static [(&'static str, Dimension)] {
        &READINGS[..READINGS.len() - usize::from(self.shape.excavation.is_none())]
    }

    /// Pairs of a place and a reading. The moment of a ring in pure compression is only round-off, and is zero here.
    fn series(&self, column: usize) -> impl Iterator<Item = [f64; 2]> {
        const ROUND_OFF: f64 = 1e-8;
        let [low, high] = crate::element::bounds(self.shape.frame.nodes.iter().copied());
        let (size, pressure) = (crate::element::distance(low, high), signed_peak(self.rows.iter().map(|row| row[1])));
        let least = match READINGS[column].1 {
            Dimension::LINE_FORCE => ROUND_OFF * pressure.abs() * size,
            Dimension::FORCE => ROUND_OFF * pressure.abs() * size * size,
            _ => 0.0,
        };
        let values = self.rows.iter().map(move |row| if row[column].abs() < least { 0.0 } else { row[column] });
        self.shape.places.iter().zip(values).map(|(&place, value)| [place, value])
    }

    /// The value that is greatest when multiplied by `sign`, and its place.
    fn extreme(&self, column: usize, sign: f64) -> [f64; 2] {
        let [place, value] =
            self.series(column).max_by(|a, b| (sign * a[1]).total_cmp(&(sign * b[1]))).unwrap_or_default();
        [value, place]
    }

    pub fn overview(&self) -> Vec<[String; 3]> {
        let rows = self.readings().iter().enumerate().map(|(column, &(name, dimension))| {
            let ends = [-1.0, 1.0].map(|sign| self.extreme(column, sign));
            let [least, greatest] =
                ends.map(|[value, place]| format!("{} at {}", show(value, dimension), show(place, self.place().1)));
            [name.to_owned(), least, greatest]
        });
        [["", "Least", "Greatest"].map(String::from)].into_iter().chain(rows).collect()
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let (folder, (place, _), readings) = (Folder::claim(path, &FILES)?, self.place(), self.readings());
        let columns = [place, "x", "y"].into_iter().chain(readings.iter().map(|reading| reading.0));
        let rows = self.shape.places.iter().zip(&self.shape.frame.nodes).zip(&self.rows);
        let rows =
            rows.map(|((&place, &[x, y]), row)| [place, x, y].into_iter().chain(row[..readings.len()].iter().copied()));
        CsvFile::write_all(folder.file(FILES[0]), columns, rows)?;
        self.page().write(&folder.file(FILES[1]))
    }
}
