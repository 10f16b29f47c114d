//! The mesh as SVG: with its supports, loads and probes, or coloured by a field.

mod bands;
mod colours;
mod contours;
mod diagram;
mod layout;

use std::fmt::Write;

use crate::element::{Point, difference, dot, unit};
use crate::mesh::Mesh;
use crate::results::markup::escape;
pub(crate) use bands::Sheet;
pub(crate) use colours::{ColourScale, OF_GROUND, OF_STRUCTURE, round_up};
pub(crate) use contours::{Map, Piece, contours};
pub(crate) use diagram::{Diagram, Ordinate};
pub(crate) use layout::{Layout, layout};

const LONGER_SIDE: f64 = 1400.0;
const MARGIN: f64 = 90.0;
const TEXT_HEIGHT: i64 = 38;

/// In pixels. Smaller cells cannot be told apart.
const SMALLEST_CELL: f64 = 7.0;

struct Canvas {
    corner: Point,
    scale: f64,
    size: Point,
    body: String,
    /// The left end, the right end and the baseline of each.
    texts: Vec<[i64; 3]>,
}

impl Canvas {
    fn over(extent: [Point; 2]) -> Canvas {
        Canvas::of_size(LONGER_SIDE, extent)
    }

    /// The fewer pixels its `longer_side` has, the larger its text is shown.
    fn of_size(longer_side: f64, [low, high]: [Point; 2]) -> Canvas {
        let scale = longer_side / (high[0] - low[0]).max(high[1] - low[1]);
        let size = [0, 1].map(|axis| (scale * (high[axis] - low[axis]) + 2.0 * MARGIN).max(700.0));
        Canvas {
            corner: [0.5 * (low[0] + high[0] - size[0] / scale), 0.5 * (low[1] + high[1] + size[1] / scale)],
            scale,
            size,
            body: String::new(),
            texts: Vec::new(),
        }
    }

    fn pixel(&self, [x, y]: Point) -> [i64; 2] {
        let nearest = |offset: f64| (self.scale * offset + 0.5f64.copysign(offset)) as i64;
        [nearest(x - self.corner[0]), nearest(self.corner[1] - y)]
    }

    fn add_outline(&self, path: &mut String, points: impl IntoIterator<Item = Point>) {
        let (mut last, mut digits): (Option<[i64; 2]>, _) = (None, itoa::Buffer::new());
        for [x, y] in points.into_iter().map(|point| self.pixel(point)) {
            let start = last.replace([x, y]);
            let [from_x, from_y] = start.unwrap_or_default();
            if start.is_none() {
                path.push('M');
            }
            path.push_str(digits.format(x.saturating_sub(from_x)));
            path.push(' ');
            path.push_str(digits.format(y.saturating_sub(from_y)));
            path.push(if start.is_none() { 'l' } else { ' ' });
        }
        path.extend(last.map(|_| 'z'));
    }

    fn path(&mut self, path: &str, fill: &str, stroke: &str, width: f64) {
        let _ = writeln!(
            self.body,
            "<path d=\"{path}\" fill=\"{fill}\" stroke=\"{stroke}\" stroke-width=\"{width}\" stroke-linejoin=\"round\"/>"
        );
    }

    fn line(&mut self, points: impl IntoIterator<Item = Point>, colour: &str, width: f64) {
        let mut path = String::new();
        self.add_outline(&mut path, points);
        self.path(path.trim_end_matches('z'), "none", colour, width);
    }

    /// The cells, but of those too small to see only one for each patch of the picture.
    fn visible_cells(&self, mesh: &Mesh, cells: impl Iterator<Item = usize>) -> Vec<usize> {
        let mut covered = std::collections::HashSet::new();
        let is_visible = |cell: &usize| {
            let element = mesh.element(*cell);
            self.scale * element.side_range()[1] > SMALLEST_CELL
                || covered.insert(self.pixel(element.centre()).map(|pixel| pixel / 5))
        };
        cells.filter(is_visible).collect()
    }

    /// Marks at some of `places`, no closer together than they can be told apart. Each is a path in pixels, turned
    /// so that its x runs along the place's direction.
    fn marks(&mut self, places: impl IntoIterator<Item = (Point, Point)>, shape: &str, colour: &str) {
        let mut covered = std::collections::HashSet::new();
        for (position, [along_x, along_y]) in places {
            let ([x, y], angle) = (self.pixel(position), (-along_y).atan2(along_x).to_degrees().round());
            if dot([along_x, along_y], [along_x, along_y]) > 0.0
                && covered.insert((x / 60, y / 60, (angle / 45.0).round() as i64))
            {
                let _ = writeln!(
                    self.body,
                    "<path transform=\"translate({x} {y})rotate({angle})\" d=\"{shape}\" fill=\"{colour}\"/>"
                );
            }
        }
    }

    fn dot(&mut self, position: Point, colour: &str) {
        let [x, y] = self.pixel(position);
        let _ = writeln!(
            self.body,
            "<circle cx=\"{x}\" cy=\"{y}\" r=\"10\" fill=\"{colour}\" stroke=\"#fff\" stroke-width=\"3\"/>"
        );
    }

    /// Text at the `end` of a line from `start`, clear of that line.
    fn text_beyond(&mut self, start: Point, end: Point, text: &str, colour: &str) {
        let ([x, y], [across, up]) = (self.pixel(end), unit(difference(end, start)));
        let anchor = match across {
            ..-0.4 => "end",
            0.4.. => "start",
            _ => "middle",
        };
        let [right, down] = [0.45 * across, 0.35 - 0.85 * up].map(|share| (share * TEXT_HEIGHT as f64) as i64);
        self.text([x + right, y + down], anchor, text, colour);
    }

    /// A dot, and some text beside it.
    fn label(&mut self, position: Point, text: &str, colour: &str) {
        let [x, y] = self.pixel(position);
        self.dot(position, colour);
        let (anchor, text_x) = if x as f64 > 0.7 * self.size[0] { ("end", x - 16) } else { ("start", x + 16) };
        self.text([text_x, y - 12], anchor, text, colour);
    }

    /// It is moved down until it covers no other.
    fn text(&mut self, [x, mut y]: [i64; 2], anchor: &str, text: &str, colour: &str) {
        let width = text.chars().count() as i64 * TEXT_HEIGHT / 2;
        let left = x - match anchor {
            "end" => width,
            "middle" => width / 2,
            _ => 0,
        };
        while self
            .texts
            .iter()
            .any(|&[from, to, level]| from < left + width && left < to && (level - y).abs() < TEXT_HEIGHT)
        {
            y += TEXT_HEIGHT / 4;
        }
        self.texts.push([left, left + width, y]);
        let style = format!(
            "font-family=\"sans-serif\" font-size=\"{TEXT_HEIGHT}\" fill=\"{colour}\" stroke=\"#fff\" stroke-width=\"7\" paint-order=\"stroke\""
        );
        let _ =
            writeln!(self.body, "<text x=\"{x}\" y=\"{y}\" text-anchor=\"{anchor}\" {style}>{}</text>", escape(text));
    }

    fn finish(self) -> String {
        format!(
            "<svg viewBox=\"0 0 {:.0} {:.0}\" xmlns=\"http://www.w3.org/2000/svg\">\n{}</svg>\n",
            self.size[0], self.size[1], self.body
        )
    }
}
