//! The model file's JSON Schema. A test holds its keys to those that the readers accept.

use serde_json::{Map, Value as Json, json};

use crate::material::{Materials, PRESETS};

/// A key, the schema of its value, and what it means.
type Key<'a> = (&'a str, Json, &'a str);

fn table<'a>(required: &[&str], keys: impl IntoIterator<Item = Key<'a>>) -> Json {
    let described = keys.into_iter().map(|(name, mut schema, description)| {
        schema["description"] = description.into();
        (name.to_owned(), schema)
    });
    json!({ "type": "object", "additionalProperties": false, "required": required, "properties": described.collect::<Map<_, _>>() })
}

fn of_type(kind: &str) -> Json {
    json!({ "type": kind })
}

fn quantity() -> Json {
    json!({ "type": ["number", "string"], "pattern": "^\\s*[-+−.0-9]" })
}

fn count(least: usize) -> Json {
    json!({ "type": "integer", "minimum": least })
}

fn choice(options: &[&str]) -> Json {
    json!({ "enum": options })
}

fn list(items: Json) -> Json {
    json!({ "type": "array", "items": items })
}

fn pair(items: Json) -> Json {
    json!({ "type": "array", "items": items, "minItems": 2, "maxItems": 2 })
}

fn one_or_more(item: Json) -> Json {
    json!({ "anyOf": [item, list(item.clone())] })
}

fn by_name(tables: Json) -> Json {
    json!({ "type": "object", "additionalProperties": tables })
}

/// A name, or a number that stands for one.
fn name() -> Json {
    json!({ "type": ["string", "integer"] })
}

fn mesh() -> Json {
    table(
        &[],
        [
            ("file", of_type("string"), "A Gmsh .msh or an Abaqus .inp file, relative to this one"),
            ("unit", of_type("string"), "The file's unit of length; \"m\" by default"),
            ("generator", choice(&["buried-pipe", "box"]), "Makes the mesh, instead of a file"),
            ("width", quantity(), "The tank's width; it is centred on x = 0"),
            ("depth", quantity(), "The tank's depth; its surface is y = 0"),
            ("across", count(1), "box: elements across the width"),
            ("down", count(1), "box: elements down the depth"),
            ("cover", quantity(), "From the surface to the crown"),
            ("outer_diameter", quantity(), "The pipe's outer diameter"),
            ("wall", quantity(), "The thickness of the pipe's wall"),
            ("around", count(8), "Elements round the pipe, an even number; 32 by default"),
            ("rings", count(1), "Rings of soil round the pipe; 10 by default"),
            ("wall_elements", count(1), "Elements through the wall"),
            ("half", of_type("boolean"), "Keep only x >= 0; \"left\" is then the line of symmetry"),
        ],
    )
}

fn damping() -> Json {
    table(
        &[],
        [
            ("ratio", quantity(), "The share of critical damping"),
            ("modes", pair(count(1)), "The two modes at which the ratio holds; [1, 2] by default"),
            ("frequencies", pair(quantity()), "The two frequencies at which the ratio holds"),
            ("mass", quantity(), "The coefficient of M, in 1/s, instead of a ratio"),
            ("stiffness", quantity(), "The coefficient of K, in s, instead of a ratio"),
        ],
    )
}

fn material(materials: &Materials) -> Json {
    let strength = table(
        &[],
        [
            (
                "friction_angle",
                one_or_more(quantity()),
                "Degrees; or a polynomial in log10(rate / reference_rate), constant first",
            ),
            ("cohesion", one_or_more(quantity()), "A stress, or such a polynomial"),
            ("stress_ratio", one_or_more(quantity()), "The cone's slope, sqrt(J2) / |J1|, instead of the other two"),
            ("reference_rate", quantity(), "The rate at which the logarithm is zero; 1 %/s by default"),
            ("rate_range", pair(quantity()), "The slowest and the fastest tested rate"),
        ],
    );
    let hardening = table(
        &[],
        [
            ("law", choice(&["exponential", "polynomial", "table"]), "The form of the curve"),
            ("w", quantity(), "exponential: the greatest plastic compaction"),
            ("d", quantity(), "exponential: one over a stress"),
            ("coefficients", one_or_more(quantity()), "polynomial: those of X, X², and so on"),
            ("unit", of_type("string"), "polynomial: the unit of X"),
            ("limit", quantity(), "polynomial: the most negative tested X"),
            ("points", list(pair(quantity())), "table: pairs of isotropic pressure and plastic compaction"),
        ],
    );
    let moduli = table(
        &["law", "porosity"],
        [
            ("law", choice(&["shibata"]), "Moduli that go with the square root of the pressure"),
            ("porosity", quantity(), "Below 0.7"),
            ("pressure", quantity(), "One pressure for all points, instead of each one's geostatic pressure"),
            ("least_pressure", quantity(), "Below this the moduli fall no further; 100 Pa by default"),
        ],
    );
    let dilatancy = table(
        &["n", "m"],
        [
            ("n", quantity(), "Its strength"),
            ("m", one_or_more(quantity()), "The stress ratio at which it changes sign"),
        ],
    );
    let mut keys = vec![
        ("regions", one_or_more(name()), "The regions of the mesh that it fills"),
        (
            "preset",
            choice(&PRESETS.iter().map(|preset| preset.0).collect::<Vec<_>>()),
            "Constants to start from; any key given beside it overrides it",
        ),
        ("model", choice(&materials.names().collect::<Vec<_>>()), "The stress–strain law; \"cap\" by default"),
        ("density", quantity(), "Mass per volume"),
        ("damping", damping(), "Its own damping, instead of the model's"),
        ("quadrature", choice(&["2x2", "3x3"]), "Its own quadrature, instead of the solver's"),
        ("young", quantity(), "Young's modulus"),
        ("poisson", quantity(), "Poisson's ratio"),
        ("moduli", moduli, "cap, elastic: a law for the moduli, instead of young and poisson"),
        ("strength", strength, "cap, drucker-prager: the cone"),
        ("rate_effect", of_type("boolean"), "False keeps the strength of the slowest rate"),
        ("tensile_strength", quantity(), "The greatest mean tension"),
        ("cap_ratio", quantity(), "cap: R, the ellipse's half-width in J1 over its height in sqrt(J2)"),
        ("clamp_top", of_type("boolean"), "cap: keep its top at J1 <= 0, as in eq. 3.8; off by default"),
        ("hardening", hardening, "cap: plastic compaction against the position of the tip"),
        ("preconsolidation", quantity(), "cap: the isotropic pressure that it has already carried"),
        ("integrator", choice(&["return-map", "substep"]), "cap: how a step is integrated"),
        ("substeps", count(1), "cap: sub-increments in a step; 8 by default"),
        ("dilatancy", dilatancy, "cap: extra change of volume under shear; off by default"),
        ("yield_stress", quantity(), "von-mises: in simple tension"),
        ("hardening_modulus", quantity(), "von-mises: the slope of stress against plastic strain"),
        ("viscosity", quantity(), "maxwell, burgers: of the dashpot in series"),
        ("kelvin_young", quantity(), "burgers: the modulus of the Kelvin element"),
        ("kelvin_viscosity", quantity(), "burgers: the viscosity of the Kelvin element"),
        (
            "regression",
            choice(&["hatano-clay", "hatano-sand", "hatano-crushed-stone"]),
            "maxwell, burgers: gives the constants that are not written",
        ),
        ("confining", quantity(), "For the regression: the confining pressure"),
        ("mean_load", quantity(), "For the regression: the mean axial load"),
        ("load_ratio", quantity(), "For the regression: the mean load over its amplitude"),
    ];
    for key in materials.variants().iter().flat_map(|model| crate::input::Key::flatten(model.1)).map(|key| key.name) {
        keys.extend(
            (!keys.iter().any(|known| known.0 == key))
                .then(|| (key, json!({}), "A constant of another registered model")),
        );
    }
    table(&["regions"], keys)
}

fn curve() -> Json {
    table(
        &[],
        [
            ("points", list(pair(quantity())), "Pairs of time and value, joined by lines"),
            ("file", of_type("string"), "A text table or an .xlsx workbook"),
            ("sheet", name(), "The workbook's sheet, by name or number"),
            ("decimal", choice(&[".", ","]), "The decimal mark, where the file leaves it in doubt"),
            ("time_column", name(), "By its heading, or its number from 1"),
            ("value_column", name(), "By its heading, or its number from 1"),
            ("time_unit", of_type("string"), "If the heading has none; seconds by default"),
            ("value_unit", of_type("string"), "If the heading has none; \"none\" takes the numbers as they are"),
            ("type", choice(&["friedlander"]), "A built-in blast wave"),
            ("duration", quantity(), "friedlander: of the positive phase"),
            ("decay", quantity(), "friedlander: the exponent; 1 by default"),
            ("rise", quantity(), "friedlander: the time to the peak; 0 by default"),
            ("peak", quantity(), "friedlander: its height; 1 by default"),
            ("negative_phase", of_type("boolean"), "friedlander: follow the suction after it"),
            ("offset", quantity(), "Added to the values"),
            ("scale", quantity(), "Multiplies the values, after the offset"),
            ("time_offset", quantity(), "Added to the times"),
        ],
    )
}

fn stage() -> Json {
    let load = table(
        &["type"],
        [
            (
                "type",
                choice(&["pressure", "traction", "force", "displacement", "velocity", "base-acceleration"]),
                "What it does",
            ),
            ("name", of_type("string"), "For picking it with --set"),
            ("on", one_or_more(name()), "The boundaries that it acts on"),
            ("at", pair(quantity()), "force: the point that it acts at"),
            ("region", name(), "force: the side of a border to act on"),
            ("value", one_or_more(quantity()), "Its size, times the curve; [x, y] for a traction or a force"),
            ("direction", choice(&["x", "y"]), "Of a displacement, a velocity or a base acceleration"),
            ("curve", of_type("string"), "The name of a curve; with none it is constant"),
            (
                "front_speed",
                json!({ "anyOf": [quantity(), choice(&["shock", "-shock"])] }),
                "pressure: the speed at which it sweeps toward +x",
            ),
            ("sound_speed", quantity(), "For front_speed = \"shock\"; 343 m/s by default"),
        ],
    );
    table(
        &["type"],
        [
            ("type", choice(&["dynamic", "static", "geostatic"]), "Only dynamic stages advance the time"),
            ("name", of_type("string"), "For messages, and for picking it with --set"),
            ("duration", quantity(), "dynamic: how long it lasts"),
            ("step", quantity(), "dynamic: the time step"),
            ("increments", count(1), "static, geostatic: the steps in which its loads rise"),
            ("gravity", quantity(), "geostatic: 9.80665 m/s² by default"),
            ("k0", quantity(), "geostatic: horizontal over vertical stress; from Poisson's ratio by default"),
            ("loads", list(load), "They start with this stage, and stay through later ones"),
        ],
    )
}

fn solver() -> Json {
    table(
        &[],
        [
            ("quadrature", choice(&["2x2", "3x3"]), "Integration points in an element"),
            ("hourglass_control", of_type("boolean"), "Resist the motions that 2x2 points miss; true in format 2"),
            ("mass", choice(&["consistent", "lumped"]), "The mass matrix"),
            ("beta", quantity(), "Newmark's β; 0.25 by default"),
            ("gamma", quantity(), "Newmark's γ; 0.5 by default"),
            ("hht_alpha", quantity(), "HHT's α, from -1/3 to 0, which sets both"),
            (
                "tangent",
                choice(&["adaptive", "never", "each-step", "each-iteration"]),
                "When the matrix is formed again",
            ),
            ("tolerance", quantity(), "The residual over the largest force so far; 1e-6 by default"),
            ("max_iterations", count(1), "In one step, before it is halved; 100 by default"),
            ("max_cuts", count(0), "How often a step may be halved; 10 by default"),
        ],
    )
}

pub(crate) fn schema(materials: &Materials) -> Json {
    let measured = || {
        (
            "measured",
            json!({ "type": ["string", "object"] }),
            "A gauge's record, as a file or a curve's keys; or one under the name of each reading",
        )
    };
    let support = table(
        &[],
        [
            ("on", one_or_more(name()), "Boundaries, or whole regions"),
            ("at", pair(quantity()), "One node, instead"),
            ("region", name(), "With at: the side of an interface"),
            ("fix", one_or_more(choice(&["x", "y"])), "The directions that are held"),
            ("type", choice(&["fixed", "absorbing"]), "An absorbing boundary lets waves out"),
        ],
    );
    let interface = table(
        &["between", "friction"],
        [
            ("between", pair(name()), "Two regions that share a border"),
            ("friction", quantity(), "Coulomb's coefficient; 0 slips freely"),
            ("adhesion", quantity(), "Shear strength at no pressure"),
            ("gap", of_type("boolean"), "The faces may part; true by default"),
        ],
    );
    let probe = table(
        &["name", "at", "record"],
        [
            ("name", of_type("string"), "Starts the names of its columns"),
            ("at", pair(quantity()), "Any point of the mesh"),
            ("region", name(), "The side to read on a border"),
            (
                "record",
                one_or_more(json!({ "type": "string", "examples": super::probe::BUILT_IN.map(|quantity| quantity.0) })),
                "Quantities, or the material's state variables",
            ),
            measured(),
        ],
    );
    let pipe = table(
        &["name", "region"],
        [
            ("name", of_type("string"), "Starts the names of its columns"),
            ("region", name(), "A circular wall"),
            ("angles", one_or_more(quantity()), "Its gauges, in degrees clockwise from the crown"),
            measured(),
        ],
    );
    let output = table(
        &[],
        [
            ("frames", count(0), "At most this many after the initial one; 100 by default"),
            ("checkpoint_steps", count(1), "Steps between checkpoints; about once a minute by default"),
        ],
    );
    let mut schema = table(
        &["format", "mesh", "materials"],
        [
            ("format", json!({ "enum": [1, 2] }), "The version of this file's format"),
            ("title", of_type("string"), "Heads the report"),
            ("mesh", mesh(), "A file or a generator"),
            ("materials", by_name(material(materials)), "One table for each material"),
            ("supports", list(support), "What holds the model"),
            ("interfaces", list(interface), "Borders that may slip and part"),
            ("damping", damping(), "Rayleigh damping; none if absent"),
            ("solver", solver(), "Numerical settings"),
            ("curves", by_name(curve()), "How loads change with time"),
            ("stages", list(stage()), "They run in order"),
            ("probes", list(probe), "Points whose histories are recorded"),
            ("pipes", list(pipe), "Walls whose forces and pressures are recorded"),
            ("output", output, "Frames and checkpoints"),
        ],
    );
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "Groundshock model".into();
    schema["description"] = "A quantity is a bare number in SI, or text with a unit, such as \"0.5 mm\".".into();
    schema
}
