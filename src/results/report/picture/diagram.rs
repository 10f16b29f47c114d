//! The extremes of a wall's moment, thrust or shear force, drawn on the wall.

use super::Canvas;
use crate::element::{Point, bounds, distance, dot};
use crate::model::Reading;
use crate::results::readings::envelope::{Track, Tracked};
use crate::results::report::page::{Figure, legend_entry};
use crate::units::show;

/// The largest value is drawn this share of the wall's extent away from it.
const HEIGHT: f64 = 0.22;

/// The name and the colour of the least values, and of the greatest.
const ENDS: [(&str, &str); 2] = [("least", "#0072b2"), ("greatest", "#d55e00")];

/// A moment is drawn on the side that is in tension, and a force outside the wall where it is positive.
pub(crate) fn diagram(track: &Track, reading: Reading) -> Figure {
    let stations = &track.stations;
    let [low, high] = bounds(stations.iter().map(|station| station.axis.position));
    let height = HEIGHT * (high[0] - low[0]).max(high[1] - low[1]).max(stations[0].thickness);
    let largest = stations
        .iter()
        .flat_map(|station| station.extremes(reading))
        .fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    let scale = height / largest * if reading == Reading::Moment { -1.0 } else { 1.0 };
    let mut canvas = Canvas::over([low.map(|x| x - 1.2 * height), high.map(|x| x + 1.2 * height)]);
    let mut outline = |offsets: &dyn Fn(&Tracked) -> [f64; 2], fill: &str, stroke: &str| {
        let mut path = String::new();
        for run in stations.chunk_by(is_joined) {
            let side = |which: usize| run.iter().map(move |station| station.axis.beside(offsets(station)[which]));
            canvas.add_outline(&mut path, side(0).chain(side(1).rev()));
        }
        canvas.path(&path, fill, stroke, 4.0);
    };
    outline(&|station| [-0.5, 0.5].map(|share| share * station.thickness), "#d4d4d4", "#777");
    let mut legend = String::new();
    for (end, (name, colour)) in ENDS.into_iter().enumerate() {
        outline(&|station| [0.0, scale * station.extremes(reading)[end]], &format!("{colour}44"), colour);
        legend += &legend_entry("■", colour, name);
    }
    for (end, sign) in [(0, -1.0), (1, 1.0)] {
        let value = |station: &Tracked| station.extremes(reading)[end];
        let peak = stations.iter().max_by(|a, b| (sign * value(a)).total_cmp(&(sign * value(b))));
        if let Some(peak) = peak.filter(|peak| sign * value(peak) > 0.01 * largest) {
            let tip: Point = peak.axis.beside(scale * value(peak));
            canvas.label(tip, &show(value(peak), reading.dimension()), ENDS[end].1);
        }
    }
    let side = if reading == Reading::Moment { ", on the side in tension" } else { "" };
    Figure {
        title: format!("{}: {}{side}", track.name, reading.name().replace('_', " ")),
        svg: canvas.finish(),
        legend,
    }
}

/// Whether the wall runs on from one station to the next with no corner and no gap.
fn is_joined(first: &Tracked, second: &Tracked) -> bool {
    let [along, out] = first.axis.coordinates(second.axis.position);
    dot(first.axis.outward, second.axis.outward) > 0.8
        && along > 0.0
        && out.abs() < 0.3 * distance(first.axis.position, second.axis.position)
}
