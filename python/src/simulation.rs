//! A simulation that owns its model, since Python cannot lend one.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use groundshock::History;
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use self_cell::self_cell;

use crate::errors::Error;
use crate::interruption::interruptible;
use crate::model::Model;

type Borrowing<'model> = groundshock::Simulation<'model>;

self_cell!(
    struct Owning {
        owner: Arc<groundshock::Model>,
        #[not_covariant]
        dependent: Borrowing,
    }
);

/// The most nodes that an element has.
const ELEMENT_WIDTH: usize = 8;

type Array<'py, T> = Bound<'py, PyArray1<T>>;

#[pyclass(module = "groundshock._native")]
pub struct Simulation(Owning);

impl Simulation {
    fn read<T>(&self, reader: impl FnOnce(&Borrowing) -> T) -> T {
        self.0.with_dependent(|_, simulation| reader(simulation))
    }
}

fn columns<'py>(py: Python<'py>, history: &History) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for name in history.names() {
        columns.set_item(name, PyArray1::from_slice(py, history.column(name).unwrap_or_default()))?;
    }
    Ok(columns)
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, model: &Model, threads: Option<usize>) -> PyResult<Simulation> {
        let set_up = |_: &_| {
            Owning::try_new(Arc::clone(&model.0), |model| match threads {
                Some(threads) => Borrowing::with_threads(model, threads),
                None => Borrowing::new(model),
            })
        };
        interruptible(py, set_up).map(Simulation)
    }

    /// Steps until it has taken so many, has reached the time, or has finished.
    fn advance(&mut self, py: Python, steps: Option<usize>, time: f64) -> PyResult<()> {
        interruptible(py, |must_stop| {
            self.0.with_dependent_mut(|_, simulation| {
                for _ in 0..steps.unwrap_or(usize::MAX) {
                    if must_stop.load(Ordering::Relaxed) || simulation.is_finished() || simulation.time() >= time {
                        break;
                    }
                    simulation.step()?;
                }
                Ok(())
            })
        })
    }

    fn time(&self) -> f64 {
        self.read(|simulation| simulation.time())
    }

    fn is_finished(&self) -> bool {
        self.read(|simulation| simulation.is_finished())
    }

    fn history<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.read(|simulation| columns(py, simulation.history()))
    }

    fn energy<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.read(|simulation| columns(py, simulation.energy()))
    }

    fn reactions<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.read(|simulation| columns(py, simulation.reactions()))
    }

    /// As JSON.
    fn summary(&self, py: Python) -> PyResult<String> {
        let summary = py.detach(|| self.read(|simulation| simulation.summary()));
        serde_json::to_string(&summary).map_err(|cause| Error::new_err(cause.to_string()))
    }

    /// The positions, the elements' points with −1 for those that a triangle lacks, and the fields. All are flat.
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<(Array<'py, f64>, Array<'py, isize>, Bound<'py, PyDict>)> {
        let fields = py.detach(|| self.read(|simulation| simulation.fields()));
        let padded = |points: &[usize]| -> [isize; ELEMENT_WIDTH] {
            std::array::from_fn(|place| points.get(place).map_or(-1, |&point| point as isize))
        };
        let values = PyDict::new(py);
        for name in fields.names() {
            values.set_item(name, PyArray1::from_slice(py, fields.values(name).unwrap_or_default()))?;
        }
        let positions = PyArray1::from_slice(py, fields.positions().as_flattened());
        Ok((positions, PyArray1::from_iter(py, fields.elements().flat_map(padded)), values))
    }
}
