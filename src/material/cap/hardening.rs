//! The plastic compaction that puts the cap's tip at X, which is negative. Compaction is positive.

use crate::error::Result;
use crate::input::{Key, Kind, Section};
use crate::material::polynomial::{Polynomial, samples};
use crate::units::{Dimension, show};

#[derive(Clone, Debug)]
pub(super) enum Hardening {
    /// W (1 − exp(D X)) (Fujimoto 1985, eq. 3.47).
    Exponential { w: f64, d: f64 },
    /// A polynomial in X and its derivative (eq. 3.46), continued by its end slope below `limit`.
    Polynomial { strain: Polynomial, slope: Polynomial, limit: f64 },
    /// Pairs of −X and compaction from (0, 0) on, joined by lines, of which the last has no end.
    Table(Vec<[f64; 2]>),
}

type Read = fn(&Section) -> Result<Hardening>;

const LAWS: [(&str, Read, &[Key]); 3] = [
    ("exponential", read_exponential, EXPONENTIAL_KEYS),
    ("polynomial", read_polynomial, POLYNOMIAL_KEYS),
    ("table", read_table, TABLE_KEYS),
];

impl Hardening {
    pub const KEYS: &[Key] = &[Key::variant("law", &LAWS, "The form of the curve")];

    pub fn read(section: &Section) -> Result<Hardening> {
        section.declare(Hardening::KEYS)?;
        section.variant("law", &LAWS)?(section)
    }

    /// The X beyond which it is only continued.
    pub fn tested_limit(&self) -> f64 {
        match self {
            Hardening::Exponential { .. } => f64::NEG_INFINITY,
            Hardening::Polynomial { limit, .. } => *limit,
            Hardening::Table(points) => -points[points.len() - 1][0],
        }
    }

    /// The compaction at `tip`, and its rate of growth as the tip moves out.
    pub fn at(&self, tip: f64) -> (f64, f64) {
        match self {
            Hardening::Exponential { w, d } => (-w * (d * tip).exp_m1(), w * d * (d * tip).exp()),
            Hardening::Polynomial { strain, slope, limit } => {
                let tested = tip.max(*limit);
                (slope.at(tested) * (tested - tip) - strain.at(tested), slope.at(tested))
            }
            Hardening::Table(points) => {
                let next = points.partition_point(|point| point[0] <= -tip).clamp(1, points.len() - 1);
                let ([start, at_start], [end, at_end]) = (points[next - 1], points[next]);
                let slope = (at_end - at_start) / (end - start);
                (at_start + slope * (-tip - start), slope)
            }
        }
    }

    /// The compaction gained as the tip moves out from `tip` by `advance`, and its rate of growth there.
    /// A small gain keeps its digits, which the return needs near the top of the cap.
    pub fn gain(&self, tip: f64, advance: f64) -> (f64, f64) {
        if let Hardening::Exponential { w, d } = self {
            let (remaining, change) = (w * (d * tip).exp(), (-d * advance).exp_m1());
            return (-remaining * change, d * remaining * (1.0 + change));
        }
        let (compaction, slope) = self.at(tip - advance);
        if advance < 1e-6 * tip.abs() {
            (advance * self.at(tip - 0.5 * advance).1, slope)
        } else {
            (compaction - self.at(tip).0, slope)
        }
    }
}

const EXPONENTIAL_KEYS: &[Key] = &[
    Key::number("w", "W, the greatest plastic compaction").positive().below(1.0),
    Key::quantity("d", Dimension::COMPLIANCE, "D, in W (1 − exp(D X))").positive(),
];

fn read_exponential(section: &Section) -> Result<Hardening> {
    Ok(Hardening::Exponential { w: section.number("w")?, d: section.number("d")? })
}

const POLYNOMIAL_KEYS: &[Key] = &[
    Key::number("coefficients", "Those of X, X², and so on").one_or_more(),
    Key::text("unit", "The unit of X"),
    Key::quantity("limit", Dimension::STRESS, "The most negative tested X").below(0.0),
];

fn read_polynomial(section: &Section) -> Result<Hardening> {
    let unit = section.require("unit")?.unit(Dimension::STRESS)?.to_si(1.0);
    let given = Polynomial::read(section.require("coefficients")?)?;
    let limit = section.number("limit")?;
    let terms = || (1..).zip(&given.0).map(|(power, coefficient)| (f64::from(power), coefficient / unit.powi(power)));
    let strain = Polynomial([0.0].into_iter().chain(terms().map(|term| term.1)).collect());
    let slope = Polynomial(terms().map(|(power, coefficient)| power * coefficient).collect());
    match samples(0.0, limit).find(|&tip| slope.at(tip) <= 0.0) {
        Some(tip) => Err(section
            .invalid("coefficients", format!("the compaction stops growing at X = {}", show(tip, Dimension::STRESS)))
            .note("X is negative, and so is a1 X + a2 X² + …; correct the coefficients, or bring `limit` nearer to 0")),
        None => Ok(Hardening::Polynomial { strain, slope, limit }),
    }
}

const TABLE_KEYS: &[Key] =
    &[Key::new("points", Kind::AnyQuantity, "Pairs of isotropic pressure and plastic compaction").rows(2)];

fn read_table(section: &Section) -> Result<Hardening> {
    let mut points = vec![[0.0, 0.0]];
    for (index, row) in section.require("points")?.list()?.into_iter().enumerate() {
        let [pressure, compaction] = row.tuple("[pressure, plastic compaction]")?;
        let point = [3.0 * pressure.quantity(Dimension::STRESS)?, compaction.within(Dimension::NONE, ..1.0)?];
        let last = points[points.len() - 1];
        if point[0] > last[0] && point[1] >= last[1] {
            points.push(point);
        } else if index > 0 || point != last {
            return Err(row
                .error("the pressure must rise from one point to the next, and the compaction must not fall")
                .note("both are positive in compression, and start from [0, 0]"));
        }
    }
    if points.len() < 2 {
        return Err(section
            .invalid("points", "the table has no point but [0, 0]")
            .note("add a [pressure, plastic compaction]"));
    }
    Ok(Hardening::Table(points))
}
