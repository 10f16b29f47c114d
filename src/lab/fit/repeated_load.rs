//! The deformation modulus under repeated load (Yamanouchi and Luo).
//!
//! After any number of cycles, the stress is a chain of straight lines in the logarithm of the total strain. The
//! last knee is the allowable stress, and the modulus is that stress over its strain.
//!
//! The loads are chosen and the strains are measured, so the lines give the logarithm of the strain from the stress.
//! Past the last knee the strain hardly grows, and a line fitted the other way round would be mostly noise.

use super::line::{Line, distinct};
use super::{Findings, Task, cells};
use crate::element::Point;
use crate::error::{Result, Warning};
use crate::input::{Item, Key};
use crate::lab::sheet::{Sheet, column_keys};
use crate::results::{Chart, Scale, Stroke};
use crate::units::{Dimension, show, show_number};

/// The paper finds three.
const MOST_KNEES: usize = 3;

/// The most loads at one count of cycles. Each is a specimen of its own, so real series have a dozen.
const MOST_LOADS: usize = 500;

/// For no knee, one, and so on: the best chain of lines through points that are in order, if there is one.
/// Two lines may share the point between them, and must meet between their own points, and so within the loads.
fn chains(points: &[Point]) -> Vec<Option<Vec<Line>>> {
    let squares = |chain: &[Line]| chain.iter().map(|line| line.squares).sum::<f64>();
    // The best chain so far that ends at each point.
    let mut best: Vec<Option<Vec<Line>>> =
        (0..points.len()).map(|end| Line::through(&points[..=end]).map(|line| vec![line])).collect();
    let mut found = vec![best[points.len() - 1].clone()];
    for _ in 0..MOST_KNEES {
        let extend = |end: usize| {
            let joints = (1..end).flat_map(|last| [(last, last), (last, last + 1)]).filter_map(|(last, first)| {
                let (chain, line) = (best[last].as_ref()?, Line::through(&points[first..=end])?);
                let knee = chain[chain.len() - 1].meets(&line)[0];
                (points[last - 1][0] < knee && knee < points[(first + 1).min(end)][0])
                    .then(|| [chain, &[line][..]].concat())
            });
            joints.min_by(|a, b| squares(a).total_cmp(&squares(b)))
        };
        best = (0..points.len()).map(extend).collect();
        found.push(best[points.len() - 1].clone());
    }
    found
}

/// The chain with the given number of knees, or else the one with a knee that Schwarz's criterion prefers.
fn best_chain(points: &[Point], knees: Option<usize>) -> Option<Vec<Line>> {
    let (mut chains, count) = (chains(points), points.len() as f64);
    if let Some(knees) = knees {
        return chains.swap_remove(knees);
    }
    // No strain is read more finely than to half a per cent, so a closer fit is no reason for another knee.
    let floor = count * 1.005f64.log10().powi(2);
    let score = |chain: &Vec<Line>| {
        count * chain.iter().map(|line| line.squares).sum::<f64>().max(floor).ln()
            + 3.0 * chain.len() as f64 * count.ln()
    };
    let candidates = chains.into_iter().flatten().filter(|chain| 2 * chain.len() < points.len() || chain.len() <= 2);
    candidates.min_by(|a, b| score(a).total_cmp(&score(b))).filter(|chain| chain.len() > 1)
}

/// The strain of a static test at some stress, if it got that far.
fn static_strain(curve: &[Point], stress: f64) -> Option<f64> {
    let pair = curve.windows(2).find(|pair| {
        pair[0][1] <= stress * (1.0 + 1e-9) && stress <= pair[1][1] * (1.0 + 1e-9) && pair[0][1] < pair[1][1]
    })?;
    Some(pair[0][0] + (pair[1][0] - pair[0][0]) * (stress - pair[0][1]) / (pair[1][1] - pair[0][1]))
}

pub(super) const KEYS: &[Key] = &[
    Key::all_of(CURVE_KEYS),
    column_keys!("cycles", "the number of cycles"),
    Key::count("knees", 1..=MOST_KNEES, "In each chain of lines; by default, as many as the data call for"),
    Key::table("static", CURVE_KEYS, "A static test, to compare the modulus with"),
];

const CURVE_KEYS: &[Key] =
    &[Key::all_of(Sheet::KEYS), column_keys!("stress", "the stress"), column_keys!("strain", "the total strain")];

pub(super) fn fit(task: &Task) -> Result<Findings> {
    const STRESS: &[&str] = &["stress", "q", "deviator", "deviator stress", "load"];
    const STRAIN: &[&str] = &["strain", "axial strain", "total strain"];
    let section = task.document.root().table("fit")?;
    let knees = section.optional("knees", Item::whole_number)?;
    let mut sheet = Sheet::open(&section, task.folder)?;
    let cycles = sheet.column(&["cycles", "n", "cycle", "repetitions"], Dimension::NONE)?;
    let (stresses, strains) = (sheet.column(STRESS, Dimension::STRESS)?, sheet.column(STRAIN, Dimension::NONE)?);
    sheet.close(&[])?;
    let static_curve = section.optional("static", |item| {
        let inner = item.section()?;
        inner.declare(CURVE_KEYS)?;
        let mut sheet = Sheet::open(&inner, task.folder)?;
        let points = sheet.column(STRAIN, Dimension::NONE)?.into_iter().zip(sheet.column(STRESS, Dimension::STRESS)?);
        sheet.close(&[])?;
        Ok([[0.0; 2]].into_iter().chain(points.map(Point::from)).collect::<Vec<Point>>())
    })?;

    let mut findings = Findings::default();
    let mut chart = Chart::new(
        "Stress against the total strain",
        ("strain", Scale::Log("%", 0.01)),
        ("stress", Scale::Unit(Dimension::STRESS)),
    );
    let mut shown = vec![cells([
        &"Cycles",
        &"Knees at",
        &"Allowable stress",
        &"Its strain",
        &"Repeated modulus",
        &"Static modulus",
        &"Ratio",
    ])];
    let mut moduli =
        vec![cells([&"cycles", &"allowable_stress", &"strain", &"repeated_modulus", &"static_modulus", &"ratio"])];
    let mut lines = vec![cells([&"cycles", &"line", &"intercept", &"slope", &"from_strain", &"to_strain"])];
    for (colour, count) in distinct(&cycles).into_iter().enumerate() {
        let rows = cycles
            .iter()
            .zip(strains.iter().zip(&stresses))
            .filter(|(cycles, (strain, _))| (*cycles - count).abs() <= 1e-3 * count && **strain > 0.0);
        let mut points: Vec<Point> = rows.map(|(_, (strain, &stress))| [stress, strain.log10()]).collect();
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let needed = 2 * knees.unwrap_or(1) + 2;
        if !(needed..=MOST_LOADS).contains(&points.len()) {
            let error = section.invalid("file", format!("there are {} loads at {count} cycles", points.len()));
            return Err(error.note(format!(
                "finding its knees needs from {needed} to {MOST_LOADS}, with two or more on each line"
            )));
        }
        chart.add(
            format!("{count} cycles"),
            colour,
            Stroke::Dots,
            points.iter().map(|&[stress, level]| [10f64.powf(level), stress]),
        );
        let Some(chain) = best_chain(&points, knees) else {
            findings.warnings.push(Warning::new(
                format!("no knee was found at {count} cycles"),
                "test at higher loads, or at more of them",
            ));
            continue;
        };
        let (first, last) = (points[0][0], points[points.len() - 1][0]);
        let joints = chain.windows(2).map(|pair| pair[0].meets(&pair[1]));
        let corners =
            [[first, chain[0].at(first)]].into_iter().chain(joints).chain([[last, chain[chain.len() - 1].at(last)]]);
        let corners: Vec<Point> = corners.map(|[stress, level]| [10f64.powf(level), stress]).collect();
        chart.add("", colour, Stroke::Line, corners.iter().copied());
        lines.extend((1..).zip(&chain).zip(corners.windows(2)).map(|((number, line), ends): ((usize, _), _)| {
            // As in the paper's eq. 7, which gives the stress from the strain.
            cells([&count, &number, &(-line.intercept / line.slope), &line.slope.recip(), &ends[0][0], &ends[1][0]])
        }));
        if chain[chain.len() - 1].slope > chain[chain.len() - 2].slope {
            findings.warnings.push(Warning::new(
                format!(
                    "at {count} cycles the strain grows faster past the last knee, so that is not the paper's third"
                ),
                "the soil has not finished hardening, and the allowable stress is higher; test at higher loads",
            ));
        }

        let ([strain, stress], pascals) = (corners[corners.len() - 2], |stress: f64| show(stress, Dimension::STRESS));
        let at_rest = static_curve.as_ref().and_then(|curve| static_strain(curve, stress));
        if static_curve.is_some() && at_rest.is_none() {
            findings.warnings.push(Warning::new(
                format!("the static test does not reach {}, the allowable stress at {count} cycles", pascals(stress)),
                "so there is no static modulus to compare",
            ));
        }
        let (modulus, ratio) = (at_rest.map(|strain| stress / strain), at_rest.map(|at_rest| at_rest / strain));
        let or_blank = |value: Option<f64>, show: &dyn Fn(f64) -> String| value.map_or(String::new(), show);
        let knees = corners[1..corners.len() - 1].iter().map(|knee| pascals(knee[1])).collect::<Vec<_>>().join(", ");
        let percent = format!("{}%", show_number(100.0 * strain));
        shown.push(cells([
            &count,
            &knees,
            &pascals(stress),
            &percent,
            &pascals(stress / strain),
            &or_blank(modulus, &pascals),
            &or_blank(ratio, &show_number),
        ]));
        moduli.push(cells([
            &count,
            &stress,
            &strain,
            &(stress / strain),
            &or_blank(modulus, &|value| value.to_string()),
            &or_blank(ratio, &|value| value.to_string()),
        ]));
    }
    chart.add("static", 6, Stroke::Dashes, static_curve.unwrap_or_default());
    Ok(Findings {
        tables: vec![shown],
        charts: vec![chart],
        files: vec![("moduli.csv", moduli), ("lines.csv", lines)],
        ..findings
    })
}
