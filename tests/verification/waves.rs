//! Waves in two dimensions, on quadrilaterals and on triangles. Each run ends before the first echo from a border.

use std::f64::consts::PI;

use nalgebra::Complex;

use crate::common::meshes::*;
use crate::common::*;

/// How many of its widths a Gaussian pulse takes to peak. It starts from a ten-thousandth of that peak.
const LEAD: f64 = 3.0;

/// The pulse, at a time in widths. Lamb's integral needs it at complex times.
fn gaussian(time: Complex<f64>) -> Complex<f64> {
    (-(time - LEAD).powi(2)).exp()
}

/// The history of a model in format 2, in which the curve `pulse` is a Gaussian of `width` seconds.
fn history_under_a_pulse(model: &str, msh: &str, width: f64) -> Table {
    let pulse = curve("pulse", 7.0 * width, 700, |time| gaussian((time / width).into()).re);
    Case::new(&format!("{model}{pulse}")).with_mesh(msh).set("format=2").run().history
}

/// Lamb's surface displacements, ux and uy, at `distance` from a downward line load that peaks at 1 N/m.
///
/// In Cagniard and de Hoop's form, each is the imaginary part of an integral over the slowness p, here in units of the
/// shear wave's, of a kernel times the load as it was p × distance earlier. The path runs just above the real axis,
/// which holds the branch points and Rayleigh's pole. A Gaussian is analytic, so the path may tilt away from them, and
/// the midpoint rule then takes in the pole's principal value and its residue alike.
fn lamb(distance: f64, time: f64, width: f64) -> [f64; 2] {
    let (step, delay) = (Complex::new(2e-3, 2e-4), distance / shear_wave_speed());
    let mut displacement = [0.0; 2];
    let slownesses = (0..).map(|index| step * (f64::from(index) + 0.5));
    for p in slownesses.take_while(|p| p.re * delay < time + width) {
        // The vertical slownesses of the pressure wave and the shear wave.
        let (a, b) = ((SHEAR_MODULUS / CONSTRAINED_MODULUS - p * p).sqrt(), (1.0 - p * p).sqrt());
        let c = 1.0 - 2.0 * p * p;
        let rayleigh = c * c + 4.0 * p * p * a * b;
        let weight = gaussian((time - p * delay) / width) * step / (PI * SHEAR_MODULUS * rayleigh);
        displacement[0] += (p * (c - 2.0 * a * b) * weight).im;
        displacement[1] -= (a * weight).im;
    }
    displacement
}

#[test]
fn a_line_load_moves_the_surface_as_lamb_says() {
    let (force, distance, width) = (1e5, 10.0, 0.015);
    // Half of the ground takes half of the load. The Rayleigh wave peaks at 0.122 s, and the first echo is at 0.171 s.
    let load = format!("{{ type = 'force', at = [0, 0], value = [0, {}], curve = 'pulse' }}", -force / 2.0);
    let model = format!(
        "supports = [{{ on = 'left', fix = ['x'] }}, {{ on = 'bottom', fix = ['x', 'y'] }}]\n{SOIL}{}{}",
        dynamic(0.17, 2.5e-4, &load),
        probe("gauge", [distance, 0.0], &["ux", "uy"]),
    );
    let quadrilaterals = Mapped::new(52, 42, &|s, t| [26.0 * s, 21.0 * (t - 1.0)]).msh();
    for msh in [&quadrilaterals, &cut_into_triangles(&quadrilaterals, 1)] {
        let history = history_under_a_pulse(&model, msh, width);
        let exact: Vec<[f64; 2]> = history.column("time").iter().map(|&time| lamb(distance, time, width)).collect();
        for (axis, column) in ["gauge.ux", "gauge.uy"].into_iter().enumerate() {
            let expected: Vec<f64> = exact.iter().map(|displacement| force * displacement[axis]).collect();
            // At ω = 3 / width, where the spectrum is down to a tenth, the Rayleigh wave has 8 elements to its length,
            // and Newmark's rule delays it by (ω Δt)² / 12 of its 15 radians, or 0.003.
            assert_follows(&history.column(column), &expected, 5e-3);
        }
    }
}

/// Pao and Mow's series: the hoop stress on a cavity of unit radius, over the stress of the pressure wave
/// exp i(k x − ω t) that meets it. `angle` is from the x axis, so the wave arrives at π.
fn stress_concentration(k: f64, angle: f64) -> Complex<f64> {
    let ratio = SHEAR_MODULUS / CONSTRAINED_MODULUS;
    let shear_k = k / ratio.sqrt();
    let bessel = |n: i32, x: f64| Complex::from(libm::jn(n, x));
    let hankel = |n: i32, x: f64| Complex::new(libm::jn(n, x), libm::yn(n, x));
    let term = |n: i32| {
        let order = f64::from(n);
        // The normal and shear tractions on the wall from a pressure potential; a shear potential swaps them.
        let tractions = |wave: &dyn Fn(i32, f64) -> Complex<f64>, x: f64| {
            let (own, lower) = (wave(n, x), x * wave(n - 1, x));
            [(order * (order + 1.0) - shear_k * shear_k / 2.0) * own - lower, order * ((order + 1.0) * own - lower)]
        };
        // The scattered pressure and shear waves cancel both tractions of the incident one, by Cramer's rule.
        let shear = tractions(&hankel, shear_k);
        let determinant = |pressure: [Complex<f64>; 2]| pressure[0] * shear[0] - pressure[1] * shear[1];
        let scattered = -determinant(tractions(&bessel, k)) / determinant(tractions(&hankel, k));
        let weight = if n == 0 { 1.0 } else { 2.0 };
        weight * Complex::i().powi(n) * (bessel(n, k) + scattered * hankel(n, k)) * (order * angle).cos()
    };
    // The wall has no radial stress, so the hoop stress is σrr + σθθ, to which only the pressure potential adds.
    2.0 * (1.0 - ratio) * (0..14).map(term).sum::<Complex<f64>>()
}

/// The same under a Gaussian pulse of unit stress, by Fourier synthesis. The pulse's width is given as a `length`, and
/// each time as how far its peak has `passed` the centre.
fn hoop_stresses(angle: f64, length: f64, passed: &[f64]) -> Vec<f64> {
    // The spectrum is down to exp(−16) at the last wavenumber, and the sum repeats only after 157 lengths.
    let step = 0.04 / length;
    let spectrum = |k: f64| length / PI.sqrt() * (-(k * length / 2.0).powi(2)).exp();
    let wavenumbers = (0..200).map(|index| step * (f64::from(index) + 0.5));
    let waves: Vec<_> = wavenumbers.map(|k| (k, step * spectrum(k) * stress_concentration(k, angle))).collect();
    passed.iter().map(|x| waves.iter().map(|(k, amplitude)| (amplitude * Complex::cis(-k * x)).re).sum()).collect()
}

#[test]
fn a_cavity_concentrates_a_pressure_wave_as_pao_and_mow_say() {
    let (pressure, length, depth, speed) = (1e5, 2.0, 8.0, pressure_wave_speed());
    // A pipe of the soil itself leaves a cavity of 1 m radius. Nothing of the example's own mesh is kept.
    let mesh = "mesh={ generator = 'buried-pipe', half = true, width = 16, depth = 16, cover = 6.95, \
                outer_diameter = 2.1, wall = 0.05, wall_elements = 1, around = 64, rings = 32 }";
    let quadrilaterals = mesh_of_example("deep-ring", &[mesh, "interfaces=[]"]);
    // From the invert, which is in the shadow, to the crown.
    let angles = [0.0, 45.0, 90.0, 135.0, 180.0].map(f64::to_radians);
    let gauge = |angle: f64| probe(&format!("{angle}"), [angle.sin(), -depth - angle.cos()], &["sxx", "syy", "sxy"]);
    // The pulse peaks at the centre at 0.057 s, and the first echo is at 0.086 s.
    let model = format!(
        "supports = [{{ on = ['left', 'right'], fix = ['x'] }}, {{ on = 'bottom', fix = ['x', 'y'] }}]\n{}{}{}",
        SOIL.replace("['soil']", "['soil', 'pipe']"),
        dynamic(0.085, 2e-4, &format!("{{ type = 'pressure', on = 'top', value = {pressure}, curve = 'pulse' }}")),
        angles.map(gauge).concat(),
    );
    // An element's stresses are linear, so at the wall they miss about h² σ″ / 12: 0.2% of the peak of Kirsch's field,
    // for h = 0.05 m. Triangles also miss the term in both directions at once, over a side twice as long.
    for (msh, tolerance) in [(&quadrilaterals, 5e-3), (&cut_into_triangles(&quadrilaterals, 1), 1e-2)] {
        let history = history_under_a_pulse(&model, msh, length / speed);
        let passed: Vec<f64> = history.column("time").iter().map(|time| speed * time - LEAD * length - depth).collect();
        let (mut found, mut expected) = (Vec::new(), Vec::new());
        for angle in angles {
            let [xx, yy, xy] = ["sxx", "syy", "sxy"].map(|stress| history.column(&format!("{angle}.{stress}")));
            let (sin, cos) = angle.sin_cos();
            found.extend((0..passed.len()).map(|i| xx[i] * cos * cos + yy[i] * sin * sin + 2.0 * xy[i] * sin * cos));
            expected.extend(hoop_stresses(angle, length, &passed).iter().map(|stress| -pressure * stress));
        }
        // The five histories are taken as one, so an error is a share of the greatest, at the springline.
        assert_follows(&found, &expected, tolerance);
    }
}
