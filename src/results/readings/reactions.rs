//! `reactions.csv`: the force that each support and each driven boundary puts on the model.

use crate::analysis::Analysis;
use crate::model::{Action, Model, SupportKind};

/// For each named boundary, the unknowns along x and along y whose reactions are its own.
pub(crate) struct Reactions(Vec<(String, [Vec<usize>; 2])>);

impl Reactions {
    /// An unknown that two boundaries hold counts once: for a driven one, else a fixed one, else the first.
    pub fn new(model: &Model) -> Reactions {
        let driven = model.stages.iter().flat_map(|stage| &stage.loads).flat_map(|load| match &load.action {
            Action::Motion { sets, axis, .. } => sets.iter().map(|set| (0, set, [*axis == 0, *axis == 1])).collect(),
            _ => Vec::new(),
        });
        let supports = model.supports.iter().map(|support| match support.kind {
            SupportKind::Fixed(axes) => (1, &support.set, axes),
            SupportKind::Absorbing(_) => (2, &support.set, [true; 2]),
        });
        let mut claims: Vec<_> = supports.chain(driven).collect();
        let mut boundaries: Vec<(String, [Vec<usize>; 2])> = Vec::new();
        for (_, set, _) in &claims {
            if !boundaries.iter().any(|known| known.0 == set.name) {
                boundaries.push((set.name.clone(), Default::default()));
            }
        }
        claims.sort_by_key(|claim| claim.0);
        let mut taken = vec![false; 2 * model.mesh.nodes.len()];
        for (_, set, axes) in claims {
            let Some((_, lists)) = boundaries.iter_mut().find(|known| known.0 == set.name) else { continue };
            for axis in (0..2).filter(|&axis| axes[axis]) {
                lists[axis].extend(
                    set.nodes
                        .iter()
                        .map(|node| 2 * node + axis)
                        .filter(|&unknown| !std::mem::replace(&mut taken[unknown], true)),
                );
            }
        }
        Reactions(boundaries)
    }

    pub fn columns(&self) -> impl Iterator<Item = String> {
        ["time".to_owned()]
            .into_iter()
            .chain(self.0.iter().flat_map(|(name, _)| [format!("{name}.fx"), format!("{name}.fy")]))
    }

    /// All but the time.
    pub fn values<'a>(&'a self, analysis: &'a Analysis) -> impl Iterator<Item = f64> + 'a {
        self.0
            .iter()
            .flat_map(|(_, lists)| lists)
            .map(|unknowns| unknowns.iter().map(|&unknown| analysis.reactions[unknown]).sum())
    }
}
