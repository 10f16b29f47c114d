//! Meshes and orderings that have been made, so that a model which is read many times makes each of them once.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Model;
use crate::error::{Result, Warning};
use crate::linalg::Pattern;
use crate::mesh::Mesh;

/// Of each kind. A study that goes through more meshes than this seldom comes back to one.
const MOST_KEPT: usize = 2;

/// The pattern of a model's matrices, with the order of elimination, once an analysis has needed it.
pub(crate) type Ordering = Arc<OnceLock<Arc<Pattern>>>;

/// A mesh, and what reading it found.
pub(super) type ReadMesh = (Mesh, Vec<Warning>);

#[derive(Default)]
struct Store {
    meshes: Mutex<VecDeque<(String, ReadMesh)>>,
    orderings: Mutex<VecDeque<(u64, Ordering)>>,
}

/// By default it keeps nothing.
#[derive(Clone, Default)]
pub(super) struct Kept(Option<Arc<Store>>);

/// The list stays locked while one is made, so that cases which start together do not each make it.
fn find_or_make<K: PartialEq, T: Clone>(
    list: &Mutex<VecDeque<(K, T)>>,
    label: K,
    make: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let mut list = list.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, known)) = list.iter().find(|entry| entry.0 == label) {
        return Ok(known.clone());
    }
    let made = make()?;
    list.truncate(MOST_KEPT - 1);
    list.push_front((label, made.clone()));
    Ok(made)
}

impl Kept {
    pub fn keeping() -> Kept {
        Kept(Some(Arc::default()))
    }

    /// The `label` must hold all that decides the mesh.
    pub fn mesh(&self, label: String, make: impl FnOnce() -> Result<ReadMesh>) -> Result<ReadMesh> {
        match &self.0 {
            Some(store) => find_or_make(&store.meshes, label, make),
            None => make(),
        }
    }

    /// One that is shared with every model that has the same nodes, cells and interfaces.
    pub fn ordering(&self, model: &Model) -> Result<Ordering> {
        let Some(store) = &self.0 else { return Ok(Ordering::default()) };
        let mut hasher = DefaultHasher::new();
        model.mesh.nodes.as_flattened().iter().for_each(|coordinate| coordinate.to_bits().hash(&mut hasher));
        model.mesh.cells.iter().for_each(|cell| cell[..].hash(&mut hasher));
        let faces = model.interfaces.iter().flat_map(|interface| interface.faces.as_flattened());
        faces.for_each(|side| [side.cell, side.side].hash(&mut hasher));
        if model.solver.large_deformation && !model.interfaces.is_empty() {
            // Which face rides on which may follow from the materials.
            return Ok(Ordering::default());
        }
        find_or_make(&store.orderings, hasher.finish(), || Ok(Ordering::default()))
    }
}
