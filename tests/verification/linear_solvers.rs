//! Whole runs with each of the factorisations.

use groundshock::{Elasticity, Material, Materials, PointFailure, PointStep, Tangent, Tensor};

use crate::common::*;

/// Two unit squares, one on the other, as regions 1 and 2.
const TWO_SQUARES: &str = "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID
POINTS 6 float\n0 0 0  1 0 0  1 1 0  0 1 0  1 2 0  0 2 0
CELLS 2 10\n4 0 1 2 3\n4 3 2 4 5\nCELL_TYPES 2\n9 9\nCELL_DATA 2\nSCALARS region int\n1 2\n";

fn soil() -> Elasticity {
    Elasticity::new(1e8, 0.25)
}

/// Newton's method on the mesh `a.vtk`, at first [`TWO_SQUARES`], whose `regions` are of [`SOIL`].
fn newton(supports: &str, regions: &str, load: &str, linear_solver: &str) -> Case {
    let solver = format!("linear_solver = '{linear_solver}', tangent = 'each-iteration', tolerance = 1e-9");
    let text = format!(
        "mesh.file = 'a.vtk'\nsupports = [{supports}]\nsolver = {{ {solver} }}\n{SOIL}{}{}",
        statics(1, load),
        probe("middle", [1.0, 1.0], &["ux", "uy"])
    );
    Case::new(&text).with_file("a.vtk", TWO_SQUARES).set(format!("materials.soil.regions={regions}"))
}

#[test]
fn every_factorisation_gives_the_same_run() {
    let [own, ldlt, lu] = ["cholesky", "ldlt", "lu"].map(|linear_solver| {
        let case = Case::from_file("tests/data/reference/cap-undamped.toml").set("stages.0.duration=3e-3");
        let case = case.set("solver.tangent=each-step").set("solver.tolerance=1e-9");
        case.set(format!("solver.linear_solver={linear_solver}")).run().history.column("crown.uy")
    });
    assert_follows(&ldlt, &own, 1e-8);
    assert_follows(&lu, &own, 1e-8);
}

/// Once squeezed in y by [`Softening::PEAK`], it sheds stress at a quarter of the rate at which it gained it.
struct Softening;

impl Softening {
    const PEAK: f64 = 1e-3;
}

impl Material for Softening {
    fn elasticity(&self) -> Elasticity {
        soil()
    }

    fn state_names(&self) -> &[&'static str] {
        &["squeeze"]
    }

    fn update(
        &self,
        step: &PointStep,
        state: &mut [f64],
        tangent: Option<&mut Tangent>,
    ) -> Result<Tensor, PointFailure> {
        let beyond_peak = |squeeze: f64| (squeeze - Softening::PEAK).max(0.0);
        state[0] -= step.strain_increment[1];
        let mut stress = soil().trial_stress(step.stress, step.strain_increment);
        stress[1] += 1.25 * CONSTRAINED_MODULUS * (beyond_peak(state[0]) - beyond_peak(step.state[0]));
        if let Some(tangent) = tangent.filter(|_| state[0] > Softening::PEAK) {
            tangent[1][1] = -0.25 * CONSTRAINED_MODULUS;
        }
        Ok(stress)
    }
}

/// The two strains add up to 3.5 times that of the peak, and the stresses are equal. So the strains are 3 and ½ of it.
#[test]
fn a_softening_tangent_is_factorised_and_not_replaced() {
    let supports = "{ on = 'bottom', fix = ['y'] }, { on = 'all', fix = ['x'] }";
    let load = format!("{{ type = 'displacement', on = 'top', direction = 'y', value = {} }}", -3.5 * Softening::PEAK);
    for linear_solver in ["ldlt", "lu"] {
        let case = newton(supports, "[1]", &load, linear_solver).with_materials(Materials::default().register(
            "softening",
            &[],
            |_| Ok(Softening),
        ));
        let run = case.set("materials.upper={ regions = [2], model = 'softening', density = 2000 }").run();
        assert_near(run.history.last("middle.uy"), -0.5 * Softening::PEAK, 1e-8);
        assert!(run.number("iterations") <= 4.0 && run.number("factorizations") == run.number("iterations"));
    }
}

/// Linear, with couplings that act one way only.
struct Unsymmetric;

impl Material for Unsymmetric {
    fn elasticity(&self) -> Elasticity {
        soil()
    }

    fn update(&self, step: &PointStep, _: &mut [f64], tangent: Option<&mut Tangent>) -> Result<Tensor, PointFailure> {
        let mut moduli = soil().tangent();
        moduli[0][1] = CONSTRAINED_MODULUS;
        moduli[3][..2].fill(0.5 * SHEAR_MODULUS);
        tangent.into_iter().for_each(|tangent| *tangent = moduli);
        let change = moduli.map(|row| row.iter().zip(step.strain_increment).map(|(a, b)| a * b).sum::<f64>());
        Ok(std::array::from_fn(|component| step.stress[component] + change[component]))
    }
}

/// With no stress across, the strains in x and y are opposite. So nothing shears, and each is p / 2G.
#[test]
fn lu_keeps_the_unsymmetric_part_of_the_tangent() {
    let supports = "{ on = 'bottom', fix = ['y'] }, { on = 'left', fix = ['x'] }";
    let [lu, symmetric] = ["lu", "cholesky"].map(|linear_solver| {
        let case = newton(supports, "[1, 2]", "{ type = 'pressure', on = 'top', value = 1e5 }", linear_solver);
        let materials = Materials::default().register("unsymmetric", &["young", "poisson"], |_| Ok(Unsymmetric));
        let run = case.with_materials(materials).set("materials.soil.model=unsymmetric").run();
        assert_near(run.history.last("middle.ux"), 0.5e5 / SHEAR_MODULUS, 1e-7);
        assert_near(run.history.last("middle.uy"), -0.5e5 / SHEAR_MODULUS, 1e-7);
        run.number("iterations")
    });
    assert!(lu <= 3.0 && symmetric > 10.0, "{lu} against {symmetric}");
}

/// Squares of growing size along a diagonal, each joined to the next at a corner. Rounding may hide one such hinge from
/// Cholesky's factor, but not so many.
fn hinged_squares() -> String {
    const COUNT: usize = 40;
    let (mut points, mut cells) = ("0 0 0\n".to_owned(), String::new());
    for square in 0..COUNT {
        let [low, high] = [square, square + 1].map(|corner| (corner as f64).powf(1.1));
        points += &format!("{high} {low} 0  {low} {high} 0  {high} {high} 0\n");
        cells += &format!("4 {} {} {} {}\n", 3 * square, 3 * square + 1, 3 * square + 3, 3 * square + 2);
    }
    format!(
        "# vtk DataFile Version 2.0\n\nASCII\nDATASET POLYDATA\nPOINTS {} double\n{points}POLYGONS {COUNT} {}\n{cells}",
        3 * COUNT + 1,
        5 * COUNT
    )
}

#[test]
fn a_mechanism_is_named_whichever_factorisation_is_chosen() {
    for linear_solver in ["cholesky", "ldlt", "lu"] {
        let load = "{ type = 'pressure', on = 'top', value = 1e5 }";
        let case = newton("{ on = 'bottom', fix = ['x', 'y'] }", "['all']", load, linear_solver);
        let (report, _) = case.with_file("a.vtk", hinged_squares()).failure();
        assert!(report.contains("can move without resistance"), "{report}");
    }
}
