//! `report.html`: a lining, with its forces drawn on it.

use super::{DISPLACEMENT, Lining, MOMENT, READINGS};
use crate::element::{Point, combine, left_of, unit};
use crate::model::Axis;
use crate::results::report::picture::{Diagram, Ordinate};
use crate::results::{Chart, Page, Scale, Stroke};

const PRESSURE: usize = 1;
const THRUST: usize = 3;

/// Each column that is drawn, its title, and whether it is positive toward the inside.
const DRAWN: [(usize, &str, bool); 4] = [
    (MOMENT, "Moment, on the side in tension", true),
    (THRUST, "Thrust, positive in compression", false),
    (PRESSURE, "Pressure of the ground behind it", false),
    (DISPLACEMENT, "Displacement", true),
];

/// The columns that share each chart.
const CHARTED: [&[usize]; 4] = [&[PRESSURE, 0, 5], &[DISPLACEMENT], &[THRUST], &[MOMENT]];

impl Lining {
    /// At each node, facing the ground.
    fn axes(&self) -> Vec<Axis> {
        let frame = &self.shape.frame;
        let mut tangents = vec![[0.0; 2]; frame.nodes.len()];
        for beam in frame.beams() {
            beam.into_iter()
                .for_each(|node| tangents[node] = combine(&[1.0; 2], &[tangents[node], unit(frame.span(beam))]));
        }
        let axis = |(&position, tangent)| Axis { position, outward: left_of(unit(tangent)), curvature: 0.0 };
        frame.nodes.iter().zip(tangents).map(axis).collect()
    }

    /// The right angles of a ring or an arch; the floor and the props of a pile.
    fn marks(&self, axes: &[Axis]) -> Vec<(String, Axis)> {
        let name = |node: usize, place: f64| match self.shape.excavation {
            None => (place % 90.0 == 0.0).then(|| format!("{place}°")),
            Some(_) if self.shape.frame.held.contains(&(3 * node)) => Some("prop".to_owned()),
            Some(floor) => (place == floor).then(|| "floor".to_owned()),
        };
        self.shape
            .places
            .iter()
            .enumerate()
            .filter_map(|(node, &place)| Some((name(node, place)?, axes[node])))
            .collect()
    }

    fn chart(&self, columns: &[usize]) -> Chart {
        let ((place, along), (name, dimension)) = (self.place(), READINGS[columns[0]]);
        let mut chart = Chart::new(name, (place, Scale::Unit(along)), (name, Scale::Unit(dimension))).including_zero();
        for (colour, &column) in columns.iter().enumerate().filter(|(_, column)| **column < self.readings().len()) {
            let mut points: Vec<Point> = self.series(column).collect();
            if self.shape.frame.is_closed {
                points.push([360.0, points[0][1]]);
            }
            chart.add(READINGS[column].0, colour, Stroke::Line, points);
        }
        chart
    }

    pub(super) fn page(&self) -> Page {
        let mut page = Page::new(&self.title);
        page.warnings(&self.warnings);
        page.table(&self.overview());
        let (frame, axes) = (&self.shape.frame, self.axes());
        let beams: Vec<Vec<Point>> = frame.beams().map(|beam| beam.map(|node| frame.nodes[node]).into()).collect();
        let marks = self.marks(&axes);
        let has_any = |column: usize| self.series(column).any(|[_, value]| value != 0.0);
        page.figures(DRAWN.into_iter().filter(|drawn| has_any(drawn.0)).map(|(column, title, is_inward)| {
            let ordinates =
                axes.iter().zip(self.series(column)).map(|(&axis, [_, value])| Ordinate { axis, values: [value; 2] });
            let (title, dimension) = (title.to_owned(), READINGS[column].1);
            Diagram { title, wall: &beams, marks: &marks, ordinates: ordinates.collect(), dimension, is_inward }
                .into_figure()
        }));
        page.charts(CHARTED.into_iter().filter(|columns| has_any(columns[0])).map(|columns| self.chart(columns)));
        page
    }
}
