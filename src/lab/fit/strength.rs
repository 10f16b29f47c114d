//! The rate polynomials of the cone, from a table of triaxial strength against rate and cell pressure.

use serde_json::json;

use super::constants::{Constant, as_block};
use super::least_squares::{Bounds, Effort, minimize};
use super::line::distinct;
use super::uncertainty::{Noise, Uncertainty};
use super::{Findings, Task, cells};
use crate::error::Result;
use crate::input::{Item, Key};
use crate::lab::sheet::{Sheet, column_keys};
use crate::numeric::polynomial;
use crate::results::{Chart, Scale, Stroke};
use crate::units::{Dimension, show};

/// σ1 − σ3 in triaxial compression. `terms` are the polynomial of α alone, or of φ in degrees and then of c.
fn strength(terms: &[f64], has_cohesion: bool, level: f64, confining: f64) -> f64 {
    let at = |terms: &[f64]| polynomial(terms, level);
    if !has_cohesion {
        return 3.0 * at(terms) * confining / (3f64.sqrt().recip() - at(terms));
    }
    let (angle, cohesion) = terms.split_at(terms.len() / 2);
    let (sin, cos) = at(angle).to_radians().sin_cos();
    2.0 * (at(cohesion) * cos + confining * sin) / (1.0 - sin)
}

/// Whether each has cohesion.
const LAWS: [(&str, bool); 2] = [("mohr-coulomb", true), ("stress-ratio", false)];

pub(super) const KEYS: &[Key] = &[
    Key::all_of(Sheet::KEYS),
    Key::choice("law", &LAWS, "The form of the cone").default(&"mohr-coulomb"),
    Key::count("degree", 0..=6, "Of the polynomials; by default 3, or 1 for a stress ratio"),
    Key::quantity("reference_rate", Dimension::RATE, "The rate at which their logarithm is zero")
        .positive()
        .default(&0.01),
    column_keys!("rate", "the strain rate"),
    column_keys!("confining", "the cell pressure"),
    column_keys!("strength", "the deviator stress at failure"),
];

pub(super) fn fit(task: &Task) -> Result<Findings> {
    let section = task.document.root().table("fit")?;
    let has_cohesion = section.choice("law", &LAWS)?;
    let degree = section.read_or("degree", if has_cohesion { 3 } else { 1 }, Item::whole_number)?;
    let mut sheet = Sheet::open(&section, task.folder)?;
    let reference_rate = section.number("reference_rate")?;
    let rates = sheet.column(&["rate", "strain rate"], Dimension::RATE)?;
    let pressures = sheet.column(&["confining", "cell pressure", "confining pressure"], Dimension::STRESS)?;
    let strengths = sheet.column(&["strength", "q", "deviator", "deviator stress"], Dimension::STRESS)?;
    sheet.close(&[])?;
    if rates.iter().chain(&strengths).any(|&value| value <= 0.0) || pressures.iter().any(|&pressure| pressure < 0.0) {
        return Err(section
            .invalid("file", "a rate or a strength is not positive, or a cell pressure is negative")
            .note("all are positive in compression"));
    }

    let (tested_rates, tested_pressures, count) =
        (distinct(&rates), distinct(&pressures), (degree + 1) * (1 + usize::from(has_cohesion)));
    let lack = if tested_rates.len() <= degree {
        Some(format!(
            "a polynomial of degree {degree} needs {} different rates, and there are {}; test more, or lower `degree`",
            degree + 1,
            tested_rates.len()
        ))
    } else if has_cohesion && tested_pressures.len() < 2 {
        Some("friction and cohesion cannot be told apart at one cell pressure; test at a second".to_owned())
    } else {
        (rates.len() < count).then(|| {
            format!(
                "{count} coefficients need {count} rows or more, and there are {}; test each rate at two pressures",
                rates.len()
            )
        })
    };
    lack.map_or(Ok(()), |lack| Err(section.invalid("file", "there is too little data for this fit").note(lack)))?;

    let strongest = strengths.iter().copied().fold(0.0, f64::max);
    let polynomials = match has_cohesion {
        true => vec![
            ("friction_angle", 5.0, 80.0, None),
            ("cohesion", 0.1 * strongest, 2.0 * strongest, Some(("kPa".to_owned(), 1e3))),
        ],
        false => vec![("stress_ratio", 0.2, 0.57, None)],
    };
    let terms = polynomials.iter().flat_map(|(name, start, limit, unit)| {
        let constant = move |power| Constant {
            path: format!("strength.{name}.{power}"),
            bounds: Bounds([-limit, *limit]),
            start: if power == 0 { *start } else { 0.0 },
            unit: unit.clone(),
        };
        (0..=degree).map(constant)
    });
    let constants: Vec<Constant> = terms.collect();
    let computed = |terms: &[f64], rate: f64, pressure: f64| {
        strength(terms, has_cohesion, (rate / reference_rate).log10(), pressure)
    };
    let rows = || {
        rates.iter().zip(&pressures).zip(&strengths).map(|((&rate, &pressure), &strength)| (rate, pressure, strength))
    };
    let residuals = |terms: &[f64]| {
        Some(
            rows()
                .map(|(rate, pressure, strength)| computed(terms, rate, pressure) / strength - 1.0)
                .collect::<Vec<_>>(),
        )
    };
    let (bounds, start): (Vec<Bounds>, Vec<f64>) =
        constants.iter().map(|constant| (constant.bounds, constant.start)).unzip();
    let values = minimize(&residuals, &bounds, &start, rates.len(), Effort::FULL).values;

    let mut findings = Findings::default();
    let misfits = residuals(&values).unwrap_or_default();
    findings.report(&constants, &values, &Uncertainty::of(&residuals, &bounds, &values, &misfits, Noise::Independent));
    let worst = misfits.iter().fold(0.0, |most, misfit| misfit.abs().max(most));
    findings
        .tables
        .push(vec![cells([&"Rows", &"Largest residual"]), cells([&rates.len(), &format!("{:.2}%", 100.0 * worst)])]);
    let numbers = rows().map(|(rate, pressure, strength)| {
        [rate, pressure, strength, computed(&values, rate, pressure)].map(|number| format!("{number:?}")).into()
    });
    findings.files.push((
        "residuals.csv",
        [cells([&"rate", &"confining", &"measured", &"computed"])].into_iter().chain(numbers).collect(),
    ));

    let range = [tested_rates[0], rates.iter().copied().fold(0.0, f64::max)];
    let mut law: serde_json::Map<_, _> = polynomials
        .iter()
        .zip(values.chunks(degree + 1))
        .map(|(polynomial, terms)| (polynomial.0.to_owned(), json!(terms)))
        .collect();
    law.extend([("reference_rate".to_owned(), json!(reference_rate)), ("rate_range".to_owned(), json!(range))]);
    law.insert("match".to_owned(), json!("compression"));
    let block = as_block(&json!({ "strength": law }));
    // A polynomial that fits its points may still dip below zero between them.
    let trial = crate::input::Document::parse(&crate::error::Source::new(
        "the fitted block",
        format!("model = 'drucker-prager'\nyoung = 1\npoisson = 0\n{block}"),
    ))?;
    let refusal = task.materials.read(&trial.root(), crate::Materials::KEYS).err();
    findings.warnings.extend(refusal.map(|error| {
        crate::Warning::new(
            format!("a model would refuse this strength: {}", error.message()),
            "lower `degree`, or test at more rates",
        )
    }));
    findings.block = Some(block);

    let mut chart = Chart::new(
        "Strength against the strain rate",
        ("strain rate", Scale::Log("%/s", 0.01)),
        ("strength", Scale::Unit(Dimension::STRESS)),
    );
    for (colour, &pressure) in tested_pressures.iter().enumerate() {
        let along = (0..=100).map(|step| range[0] * (range[1] / range[0]).powf(f64::from(step) / 100.0));
        chart.add(
            show(pressure, Dimension::STRESS),
            colour,
            Stroke::Line,
            along.map(|rate| [rate, computed(&values, rate, pressure)]),
        );
        chart.add(
            "",
            colour,
            Stroke::Dots,
            rows().filter(|row| (row.1 - pressure).abs() <= 1e-3 * pressure).map(|row| [row.0, row.2]),
        );
    }
    findings.charts.push(chart);
    Ok(findings)
}
