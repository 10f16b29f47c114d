//! The units that can be named. Customary factors are the exact ones of NIST SP 811, appendix B.

use super::{Dimension as D, STANDARD_GRAVITY};

const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;
const INCH: f64 = 0.0254;
const FOOT: f64 = 0.3048;

/// Spellings, then a factor and a power of ten that lead to SI, then the dimension.
pub(super) const SYMBOLS: &[(&[&str], f64, i32, D)] = &[
    (&["%"], 1.0, -2, D::NONE),
    (&["uε", "ue", "ust", "ustrain", "microstrain"], 1.0, -6, D::NONE),
    (&["m"], 1.0, 0, D::LENGTH),
    (&["km"], 1.0, 3, D::LENGTH),
    (&["cm"], 1.0, -2, D::LENGTH),
    (&["mm"], 1.0, -3, D::LENGTH),
    (&["um"], 1.0, -6, D::LENGTH),
    (&["nm"], 1.0, -9, D::LENGTH),
    (&["in", "inch"], INCH, 0, D::LENGTH),
    (&["ft"], FOOT, 0, D::LENGTH),
    (&["s", "sec", "second", "seconds", "秒"], 1.0, 0, D::TIME),
    (&["ms", "msec", "ミリ秒"], 1.0, -3, D::TIME),
    (&["us", "usec", "マイクロ秒"], 1.0, -6, D::TIME),
    (&["ns", "nsec"], 1.0, -9, D::TIME),
    (&["min", "分"], 60.0, 0, D::TIME),
    (&["h", "hr"], 3600.0, 0, D::TIME),
    (&["day", "days"], 86400.0, 0, D::TIME),
    (&["Hz"], 1.0, 0, D::RATE),
    (&["kHz"], 1.0, 3, D::RATE),
    (&["kg"], 1.0, 0, D::MASS),
    (&["g"], 1.0, -3, D::MASS),
    (&["t", "Mg"], 1.0, 3, D::MASS),
    (&["lb"], POUND, 0, D::MASS),
    (&["N", "Newton", "Newtons"], 1.0, 0, D::FORCE),
    (&["kN"], 1.0, 3, D::FORCE),
    (&["MN"], 1.0, 6, D::FORCE),
    (&["GN"], 1.0, 9, D::FORCE),
    (&["gf"], STANDARD_GRAVITY, -3, D::FORCE),
    (&["kgf"], STANDARD_GRAVITY, 0, D::FORCE),
    (&["tf"], STANDARD_GRAVITY, 3, D::FORCE),
    (&["lbf"], POUND_FORCE, 0, D::FORCE),
    (&["kip"], POUND_FORCE, 3, D::FORCE),
    (&["mPa"], 1.0, -3, D::STRESS),
    (&["Pa"], 1.0, 0, D::STRESS),
    (&["hPa"], 1.0, 2, D::STRESS),
    (&["kPa", "kPag"], 1.0, 3, D::STRESS),
    (&["MPa", "MPag"], 1.0, 6, D::STRESS),
    (&["GPa"], 1.0, 9, D::STRESS),
    (&["bar", "barg"], 1.0, 5, D::STRESS),
    (&["mbar"], 1.0, 2, D::STRESS),
    (&["atm"], 101_325.0, 0, D::STRESS),
    (&["psi", "psig"], POUND_FORCE / (INCH * INCH), 0, D::STRESS),
    (&["ksi"], POUND_FORCE / (INCH * INCH), 3, D::STRESS),
    (&["psf"], POUND_FORCE / (FOOT * FOOT), 0, D::STRESS),
    (&["pcf"], POUND / (FOOT * FOOT * FOOT), 0, D::DENSITY),
    (&["gal", "Gal"], 1.0, -2, D::ACCELERATION),
    (&["G"], STANDARD_GRAVITY, 0, D::ACCELERATION),
    (&["V", "Volt", "Volts"], 1.0, 0, D::VOLTAGE),
    (&["mV"], 1.0, -3, D::VOLTAGE),
    (&["uV"], 1.0, -6, D::VOLTAGE),
    (&["deg", "°", "degree", "degrees"], 1.0, 0, D::ANGLE),
    (&["rad"], 180.0 / std::f64::consts::PI, 0, D::ANGLE),
];
