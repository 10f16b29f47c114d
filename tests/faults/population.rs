//! A seeded sample of plausible buried pipes, each of which must run to its end. `benches/population.py` has the full
//! population, on finer meshes.

use crate::common::*;

/// Knuth's linear congruential generator, so that the cases never change.
struct Dice(u64);

impl Dice {
    fn share(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Evenly in the logarithm.
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low * (high / low).powf(self.share())
    }

    fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[(self.share() * options.len() as f64) as usize]
    }
}

fn draw(dice: &mut Dice) -> String {
    let cone = format!(
        "model = 'drucker-prager', density = 1800, young = {}, poisson = 0.3, strength = {{ friction_angle = {}, cohesion = {} }}",
        dice.between(30e6, 200e6),
        dice.between(25.0, 40.0),
        dice.one_of(&[0.0, 0.0, 5e3]),
    );
    let soil = dice.one_of(&["preset = 'shirakawa-clay'", "preset = 'toyoura-sand'", &cone]);
    let (diameter, pulse) = dice.one_of(&[(0.1, 0.008), (1.2, 0.05)]);
    let (diameter, pulse) = (diameter * dice.between(0.6, 1.5), pulse * dice.between(0.5, 1.5));
    let (cover, wall) = (diameter * dice.between(1.0, 3.0), diameter / dice.between(20.0, 200.0));
    let (width, depth) = (5.0 * diameter, cover + 4.0 * diameter);
    let steel =
        dice.one_of(&["model = 'elastic'", "model = 'von-mises', yield_stress = 250e6, hardening_modulus = 1e9"]);
    let sides = dice.one_of(&["fix = ['x']", "fix = ['x', 'y']", "type = 'absorbing'"]);
    let base = dice.one_of(&["fix = ['y']", "fix = ['x', 'y']", "type = 'absorbing'"]);
    let rough = format!("{{ between = ['pipe', 'soil'], friction = {} }}", dice.between(0.2, 0.6));
    let interface = dice.one_of(&["", &rough, &rough]);
    let damping = dice.one_of(&[0.0, 0.0, 0.02, 0.1]);
    let weight = dice.one_of(&["", "[[stages]]\ntype = 'geostatic'\n"]);
    let front = dice.one_of(&["", ", front_speed = 'shock'"]);
    let load =
        format!("{{ type = 'pressure', on = 'top', value = {}, curve = 'pulse'{front} }}", dice.between(2e4, 3e6));
    format!(
        "mesh = {{ generator = 'buried-pipe', width = {width}, depth = {depth}, cover = {cover}, outer_diameter = {diameter}, wall = {wall}, around = 16, rings = 6 }}
         materials.soil = {{ regions = ['soil'], {soil} }}
         materials.steel = {{ regions = ['pipe'], {steel}, density = 7850, young = 206e9, poisson = 0.3 }}
         supports = [{{ on = ['left', 'right'], {sides} }}, {{ on = 'bottom', {base} }}]
         interfaces = [{interface}]
         damping.ratio = {damping}
         curves.pulse.points = [[0, 0], [{}, 1], [{pulse}, 0]]
         output.frames = 0\n{weight}{}",
        0.05 * pulse,
        dynamic(2.5 * pulse, pulse / 80.0, &load),
    )
}

#[test]
fn every_case_completes_in_few_iterations_and_keeps_its_energy() {
    let mut dice = Dice(1);
    for number in 0..24 {
        let model = draw(&mut dice);
        let run = Case::new(&model).set(format!("format={}", if number % 4 == 0 { 1 } else { 2 })).run();
        let iterations = run.number("iterations") / run.number("steps");
        assert!(iterations <= 30.0 && run.number("energy_error") < 0.01, "case {number}, {iterations}:\n{model}");
    }
}
