//! The factor beside faer's, and how near each phase of an iteration comes to what the machine can do.
//!
//!     cargo bench --bench limits
//!
//! The tank is shaken at its base, so that all of it moves in every iteration and nothing can be passed over.

mod harness;

use std::hint::black_box;
use std::time::Instant;

use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Col, Side};
use groundshock::Loader;
use harness::*;
use pulp::{Simd, WithSimd};

const STEP: f64 = 6e-5;

/// What a pass reads and writes at a point of this model, in numbers: its geometry and its record, and its ninth of
/// the element's nodes, masses and forces. Then the operations for its strain, its return and its forces.
const NUMBERS_A_POINT: f64 = 5.0 + 8.0 + (4.0 + 8.0 + 2.0 * 16.0) / 9.0;
const OPERATIONS_A_POINT: f64 = 77.0 + 70.0 + 79.0;

fn least_seconds(rounds: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let clock = Instant::now();
        work();
        clock.elapsed().as_secs_f64()
    };
    (0..rounds).map(once).fold(f64::INFINITY, f64::min)
}

/// The bytes a second that one thread reads from memory.
fn bandwidth() -> f64 {
    let numbers: Vec<u64> = (0..1 << 26).collect();
    let read = || pulp::Arch::new().dispatch(|| black_box(&numbers).iter().fold(0, |all, number| all | number));
    size_of_val(&numbers[..]) as f64 / least_seconds(7, || _ = black_box(read()))
}

/// Chains of multiplications and additions that do not wait on each other. It gives how many it did.
struct Arithmetic;

impl WithSimd for Arithmetic {
    type Output = usize;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> usize {
        const ROUNDS: usize = 1 << 22;
        let (factor, mut sums) = (simd.splat_f64s(black_box(0.5)), black_box([simd.splat_f64s(1.0); 12]));
        for _ in 0..ROUNDS {
            for sum in &mut sums {
                *sum = simd.mul_add_e_f64s(*sum, factor, factor);
            }
        }
        2 * ROUNDS * S::F64_LANES * black_box(sums).len()
    }
}

/// The operations a second of one thread, in double precision.
fn arithmetic() -> f64 {
    let mut count = 0;
    let seconds = least_seconds(7, || count = pulp::Arch::new().dispatch(Arithmetic));
    count as f64 / seconds
}

/// The seconds that faer's sparse Cholesky takes to factorise the matrix of a step, and to solve with it.
fn with_faer(job: &Job) -> [f64; 2] {
    let loader = job.settings.iter().fold(Loader::default(), |loader, setting| loader.set(setting));
    let matrices = loader.load(&job.model).unwrap().matrices().unwrap();
    let matrix = &matrices.stiffness + &matrices.mass * (4.0 / (STEP * STEP));
    let entries: Vec<_> = matrix.triplet_iter().map(|(row, column, &value)| Triplet::new(row, column, value)).collect();
    let matrix = SparseColMat::try_new_from_triplets(matrix.nrows(), matrix.ncols(), &entries).unwrap();
    let symbolic = SymbolicLlt::try_new(matrix.symbolic(), Side::Lower).unwrap();
    let factorize = || Llt::try_new_with_symbolic(symbolic.clone(), matrix.as_ref(), Side::Lower).unwrap();
    let (factor, loads) = (factorize(), Col::<f64>::ones(matrix.nrows()));
    [least_seconds(3, || _ = black_box(factorize())), least_seconds(9, || _ = black_box(factor.solve(&loads)))]
}

fn main() {
    let (memory, processor) = (bandwidth(), arithmetic());
    println!("One thread reads memory at {:.0} GB/s, and does {:.0} Gflop/s", memory / 1e9, processor / 1e9);
    let shaken = "stages.0.loads=[{ type = 'base-acceleration', direction = 'x', value = '1 g', curve = 'pulse' }]";
    for (around, rings, steps) in [(32, 10, 300), (128, 40, 60), (408, 127, 20)] {
        let job = Job::new(PEERS_MODEL).tank(around, rings).steps(steps).set(shaken);
        let [run] = side_by_side([&job], 3);
        let [factorizing, solving] = with_faer(&job);
        let own_factorizing = run.number("/timings/factorizing") / run.number("/factorizations");
        let own_solving = run.number("/timings/solving") / run.number("/iterations");
        println!(
            "{} elements: assembling and factorising {:.1} ms, where faer factorises in {:.1}; a solve {:.3} ms, and faer's {:.3}",
            run.number("/elements"),
            1e3 * own_factorizing,
            1e3 * factorizing,
            1e3 * own_solving,
            1e3 * solving,
        );
        let passes = run.number("/iterations") + run.number("/steps");
        let points_a_second = 9.0 * run.number("/elements") * passes / run.number("/timings/sweeping");
        // A solve reads the factor twice, and does two operations for each of its numbers of four bytes.
        let solve_bytes = 2.0 * run.number("/factor_bytes") / own_solving;
        let phases = [
            ("solving", solve_bytes, 0.5 * solve_bytes),
            ("the elements' forces", 8.0 * NUMBERS_A_POINT * points_a_second, OPERATIONS_A_POINT * points_a_second),
        ];
        for (phase, bytes, operations) in phases {
            let shares = [bytes / memory, operations / processor].map(|share| 100.0 * share);
            println!("    {phase}: {:.0}% of the memory's speed, {:.0}% of the processor's", shares[0], shares[1]);
        }
    }
}
