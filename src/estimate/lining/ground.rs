//! The ground round a lining: its springs, and its pressure with no lining there.

use std::f64::consts::FRAC_PI_2;

use crate::element::Point;
use crate::error::Result;
use crate::input::{Key, Section};
use crate::units::{Dimension, STANDARD_GRAVITY};

struct Surcharge {
    pressure: f64,
    /// The x of its edges; `None` if it covers all the ground.
    edges: Option<[f64; 2]>,
}

pub(super) struct Ground {
    unit_weight: f64,
    k0: f64,
    /// sin φ and the cohesion, if they are known.
    strength: Option<[f64; 2]>,
    pub limits_pressures: bool,
    /// Horizontal and vertical.
    moduli: [f64; 2],
    /// α of eq. 6.3: the outer ground's spring over that of the ground which the lining replaces.
    pub spring_ratio: f64,
    /// The ground had settled under its weight before the lining was put in it.
    pub is_at_rest: bool,
    /// Fröhlich's ν.
    concentration: f64,
    surcharges: Vec<Surcharge>,
}

/// Simpson's rule.
fn integral([from, to]: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    const PANELS: u32 = 200;
    let width = (to - from) / f64::from(PANELS);
    let panel = |start: f64| function(start) + 4.0 * function(start + 0.5 * width) + function(start + width);
    (0..PANELS).map(|index| panel(from + width * f64::from(index))).sum::<f64>() * width / 6.0
}

pub(super) const SURCHARGE_KEYS: &[Key] = &[
    Key::quantity("value", Dimension::STRESS, "Its pressure on the surface").required(),
    Key::quantity("from", Dimension::LENGTH, "The x of its left edge; without one it goes on for ever"),
    Key::quantity("to", Dimension::LENGTH, "The x of its right edge; without one it goes on for ever"),
];

fn read_surcharge(section: Section) -> Result<Surcharge> {
    section.declare(SURCHARGE_KEYS)?;
    let from = section.number_or("from", f64::NEG_INFINITY)?;
    let to = section.number_or("to", f64::INFINITY)?;
    if from >= to {
        return Err(section.invalid("to", "the strip ends before it starts").note("`to` must be more than `from`"));
    }
    let edges = (from.is_finite() || to.is_finite()).then_some([from, to]);
    Ok(Surcharge { pressure: section.number("value")?, edges })
}

pub(super) const SOIL_KEYS: &[Key] = &[
    Key::quantity("density", Dimension::DENSITY, "0 leaves the weight out").at_least(0.0).required(),
    Key::number("k0", "Horizontal over vertical stress").at_least(0.0).at_most(10.0),
    Key::quantity("friction_angle", Dimension::ANGLE, "For the limits of pressure; with no k0, that is 1 − sin φ")
        .at_least(0.0)
        .below(90.0),
    Key::quantity("cohesion", Dimension::STRESS, "For the limits of pressure").at_least(0.0).default(&0.0),
    Key::flag("limit_pressures", "The springs yield at Rankine's active and passive pressures").default(&false),
    Key::quantity("horizontal_subgrade", Dimension::SUBGRADE, "The springs' modulus on an upright face")
        .positive()
        .required(),
    Key::quantity("vertical_subgrade", Dimension::SUBGRADE, "On a level face; by default 0.8 of the other").positive(),
    Key::number("spring_ratio", "α, the outer ground's spring over that of the ground which the lining replaces")
        .at_least(0.0)
        .at_most(10.0)
        .default(&1.0),
    Key::flag("at_rest", "The ground had settled before the lining came; the default for a sheet pile"),
    Key::number("concentration", "Fröhlich's ν; 3 is Boussinesq's").at_least(3.0).at_most(10.0).default(&3.0),
];

impl Ground {
    pub fn read(root: &Section, is_wall: bool) -> Result<Ground> {
        let soil = root.table("soil")?;
        soil.declare(SOIL_KEYS)?;
        let sine = soil.optional("friction_angle", |angle| Ok(angle.number()?.to_radians().sin()))?;
        let k0 = match sine {
            Some(sine) => soil.number_or("k0", 1.0 - sine)?,
            None => soil.number("k0")?,
        };
        // A wall is never left unchecked for want of an angle, where Jaky's formula can be read backward.
        let sine = sine.or((is_wall && k0 > 0.0 && k0 < 1.0).then_some(1.0 - k0));
        let (cohesion, limits_pressures) = (soil.number("cohesion")?, soil.flag("limit_pressures")?);
        if sine.is_none() && (limits_pressures || cohesion > 0.0) {
            return Err(soil.error("the limits of pressure need a `friction_angle`").note("add it; a clay's may be 0"));
        }
        let horizontal = soil.number("horizontal_subgrade")?;
        Ok(Ground {
            unit_weight: STANDARD_GRAVITY * soil.number("density")?,
            k0,
            strength: sine.map(|sine| [sine, cohesion]),
            limits_pressures,
            moduli: [horizontal, soil.number_or("vertical_subgrade", 0.8 * horizontal)?],
            spring_ratio: soil.number("spring_ratio")?,
            is_at_rest: soil.flag_or("at_rest", is_wall)?,
            concentration: soil.number("concentration")?,
            surcharges: root.sections("surcharges")?.into_iter().map(read_surcharge).collect::<Result<_>>()?,
        })
    }

    /// The subgrade modulus on a face with this unit normal (eq. 6.5).
    pub fn modulus(&self, [x, y]: Point) -> f64 {
        self.moduli[0] * x * x + self.moduli[1] * y * y
    }

    /// Rankine's active and passive pressures under a vertical stress. Ground cracks rather than pull.
    pub fn limits(&self, vertical: f64) -> [f64; 2] {
        let Some([sine, cohesion]) = self.strength else { return [f64::NEG_INFINITY, f64::INFINITY] };
        let passive = (1.0 + sine) / (1.0 - sine);
        let active = passive.recip();
        [active * vertical - 2.0 * cohesion * active.sqrt(), passive * vertical + 2.0 * cohesion * passive.sqrt()]
            .map(|limit| limit.max(0.0))
    }

    fn confined(&self, vertical: f64, [x, y]: Point) -> f64 {
        vertical * (self.k0 * x * x + y * y)
    }

    pub fn pressure_of_weight(&self, depth: f64, normal: Point) -> f64 {
        self.confined(self.unit_weight * depth, normal)
    }

    /// A line load q gives a radial stress of f q cos^(ν−2) θ / r, where f makes it balance the load.
    pub fn pressure_of_surcharges(&self, [x, y]: Point, normal: Point) -> f64 {
        let power = |angle: f64, less: f64| angle.cos().max(0.0).powf(self.concentration - less);
        let whole = integral([-FRAC_PI_2, FRAC_PI_2], |angle| power(angle, 1.0));
        let on_face = |angle: f64| power(angle, 3.0) * (normal[0] * angle.sin() + normal[1] * angle.cos()).powi(2);
        let of_one = |load: &Surcharge| match load.edges {
            Some(edges) => load.pressure * integral(edges.map(|edge| (edge - x).atan2(y.abs())), on_face) / whole,
            None => self.confined(load.pressure, normal),
        };
        self.surcharges.iter().map(of_one).sum()
    }
}
