//! A plane shock in air.

/// In air at 20 °C, in m/s.
pub(crate) const SOUND_SPEED: f64 = 343.0;

/// The standard atmosphere, in Pa.
pub(crate) const ATMOSPHERE: f64 = 101_325.0;

/// The Mach number of a shock with a given overpressure, from the Rankine–Hugoniot relations with γ = 1.4:
/// M² = 1 + (γ + 1) Δp / (2 γ p₀) (Fujimoto 1985, eq. 5.1).
pub(crate) fn mach_number(overpressure: f64, ambient: f64) -> f64 {
    (1.0 + 6.0 / 7.0 * overpressure / ambient).sqrt()
}
