//! The player, which shows a run's [`Film`] on the deformed mesh, and the stills that stand in for it on paper.

use std::fmt::Write;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value as Json, json};

use super::figure::Figure;
use super::page::Page;
use super::picture::round_up;
use super::sketched::{Scales, sketched};
use crate::element::{Point, bounds, combine, difference, dot};
use crate::model::Model;
use crate::results::markup::escape;
use crate::results::readings::film::{Channel, Exposure, Film};
use crate::results::readings::sketch::Part;
use crate::units::{Dimension, show, show_number};

/// Displacements are magnified until they are this share of the model, or some edge looks this much stretched or turned.
const SHOWN_DISPLACEMENT: f64 = 0.04;
const SHOWN_DISTORTION: f64 = 0.35;

/// Scales are fitted to one value in this many. It is odd, so as not to keep to one face of a wall.
const SURVEY_STRIDE: usize = 5;

/// The times of the stills, over the time at which the ground is in full flight.
const STILLS: [f64; 3] = [0.4, 1.0, 1.6];

#[derive(Clone, Copy)]
struct Field {
    name: &'static str,
    dimension: Dimension,
    /// `None` is the length of the displacement.
    channel: Option<Channel>,
}

const FIELDS: [Field; 4] = [
    Field { name: "pressure", dimension: Dimension::STRESS, channel: Some(Channel::Pressure) },
    Field { name: "shear stress, √J2", dimension: Dimension::STRESS, channel: Some(Channel::SqrtJ2) },
    Field { name: "displacement", dimension: Dimension::LENGTH, channel: None },
    Field { name: "speed", dimension: Dimension::VELOCITY, channel: Some(Channel::Speed) },
];

/// Some of the exposures, with their own scales and magnification.
struct View<'a> {
    model: &'a Model,
    film: &'a Film,
    exposures: Range<usize>,
    /// Whether displacements and pressures count from the first of them. The ground's weight would hide a shock.
    is_relative: bool,
    magnification: f64,
    extent: [Point; 2],
    fields: Vec<(Field, Scales)>,
}

impl<'a> View<'a> {
    fn new(model: &'a Model, film: &'a Film, first: usize, is_relative: bool) -> View<'a> {
        let (exposures, extent) = (first..film.exposures.len(), model.mesh.bounds());
        let mut view = View { model, film, exposures, is_relative, magnification: 1.0, extent, fields: Vec::new() };
        view.magnification = view.best_magnification();
        let moved = view.survey().map(|(exposure, vertex)| view.position(exposure, vertex));
        view.extent = bounds(moved.chain(extent));
        let has_motion = film.exposures.last().is_some_and(|last| last.time > 0.0);
        for field in FIELDS.into_iter().filter(|field| has_motion || field.channel != Some(Channel::Speed)) {
            let values = view.survey().map(|(exposure, vertex)| (vertex, view.value(field, exposure, vertex)));
            let scales = Scales::fitting(&film.sketch, field.dimension, values);
            view.fields.push((field, scales));
        }
        view
    }

    fn parts(&self, exposure: usize) -> impl Iterator<Item = &'a Part> + use<'a> {
        self.film.sketch.parts_in(self.model, self.film.exposures[exposure].stage)
    }

    /// Pairs of an exposure and a vertex that stand for all of them.
    fn survey(&self) -> impl Iterator<Item = (usize, usize)> {
        self.exposures.clone().flat_map(move |exposure| {
            let of_part = move |part: &Part| {
                (part.vertices.start + exposure % SURVEY_STRIDE..part.vertices.end).step_by(SURVEY_STRIDE)
            };
            self.parts(exposure).flat_map(of_part).map(move |vertex| (exposure, vertex))
        })
    }

    fn change(&self, exposure: usize, vertex: usize, channel: Channel) -> f64 {
        let start = if self.is_relative { self.film.value(self.exposures.start, vertex, channel) } else { 0.0 };
        self.film.value(exposure, vertex, channel) - start
    }

    fn displacement(&self, exposure: usize, vertex: usize) -> Point {
        [Channel::DisplacementX, Channel::DisplacementY].map(|channel| self.change(exposure, vertex, channel))
    }

    fn position(&self, exposure: usize, vertex: usize) -> Point {
        let at_rest = self.film.sketch.vertices[vertex].position;
        combine(&[1.0, self.magnification], &[at_rest, self.displacement(exposure, vertex)])
    }

    /// A change of √J2 would mean little.
    fn shows_change(&self, field: Field) -> bool {
        self.is_relative && matches!(field.channel, None | Some(Channel::Pressure))
    }

    fn value(&self, field: Field, exposure: usize, vertex: usize) -> f64 {
        match field.channel {
            None => square(self.displacement(exposure, vertex)).sqrt(),
            Some(channel) if self.shows_change(field) => self.change(exposure, vertex, channel),
            Some(channel) => self.film.value(exposure, vertex, channel),
        }
    }

    fn name_of(&self, field: Field) -> String {
        format!("{}{}", if self.shows_change(field) { "added " } else { "" }, field.name)
    }

    /// It is 1 where the displacements are large already.
    fn best_magnification(&self) -> f64 {
        let (vertices, [low, high]) = (&self.film.sketch.vertices, self.extent);
        let (mut moved, mut distorted) = (0f64, 0f64);
        for exposure in self.exposures.clone().rev().step_by(SURVEY_STRIDE) {
            for &[start, end] in self.parts(exposure).flat_map(|part| &part.edges) {
                let [first, second] = [start, end].map(|vertex| self.displacement(exposure, vertex));
                let length = square(difference(vertices[end].position, vertices[start].position));
                moved = moved.max(square(first));
                if length > 0.0 {
                    distorted = distorted.max(square(difference(second, first)) / length);
                }
            }
        }
        let size = (high[0] - low[0]).max(high[1] - low[1]);
        let share = (moved.sqrt() / (SHOWN_DISPLACEMENT * size)).max(distorted.sqrt() / SHOWN_DISTORTION);
        if share > 1e-12 && share < 1.0 { (1.0 / round_up(share)).round() } else { 1.0 }
    }

    fn caption(&self) -> String {
        match self.magnification {
            1.0 => "Deformed to true scale".to_owned(),
            factor => format!("Displacements magnified {} times", show_number(factor)),
        }
    }

    /// The exposure by which the ground has all but reached its greatest motion; with none, the last.
    fn in_full_flight(&self) -> usize {
        let vertices = 0..self.film.sketch.vertices.len();
        let motion =
            |exposure| vertices.clone().map(|vertex| self.film.value(exposure, vertex, Channel::Speed).powi(2)).sum();
        let motions: Vec<f64> = self.exposures.clone().map(motion).collect();
        let most = motions.iter().copied().fold(0.0, f64::max);
        let reached = motions.iter().position(|&motion| motion > 0.85 * most);
        self.exposures.start + reached.unwrap_or(motions.len() - 1)
    }

    fn stills(&self) -> Vec<Figure> {
        let (exposures, middle) = (&self.film.exposures, self.in_full_flight());
        let nearest = |share: f64| {
            let miss = |exposure: usize| (exposures[exposure].time - share * exposures[middle].time).abs();
            self.exposures.clone().rev().min_by(|&a, &b| miss(a).total_cmp(&miss(b)))
        };
        let (field, scales) = &self.fields[0];
        let still = |exposure: usize| {
            let title = format!("The {}: {}", self.name_of(*field), moment(self.model, &exposures[exposure]));
            let vertex = |vertex: usize| (self.position(exposure, vertex), self.value(*field, exposure, vertex));
            let mut figure = sketched(title, self.extent, self.parts(exposure), scales, vertex);
            figure.legend += &self.caption();
            figure
        };
        crate::numeric::sorted_set(STILLS.into_iter().filter_map(nearest)).into_iter().map(still).collect()
    }

    fn describe(&self) -> Json {
        let fields = self.fields.iter().map(|(field, scales)| {
            json!({
                "name": self.name_of(*field),
                "channel": field.channel.map(|channel| channel as usize),
                "isChange": self.shows_change(*field),
                "scales": ([false, true].map(|is_structure| scales.of(is_structure).describe())),
            })
        });
        json!({
            "first": self.exposures.start,
            "opening": self.in_full_flight(),
            "isRelative": self.is_relative,
            "magnification": self.magnification,
            "extent": self.extent,
            "fields": fields.collect::<Json>(),
        })
    }
}

fn square(vector: Point) -> f64 {
    dot(vector, vector)
}

/// When an exposure was taken, in words.
fn moment(model: &Model, exposure: &Exposure) -> String {
    let stage = &model.stages[exposure.stage];
    match exposure.progress {
        _ if stage.is_dynamic() => show(exposure.time, Dimension::TIME),
        1.0 => format!("after stage \"{}\"", stage.name),
        share => format!("{:.0}% of stage \"{}\"", 100.0 * share, stage.name),
    }
}

fn describe_film(model: &Model, film: &Film, views: &[View]) -> Json {
    let (sketch, has_time) = (&film.sketch, film.exposures.last().is_some_and(|last| last.time > 0.0));
    let exposures = film.exposures.iter().map(|exposure| {
        json!({
            "label": moment(model, exposure),
            "abscissa": if has_time { exposure.time } else { exposure.step as f64 },
            "units": exposure.units,
            "parts": sketch.parts.iter().map(|part| model.is_present(part.cell, exposure.stage)).collect::<Json>(),
        })
    });
    let encode = |indices: &[usize]| {
        BASE64_STANDARD.encode(indices.iter().flat_map(|&index| (index as u32).to_le_bytes()).collect::<Vec<u8>>())
    };
    let parts = sketch.parts.iter().map(|part| {
        let [triangles, edges, outline] =
            [part.triangles.as_flattened(), part.edges.as_flattened(), part.outline.as_flattened()].map(encode);
        json!({ "isStructure": part.is_structure, "triangles": triangles, "edges": edges, "outline": outline })
    });
    let positions: Vec<u8> =
        sketch.vertices.iter().flat_map(|vertex| vertex.position).flat_map(f64::to_le_bytes).collect();
    json!({
        "axis": if has_time { "time" } else { "increment" },
        "positions": BASE64_STANDARD.encode(positions),
        "groundVertices": sketch.ground_vertices,
        "parts": parts.collect::<Json>(),
        "exposures": exposures.collect::<Json>(),
        "views": views.iter().map(View::describe).collect::<Json>(),
    })
}

/// `beside` are the charts that stand next to it.
pub(super) fn add_player(page: &mut Page, model: &Model, film: &Film, beside: Vec<Figure>) {
    let is_static = |exposure: &&Exposure| !model.stages[exposure.stage].is_dynamic();
    let at_rest = film.exposures.iter().take_while(is_static).count();
    let mut views = Vec::new();
    if (1..film.exposures.len()).contains(&at_rest) {
        views.push(View::new(model, film, at_rest - 1, true));
    }
    views.push(View::new(model, film, 0, false));

    let mut legends = String::new();
    for (index, view) in views.iter().enumerate() {
        for (_, scales) in &view.fields {
            let _ = write!(
                legends,
                "<div class=\"legend\" data-view=\"{index}\" hidden>{}{}</div>",
                scales.legend(),
                view.caption()
            );
        }
    }
    let data = escape(&describe_film(model, film, &views).to_string());
    page.markup(&format!("<div class=\"wave\"><div id=\"player\" data-film=\"{data}\" data-samples=\""));
    page.bytes(&film.bytes());
    page.markup(&format!("\" hidden>\n{}{legends}</div>\n", include_str!("player.html")));
    page.group("stills", |page| page.figures(views[0].stills()));
    page.group("beside", |page| page.figures(beside));
    page.markup("</div>\n");
    page.add_script(include_str!("player.js"));
}
