//! SI values as a person would read them.

use super::Dimension;
use crate::error::Warning;

/// Four significant digits, without trailing zeros.
pub(crate) fn show_number(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded == 0.0 {
        "0".to_owned()
    } else if (1e-3..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// The name and the size of the largest everyday unit in which a value is at least 1.
pub(crate) fn display_unit(value: f64, dimension: Dimension) -> (&'static str, f64) {
    let units: &[(&str, f64)] = match dimension {
        Dimension::LENGTH => &[("m", 1.0), ("mm", 1e-3)],
        Dimension::TIME => &[("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)],
        Dimension::STRESS => &[("GPa", 1e9), ("MPa", 1e6), ("kPa", 1e3), ("Pa", 1.0)],
        Dimension::LINE_FORCE => &[("MN/m", 1e6), ("kN/m", 1e3), ("N/m", 1.0)],
        Dimension::FORCE => &[("kN·m/m", 1e3), ("N·m/m", 1.0)],
        Dimension::VELOCITY => &[("m/s", 1.0)],
        Dimension::ACCELERATION => &[("m/s²", 1.0)],
        Dimension::DENSITY => &[("kg/m³", 1.0)],
        Dimension::RATE => &[("%/s", 1e-2)],
        Dimension::VISCOSITY => &[("GPa s", 1e9), ("MPa s", 1e6), ("kPa s", 1e3), ("Pa s", 1.0)],
        Dimension::VOLTAGE => &[("V", 1.0), ("mV", 1e-3)],
        Dimension::ANGLE => &[("degrees", 1.0)],
        _ => &[("", 1.0)],
    };
    let fits = |size: f64| if value == 0.0 { size == 1.0 } else { value.abs() >= size };
    *units.iter().find(|unit| fits(unit.1)).unwrap_or(&units[units.len() - 1])
}

/// A quantity in the unit that suits it.
pub(crate) fn show(value: f64, dimension: Dimension) -> String {
    let (symbol, size) = display_unit(value, dimension);
    format!("{} {symbol}", show_number(value / size)).trim_end().to_owned()
}

/// A point of the mesh, to the nearest micrometre or so.
pub(crate) fn show_position(position: [f64; 2]) -> String {
    let noise = 1e-9 * position[0].hypot(position[1]).max(1e-3);
    let [x, y] = position.map(|value| show_number(if value.abs() < noise { 0.0 } else { value }));
    format!("({x}, {y}) m")
}

pub(crate) fn show_bytes(bytes: f64) -> String {
    let mebibytes = bytes / (1024.0 * 1024.0);
    if mebibytes < 1024.0 { format!("{mebibytes:.0} MiB") } else { format!("{:.2} GiB", mebibytes / 1024.0) }
}

/// A warning that names the range, if `value` lies outside the one that `authors` tested.
pub(crate) fn outside_tested_range(
    what: &str,
    value: f64,
    [low, high]: [f64; 2],
    dimension: Dimension,
    authors: &str,
) -> Option<Warning> {
    (value < low * (1.0 - 1e-9) || value > high * (1.0 + 1e-9)).then(|| {
        let [value, low, high] = [value, low, high].map(|value| show(value, dimension));
        Warning::new(
            format!("{what}, {value}, is outside the range that {authors} tested, {low} to {high}"),
            "what follows from it is an extrapolation",
        )
    })
}
