//! Which cells are ground, and which belong to a structure in it.

mod guess;
mod parts;

use crate::error::Warning;
use crate::model::{Model, StructureGuess};
use crate::numeric::sorted_set;
use guess::Guess;
use parts::Parts;
pub(super) use parts::neighbours;

/// For each cell, whether it is present in a stage, and is ground rather than structure.
pub(crate) fn ground_cells(model: &Model, stage: usize) -> Vec<bool> {
    find_ground(model, stage, &mut Vec::new())
}

/// What each guess makes of one cell.
#[derive(Clone, Copy, Default)]
struct Verdict {
    by_gauges: bool,
    by_shape: bool,
    is_doubtful: bool,
}

impl Verdict {
    fn is_structure(self, model: &Model) -> bool {
        match model.solver.structure_guess {
            StructureGuess::Gauges => self.by_gauges,
            StructureGuess::Shape => self.by_shape,
        }
    }
}

/// The same, saying what was guessed.
pub(super) fn find_ground(model: &Model, stage: usize, warnings: &mut Vec<Warning>) -> Vec<bool> {
    let cells: Vec<usize> = model.cells_in(stage).collect();
    let mut is_ground = vec![false; model.mesh.cells.len()];
    model.as_built(stage, |built| {
        let mut verdicts = verdicts(built);
        let gauged = model.pipes.iter().flat_map(|pipe| &pipe.cells).filter_map(|cell| cells.binary_search(cell).ok());
        gauged.for_each(|index| verdicts[index].by_gauges = true);
        warnings.extend(describe_guess(built, &verdicts));
        if model.solver.structure_guess == StructureGuess::Gauges {
            warnings.extend(misjudged(built, &verdicts));
        }
        for (&cell, verdict) in cells.iter().zip(verdicts) {
            is_ground[cell] = !model.material_of(cell).is_structure.unwrap_or(verdict.is_structure(model));
        }
    });
    is_ground
}

fn verdicts(model: &Model) -> Vec<Verdict> {
    let kinds = parts::kinds(model);
    let mut verdicts = vec![Verdict::default(); model.mesh.cells.len()];
    if kinds.iter().any(|&kind| kind > 0) {
        let parts = Parts::of(model, &kinds);
        let [low, high] = model.mesh.bounds();
        let guess = Guess::new(&parts, high[0] - low[0]);
        let both = guess.stiff_bodies().into_iter().zip(guess.by_shape()).enumerate();
        let of_part: Vec<Verdict> = both
            .map(|(part, (by_gauges, by_shape))| Verdict { by_gauges, by_shape, is_doubtful: guess.is_doubtful(part) })
            .collect();
        verdicts = parts.of_cell.iter().map(|&part| of_part[part]).collect();
    }
    verdicts
}

/// The materials that do not say what they are, and have a cell of which `holds` is true.
fn guessed_materials(model: &Model, verdicts: &[Verdict], holds: impl Fn(Verdict) -> bool) -> Vec<usize> {
    let cells = verdicts.iter().zip(&model.cell_materials).filter(|(verdict, _)| holds(**verdict));
    sorted_set(cells.map(|(_, &material)| material).filter(|&index| model.materials[index].is_structure.is_none()))
}

fn describe_guess(model: &Model, verdicts: &[Verdict]) -> Option<Warning> {
    let structures = guessed_materials(model, verdicts, |verdict| verdict.is_structure(model));
    let ground = guessed_materials(model, verdicts, |verdict| !verdict.is_structure(model));
    if structures.is_empty() && guessed_materials(model, verdicts, |verdict| verdict.is_doubtful).is_empty() {
        return None;
    }
    let clause = |materials: &[usize], others: &[usize], what: &str| {
        let name = |index: &usize| {
            format!("{}\"{}\"", if others.contains(index) { "part of " } else { "" }, model.materials[*index].name)
        };
        (!materials.is_empty())
            .then(|| format!("{} for {what}", materials.iter().map(name).collect::<Vec<_>>().join(", ")))
    };
    let clauses = [
        clause(&structures, &ground, "a structure, which starts free of stress"),
        clause(&ground, &structures, "ground"),
    ];
    let clauses: Vec<String> = clauses.into_iter().flatten().collect();
    Some(Warning::note(format!(
        "self-weight takes {}; a material's `structure = true` or `false` overrides that",
        clauses.join(", and ")
    )))
}

/// Where the older guess differs from the one by shape.
fn misjudged(model: &Model, verdicts: &[Verdict]) -> Vec<Warning> {
    let cases = [
        (true, "ground, though it has the shape of a structure, so it starts with the stresses of the ground"),
        (false, "a structure, though it has the shape or the strength of ground, so it starts free of stress"),
    ];
    let mut warnings = Vec::new();
    for (by_shape, what) in cases {
        let differs = |verdict: Verdict| verdict.by_shape == by_shape && verdict.by_gauges != by_shape;
        for material in guessed_materials(model, verdicts, differs) {
            let name = &model.materials[material].name;
            warnings.push(Warning::new(
                format!("self-weight takes \"{name}\" for {what}"),
                format!("say which it is with `materials.{name}.structure`, or set solver.structure_guess = \"shape\""),
            ));
        }
    }
    warnings
}
