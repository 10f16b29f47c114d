//! The quick static method of Fujimoto's chapter 6: a lining as beams on soil springs.
//!
//! The ground presses on it with (1 + ε α) σ_f − k u (eq. 6.4), where σ_f is the pressure with no lining there and u
//! is the inward displacement. ε is 1 for a load that comes after the lining, and 0 for one that was there before.

mod frame;
mod ground;
mod shape;

use std::path::Path;

use crate::error::{Error, Result, Warning};
use crate::input::{Document, FileKind, Key, read_text};
use crate::results::{Chart, CsvFile, Folder, Page, Scale, Stroke};
use crate::units::{Dimension, show};
use frame::{Bed, Frame};
use ground::Ground;
use shape::Outline;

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

pub(crate) struct Lining {
    title: String,
    shape: Outline,
    /// For each node, in the order of [`READINGS`].
    rows: Vec<[f64; 6]>,
    pub warnings: Vec<Warning>,
}

/// The part of the lining that one node stands for.
#[derive(Clone, Copy, Default)]
struct Share {
    length: f64,
    /// How much of that length has ground in front of it as well.
    buried: f64,
    /// The sum of its beams' normals.
    normal: [f64; 2],
}

/// The pressures at a node before it moves.
struct Face {
    free_field: f64,
    behind: f64,
    in_front: Option<f64>,
    modulus: f64,
}

fn shares(frame: &Frame, floor: f64) -> Vec<Share> {
    let mut shares = vec![Share::default(); frame.nodes.len()];
    for beam in frame.beams() {
        let [x, y] = frame.span(beam);
        for node in beam {
            let Share { length, buried, normal } = &mut shares[node];
            *length += 0.5 * x.hypot(y);
            *buried += if -frame.nodes[beam[0]][1] >= floor { 0.5 * x.hypot(y) } else { 0.0 };
            *normal = [normal[0] + y, normal[1] - x];
        }
    }
    shares
}

fn solve(shape: &Outline, ground: &Ground) -> Option<Vec<[f64; 6]>> {
    let (frame, floor) = (&shape.frame, shape.excavation.unwrap_or(f64::INFINITY));
    let (mut beds, mut faces) = (Vec::new(), Vec::new());
    for (&position, Share { length, buried, normal: [x, y] }) in frame.nodes.iter().zip(shares(frame, floor)) {
        let (direction, depth) = ([x, y].map(|part| part / x.hypot(y)), -position[1]);
        let [weight, added] =
            [ground.pressure_of_weight(depth, direction), ground.pressure_of_surcharges(position, direction)];
        let behind = weight + added + ground.spring_ratio * (added + if ground.is_at_rest { 0.0 } else { weight });
        let (in_front, modulus) =
            (ground.pressure_of_weight((depth - floor).max(0.0), direction), ground.modulus(direction));
        beds.push(Bed { direction, spring: modulus * (length + buried), force: behind * length - in_front * buried });
        faces.push(Face { free_field: weight + added, behind, in_front: (buried > 0.0).then_some(in_front), modulus });
    }
    beds[0].force += shape.head_force;
    let rows = faces.into_iter().zip(frame.solve(&beds)?).map(|(face, [moved, thrust, moment])| {
        let relief = face.modulus * moved;
        [face.free_field, face.behind - relief, moved, thrust, moment, face.in_front.map_or(0.0, |rest| rest + relief)]
    });
    Some(rows.collect())
}

impl Lining {
    pub fn solve(path: &Path, overrides: &[String]) -> Result<Lining> {
        let document = Document::open(&read_text(path)?, overrides, &LINING_FILE)?;
        let root = document.root();
        let title = root.text("title")?.to_owned();
        let shape = Outline::read(&root.table("lining")?)?;
        let rows = solve(&shape, &Ground::read(&root, shape.excavation.is_some())?).ok_or_else(|| {
            Error::analysis("the springs are too soft, beside the beams, to hold the lining")
                .note("check the unit of `horizontal_subgrade`, or use fewer `elements`")
        })?;
        let mut lining = Lining { title, shape, rows, warnings: document.take_warnings() };
        let ([least, place], [most, _]) = (lining.extreme(1, -1.0), lining.extreme(1, 1.0));
        if least < -0.01 * most.abs() {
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

    /// Pairs of a place and a reading.
    fn series(&self, column: usize) -> impl Iterator<Item = [f64; 2]> {
        self.shape.places.iter().zip(&self.rows).map(move |(&place, row)| [place, row[column]])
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
        let (folder, (place, dimension), readings) = (Folder::claim(path, &FILES)?, self.place(), self.readings());
        let columns = [place, "x", "y"].into_iter().chain(readings.iter().map(|reading| reading.0));
        let rows = self.shape.places.iter().zip(&self.shape.frame.nodes).zip(&self.rows);
        let rows =
            rows.map(|((&place, &[x, y]), row)| [place, x, y].into_iter().chain(row[..readings.len()].iter().copied()));
        CsvFile::write_all(folder.file(FILES[0]), columns, rows)?;

        let mut page = Page::new(&self.title);
        page.warnings(&self.warnings);
        page.table(&self.overview());
        page.charts([&[1, 0, 5][..], &[2], &[3], &[4]].map(|columns| {
            let (name, unit) = READINGS[columns[0]];
            let mut chart = Chart::new(name, (place, Scale::Unit(dimension)), (name, Scale::Unit(unit)));
            for (colour, &column) in columns.iter().enumerate().filter(|(_, column)| **column < readings.len()) {
                chart.add(READINGS[column].0, colour, Stroke::Line, self.series(column));
            }
            chart
        }));
        page.write(&folder.file(FILES[1]))
    }
}
