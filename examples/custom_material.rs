//! A material from outside the crate: a soil that locks up, growing stiffer once it has been squeezed far enough.
//!
//! Run it with `cargo run --release --example custom_material`.
//!
//! To get the whole `groundshock` command with your material in it, make your `main` return
//! `groundshock::command_line(materials)` instead.

use groundshock::{
    Dimension, Elasticity, Loader, Material, Materials, PointFailure, PointStep, RunOptions, Section, Tangent, Tensor,
};

/// Elastic, with its bulk modulus multiplied by `stiffening` beyond a compaction of `locking_strain`.
struct Locking {
    elasticity: Elasticity,
    locking_strain: f64,
    stiffening: f64,
}

impl Locking {
    const KEYS: &[&str] = &["young", "poisson", "locking_strain", "stiffening"];

    fn read(section: &Section) -> groundshock::Result<Locking> {
        let stiffening = section.quantity_or("stiffening", Dimension::NONE, 10.0)?;
        if stiffening < 1.0 {
            return Err(section.invalid("stiffening", "`stiffening` must be at least 1"));
        }
        let locking_strain = section.positive("locking_strain", Dimension::NONE)?;
        Ok(Locking { elasticity: Elasticity::read(section)?, locking_strain, stiffening })
    }
}

impl Material for Locking {
    fn elasticity(&self) -> Elasticity {
        self.elasticity
    }

    fn state_names(&self) -> &[&'static str] {
        &["compaction"]
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let [xx, yy, zz, _] = step.strain_increment;
        state[0] -= xx + yy + zz;
        let extra_bulk = (self.stiffening - 1.0) * self.elasticity.bulk();
        let extra_pressure = |compaction: f64| extra_bulk * (compaction - self.locking_strain).max(0.0);
        let rise = extra_pressure(state[0]) - extra_pressure(step.state[0]);
        if let Some(tangent) = tangent.filter(|_| state[0] > self.locking_strain) {
            tangent[..3].iter_mut().flat_map(|row| &mut row[..3]).for_each(|entry| *entry += extra_bulk);
        }
        let [xx, yy, zz, xy] = self.elasticity.trial_stress(step.stress, step.strain_increment);
        Ok([xx - rise, yy - rise, zz - rise, xy])
    }
}

const MODEL: &str = r#"
format = 2
mesh = { generator = "box", width = "1 m", depth = "1 m", across = 2, down = 2 }
supports = [{ on = "bottom", fix = ["x", "y"] }, { on = ["left", "right"], fix = ["x"] }]
stages = [{ type = "static", loads = [{ type = "pressure", on = "top", value = "360 kPa" }] }]
probes = [{ name = "top", at = [0, 0], record = ["uy", "compaction"] }]

[materials.sand]
regions = ["soil"]
model = "locking"
density = "1.6 g/cm3"
young = "10 MPa"
poisson = 0.25
locking_strain = "1 %"
"#;

fn main() -> groundshock::Result<()> {
    let materials = Materials::default().register("locking", Locking::KEYS, Locking::read);
    let summary = Loader::new(materials).parse(MODEL)?.run(&RunOptions::default(), &mut ())?;
    let (settlement, _) = summary.range("top.uy").expect("the model has that probe");

    // The constrained modulus is 12 MPa up to 120 kPa, and 72 MPa from there on.
    let by_hand = -(0.01 + 240e3 / 72e6);
    println!("The surface settles by {:.3} mm; by hand, {:.3} mm.", -1e3 * settlement, -1e3 * by_hand);
    assert!((settlement / by_hand - 1.0).abs() < 1e-5);
    Ok(())
}

#[test]
fn the_example_agrees_with_the_hand_calculation() {
    main().unwrap();
}

#[test]
fn the_same_material_serves_for_large_deformation() {
    let materials = Materials::default().register("locking", Locking::KEYS, Locking::read);
    let loader = Loader::new(materials).set("solver.large_deformation=true").set("stages.0.loads.0.value=21.72 MPa");
    let summary = loader.parse(MODEL).unwrap().run(&RunOptions::default(), &mut ()).unwrap();
    // Its strain is then the logarithm of the stretch.
    let by_hand = f64::exp_m1(-(0.01 + 21.6e6 / 72e6));
    assert!((summary.range("top.uy").unwrap().0 / by_hand - 1.0).abs() < 1e-3);
}
