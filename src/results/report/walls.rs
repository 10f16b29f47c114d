//! What a run's report shows of its pipes and its walls.

use super::chart::{Chart, Scale, Stroke};
use super::figure::Figure;
use super::page::Page;
use super::picture::{Diagram, Ordinate};
use crate::element::Point;
use crate::model::{Axis, Model, Reading};
use crate::results::readings::envelope::{Envelope, Track, Tracked};
use crate::results::readings::findings::RoundOff;
use crate::units::Dimension;

const DRAWN: [Reading; 3] = [Reading::Moment, Reading::Thrust, Reading::ShearForce];

const CHARTED: [Reading; 6] = [
    Reading::EarthPressure,
    Reading::Shear,
    Reading::Thrust,
    Reading::Moment,
    Reading::ShearForce,
    Reading::Utilisation,
];

/// A pipe or a wall.
struct Subject<'a> {
    track: &'a Track,
    cells: &'a [usize],
    marks: Vec<(String, Axis)>,
    round_off: &'a RoundOff,
}

impl Subject<'_> {
    fn extremes(&self, station: &Tracked, reading: Reading) -> [f64; 2] {
        station.extremes(reading).map(|value| self.round_off.clean(value, reading.dimension()))
    }

    fn diagram(&self, wall: &[Vec<Point>], reading: Reading) -> Figure {
        let ordinate = |station: &Tracked| Ordinate { axis: station.axis, values: self.extremes(station, reading) };
        let sense = match reading {
            Reading::Moment => ", on the side in tension",
            Reading::Thrust => ", positive in compression",
            _ => "",
        };
        let diagram = Diagram {
            title: format!("{}: extremes of {}{sense}", self.track.name, reading.name().replace('_', " ")),
            wall,
            marks: &self.marks,
            ordinates: self.track.stations.iter().map(ordinate).collect(),
            dimension: reading.dimension(),
            is_inward: reading == Reading::Moment,
        };
        diagram.into_figure()
    }

    fn chart(&self, reading: Reading) -> Chart {
        let (Track { name, stations, is_round, .. }, label) = (self.track, reading.name().replace('_', " "));
        let along = match is_round {
            true => ("clockwise from the crown", Scale::Unit(Dimension::ANGLE)),
            false => ("clockwise along the wall", Scale::Unit(Dimension::LENGTH)),
        };
        let scale = if reading == Reading::Utilisation { Scale::Percent } else { Scale::Unit(reading.dimension()) };
        let mut chart =
            Chart::new(format!("{name}: {label}, least and greatest"), along, (&label, scale)).including_zero();
        // A whole ring comes round to its crown again.
        let is_whole = *is_round && stations[0].place == 0.0 && stations.last().is_some_and(|last| last.place > 350.0);
        let places =
            stations.iter().map(|station| (station.place, station)).chain(is_whole.then_some((360.0, &stations[0])));
        for (end, name) in ["least", "greatest"].into_iter().enumerate() {
            let points = places.clone().map(|(place, station)| [place, self.extremes(station, reading)[end]]);
            chart.add(name, end, Stroke::Line, points);
        }
        chart
    }

    fn add_to(&self, page: &mut Page, model: &Model) {
        let outline =
            |&cell: &usize| model.mesh.element(cell).edges().flat_map(|edge| [edge.0[0], edge.0[2]]).collect();
        let wall: Vec<Vec<Point>> = self.cells.iter().map(outline).collect();
        let is_kept = |reading: &Reading| self.track.readings.contains(reading);
        let diagrams = DRAWN.into_iter().filter(is_kept).map(|reading| self.diagram(&wall, reading));
        let charts = CHARTED.into_iter().filter(is_kept).filter_map(|reading| self.chart(reading).into_figure());
        if self.track.is_filtered {
            page.paragraph(&format!("These extremes of {} are not filtered.", self.track.name));
        }
        page.figures(diagrams.chain(charts));
    }
}

pub(super) fn add_walls(page: &mut Page, model: &Model, envelope: &Envelope, round_off: &RoundOff) {
    let pipes = model.pipes.iter().zip(&envelope.pipes).map(|(pipe, track)| {
        let at_right_angles = track.stations.iter().filter(|station| station.place % 90.0 == 0.0);
        let marks = at_right_angles.map(|station| (track.show_place(station), station.axis)).collect();
        Subject { track, cells: &pipe.cells, marks, round_off }
    });
    let walls = model.walls.iter().zip(&envelope.walls).map(|(wall, track)| {
        let marks = wall.sections.iter().map(|(name, station)| (name.clone(), station.axis)).collect();
        Subject { track, cells: &wall.cells, marks, round_off }
    });
    for (heading, subjects) in [("Round the ring", pipes.collect::<Vec<_>>()), ("Along the walls", walls.collect())] {
        for (index, subject) in subjects.iter().filter(|subject| subject.track.has_extremes()).enumerate() {
            if index == 0 {
                page.heading(heading);
            }
            subject.add_to(page, model);
        }
    }
}
