//! Line charts, as SVG.

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::*;
use serde_json::{Value as Json, json};

use super::chart_axis::ChartAxis;
pub(crate) use super::chart_axis::Scale;
use super::figure::{Figure, legend_entry};
use crate::element::{Point, bounds};
use crate::numeric::sorted_set;
use crate::results::markup::escape;

/// Okabe and Ito's colours, which stay apart in print and for colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(60, 60, 60),
];

/// Lines are drawn on whole pixels, so the picture is made large and shown small.
const SIZE: (u32, u32) = (1500, 1000);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    Line,
    Dashes,
    Dots,
}

struct Series {
    name: String,
    stroke: Stroke,
    colour: RGBColor,
    points: Vec<Point>,
}

impl Series {
    fn legend(&self) -> String {
        let mark = match self.stroke {
            Stroke::Line => "━━",
            Stroke::Dashes => "╍╍",
            Stroke::Dots => "○○",
        };
        legend_entry(mark, &self.colour_code(), &self.name)
    }

    fn colour_code(&self) -> String {
        format!("#{:02x}{:02x}{:02x}", self.colour.0, self.colour.1, self.colour.2)
    }

    /// For the page's script, in units of these `sizes`. The pixels alone would give it only three digits.
    fn describe(&self, sizes: [f64; 2]) -> Json {
        let numbers = self.points.iter().flat_map(|point| [point[0] / sizes[0], point[1] / sizes[1]]);
        let bytes: Vec<u8> = numbers.flat_map(|number| (number as f32).to_le_bytes()).collect();
        json!({
            "name": self.name,
            "colour": self.colour_code(),
            "doublesBack": !self.points.is_sorted_by_key(|point| point[0]),
            "points": BASE64_STANDARD.encode(bytes),
        })
    }
}

pub(crate) struct Chart {
    title: String,
    axes: [(String, Scale); 2],
    series: Vec<Series>,
    includes_zero: bool,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: (&str, Scale), y: (&str, Scale)) -> Chart {
        Chart {
            title: title.into(),
            axes: [x, y].map(|(label, scale)| (label.to_owned(), scale)),
            series: Vec::new(),
            includes_zero: false,
        }
    }

    /// Its upright axis then starts from zero, so that a slight change looks slight.
    pub fn including_zero(self) -> Chart {
        Chart { includes_zero: true, ..self }
    }

    pub fn retitle(&mut self, title: &str) {
        title.clone_into(&mut self.title);
    }

    /// Series with the same `colour` number belong together. One with no name is left out of the legend.
    pub fn add(
        &mut self,
        name: impl Into<String>,
        colour: usize,
        stroke: Stroke,
        points: impl IntoIterator<Item = Point>,
    ) {
        let on_axes = |point: Point| {
            [0, 1].map(|axis| {
                if let Scale::Log(_, size) = self.axes[axis].1 { (point[axis] / size).log10() } else { point[axis] }
            })
        };
        let points: Vec<Point> =
            points.into_iter().map(on_axes).filter(|point| point.iter().all(|value| value.is_finite())).collect();
        if !points.is_empty() {
            self.series.push(Series {
                name: name.into(),
                stroke,
                colour: COLOURS[colour % COLOURS.len()],
                points: thinned(points, stroke),
            });
        }
    }

    /// `None` if there is nothing to draw.
    pub(crate) fn into_figure(self) -> Option<Figure> {
        // With more lines than colours twice over, a legend would tell nothing.
        let named: Vec<String> =
            self.series.iter().filter(|series| !series.name.is_empty()).map(Series::legend).collect();
        let legend = if named.len() <= 2 * COLOURS.len() { named.concat() } else { String::new() };
        Some(Figure { svg: self.svg()?, title: self.title, legend })
    }

    fn svg(&self) -> Option<String> {
        let origin = Some([self.series.first()?.points[0][0], 0.0]).filter(|_| self.includes_zero);
        let [low, high] = bounds(self.series.iter().flat_map(|series| series.points.iter().copied()).chain(origin));
        let [x, y] = [0, 1].map(|axis| ChartAxis::new(&self.axes[axis].0, self.axes[axis].1, [low[axis], high[axis]]));
        let mut svg = String::new();
        let (across, down) = {
            let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
            let mut chart = ChartBuilder::on(&area)
                .margin(30)
                .x_label_area_size(120)
                .y_label_area_size(200)
                .build_cartesian_2d(x.clone(), y.clone())
                .ok()?;
            let [x_tick, y_tick] = [&x, &y].map(|axis| |tick: &f64| axis.tick_label(*tick));
            let mut mesh = chart.configure_mesh();
            mesh.x_desc(x.title())
                .y_desc(y.title())
                .x_labels(8)
                .y_labels(8)
                .x_label_formatter(&x_tick)
                .y_label_formatter(&y_tick);
            mesh.max_light_lines(0)
                .bold_line_style(RGBColor(225, 225, 225).stroke_width(2))
                .axis_style(BLACK.stroke_width(2));
            mesh.label_style(("sans-serif", 46))
                .axis_desc_style(("sans-serif", 50))
                .set_all_tick_mark_size(14)
                .draw()
                .ok()?;
            for series in &self.series {
                let (points, style) = (
                    series.points.iter().map(|point| (point[0] / x.size, point[1] / y.size)),
                    series.colour.stroke_width(4),
                );
                match series.stroke {
                    Stroke::Line => chart.draw_series(LineSeries::new(points, style)).map(drop),
                    Stroke::Dashes => chart.draw_series(DashedLineSeries::new(points, 16, 12, style)).map(drop),
                    Stroke::Dots => chart
                        .draw_series(points.map(|point| Circle::new(point, 8, series.colour.stroke_width(3))))
                        .map(drop),
                }
                .ok()?;
            }
            chart.plotting_area().get_pixel_range()
        };
        let description = json!({
            "x": x.describe([across.start, across.end - 1]),
            "y": y.describe([down.end - 1, down.start]),
            "series": self.series.iter().map(|series| series.describe([x.size, y.size])).collect::<Json>(),
        });
        Some(svg.replacen("<svg ", &format!("<svg data-chart=\"{}\" ", escape(&description.to_string())), 1))
    }
}

/// A long series with fewer points and the same peaks.
fn thinned(points: Vec<Point>, stroke: Stroke) -> Vec<Point> {
    let stretch = points.len().div_ceil(if stroke == Stroke::Dots { 150 } else { 600 });
    let extremes = |run: &[Point]| {
        let by_height = |a: &(usize, &Point), b: &(usize, &Point)| a.1[1].total_cmp(&b.1[1]);
        let ends = [run.iter().enumerate().min_by(by_height), run.iter().enumerate().max_by(by_height)];
        sorted_set(ends.into_iter().flatten().map(|end| end.0)).into_iter().map(|index| run[index]).collect::<Vec<_>>()
    };
    if stretch <= 2 {
        points
    } else {
        points[..1]
            .iter()
            .copied()
            .chain(points.chunks(stretch).flat_map(extremes))
            .chain(points.last().copied())
            .collect()
    }
}
