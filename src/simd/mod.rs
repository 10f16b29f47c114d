//! Eight numbers at a time, in whichever vector registers the processor has.
//!
//! A kernel implements [`pulp::WithSimd`], and is compiled once for each instruction set. Everything that it calls
//! must be `#[inline(always)]`, and it must use plain loops rather than closures: code that is not inlined is
//! compiled without the vector instructions, and is many times slower.

mod pairs;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use bytemuck::{Pod, Zeroable};
use pulp::{Arch, Simd};

pub(crate) use pairs::{join_pairs, split_pairs};

/// The number of elements in a batch: one AVX-512 register, two of AVX2, or four of NEON.
pub(crate) const LANES: usize = 8;

/// One quantity, for each element of a batch.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f64; LANES]);

impl Lanes {
    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.0 == [0.0; LANES]
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

/// The instruction set for code that has no use for registers of more than 256 bits.
pub(crate) fn narrower(arch: Arch) -> Arch {
    #[cfg(target_arch = "x86_64")]
    if let Arch::V4(wide) = arch {
        return Arch::V3(*wide);
    }
    arch
}

/// Every instruction set that this processor has, the portable one included.
#[cfg(test)]
pub(crate) fn every_arch() -> [Arch; 3] {
    [Arch::Scalar, narrower(Arch::new()), Arch::new()]
}

/// Asks for the cache line at an address, which need not be valid. Elsewhere than on x86 it does nothing.
#[inline(always)]
pub(crate) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// The share of some [`Lanes`] that one register holds.
#[derive(Clone, Copy)]
pub(crate) struct Part<S> {
    simd: S,
    index: usize,
}

impl<S: Simd> Part<S> {
    #[inline(always)]
    pub fn all(simd: S) -> impl Iterator<Item = Part<S>> {
        (0..LANES / S::F64_LANES).map(move |index| Part { simd, index })
    }

    #[inline(always)]
    pub fn first(simd: S) -> Part<S> {
        Part { simd, index: 0 }
    }

    /// The lanes that it covers.
    #[inline(always)]
    pub fn lanes(self) -> std::ops::Range<usize> {
        self.index * S::F64_LANES..(self.index + 1) * S::F64_LANES
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Vector<S> {
        Vector { simd: self.simd, register: self.simd.splat_f64s(value) }
    }

    #[inline(always)]
    pub fn load(self, lanes: &Lanes) -> Vector<S> {
        Vector { simd: self.simd, register: bytemuck::cast_slice(&lanes.0)[self.index] }
    }

    #[inline(always)]
    pub fn load_or_one(self, lanes: Option<&Lanes>) -> Vector<S> {
        match lanes {
            Some(lanes) => self.load(lanes),
            None => self.splat(1.0),
        }
    }

    #[inline(always)]
    pub fn load_or_zero(self, lanes: Option<&Lanes>) -> Vector<S> {
        match lanes {
            Some(lanes) => self.load(lanes),
            None => self.splat(0.0),
        }
    }

    /// The first `N` of `lanes`.
    #[inline(always)]
    pub fn load_array<const N: usize>(self, lanes: &[Lanes]) -> [Vector<S>; N] {
        let mut vectors = [self.splat(0.0); N];
        for (vector, lanes) in vectors.iter_mut().zip(&lanes[..N]) {
            *vector = self.load(lanes);
        }
        vectors
    }

    #[inline(always)]
    pub fn store(self, lanes: &mut Lanes, vector: Vector<S>) {
        bytemuck::cast_slice_mut(&mut lanes.0)[self.index] = vector.register;
    }

    #[inline(always)]
    pub fn store_array<const N: usize>(self, lanes: &mut [Lanes], vectors: [Vector<S>; N]) {
        for (lanes, vector) in lanes[..N].iter_mut().zip(vectors) {
            self.store(lanes, vector);
        }
    }
}

/// A number as a vector of one lane.
#[inline(always)]
pub(crate) fn lane(value: f64) -> Vector<pulp::Scalar> {
    Part::first(pulp::Scalar).splat(value)
}

/// 2 artanh(x) / x, in powers of x².
const LN_SERIES: [f64; 10] =
    [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0, 2.0 / 17.0, 2.0 / 19.0];

/// One register of numbers.
#[derive(Clone, Copy)]
pub(crate) struct Vector<S: Simd> {
    simd: S,
    register: S::f64s,
}

/// The outcome of a comparison, for each number of a register.
#[derive(Clone, Copy)]
pub(crate) struct Mask<S: Simd> {
    simd: S,
    register: S::m64s,
}

impl<S: Simd> Vector<S> {
    #[inline(always)]
    fn with(self, register: S::f64s) -> Vector<S> {
        Vector { simd: self.simd, register }
    }

    #[inline(always)]
    pub fn splat(self, value: f64) -> Vector<S> {
        self.with(self.simd.splat_f64s(value))
    }

    /// `self × factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: Vector<S>, term: Vector<S>) -> Vector<S> {
        self.with(self.simd.mul_add_e_f64s(self.register, factor.register, term.register))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.register)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Vector<S> {
        self.with(self.simd.sqrt_f64s(self.register))
    }

    #[inline(always)]
    pub fn abs(self) -> Vector<S> {
        self.with(self.simd.abs_f64s(self.register))
    }

    #[inline(always)]
    pub fn min(self, other: Vector<S>) -> Vector<S> {
        self.with(self.simd.min_f64s(self.register, other.register))
    }

    #[inline(always)]
    pub fn max(self, other: Vector<S>) -> Vector<S> {
        self.with(self.simd.max_f64s(self.register, other.register))
    }

    #[inline(always)]
    pub fn less_than(self, other: Vector<S>) -> Mask<S> {
        Mask { simd: self.simd, register: self.simd.less_than_f64s(self.register, other.register) }
    }

    /// The natural logarithm of a positive number between 2⁻⁶³ and 2⁶³, to within rounding.
    #[inline(always)]
    pub fn ln(self) -> Vector<S> {
        // Powers of two bring it within √2 of 1, where ln x = 2 artanh((x − 1) / (x + 1)) converges fast.
        let (mut near_one, mut exponent) = (self * (1u64 << 63) as f64 * std::f64::consts::SQRT_2, self.splat(-63.0));
        for bits in [64, 32, 16, 8, 4, 2, 1] {
            let power = (1u128 << bits) as f64;
            let is_below = near_one.less_than(self.splat(power));
            (near_one, exponent) = (
                is_below.select(near_one, near_one * power.recip()),
                is_below.select(exponent, exponent + f64::from(bits)),
            );
        }
        let ratio = (near_one - std::f64::consts::SQRT_2) / (near_one + std::f64::consts::SQRT_2);
        exponent.mul_add(self.splat(std::f64::consts::LN_2), ratio * (ratio * ratio).polynomial(&LN_SERIES))
    }

    /// ln((base + self) / base), for a growth that is not negative. It is quick and keeps its digits when that is small.
    #[inline(always)]
    pub fn ln_of_growth(self, base: Vector<S>) -> Vector<S> {
        let ratio = self / (base + base + self);
        let (small, is_large) = (ratio * (ratio * ratio).polynomial(&LN_SERIES), (base * 0.4).less_than(self));
        if is_large.any() { is_large.select((self / base + 1.0).ln(), small) } else { small }
    }

    /// The exponential of a number between −16 and 16, to about 13 digits.
    #[inline(always)]
    pub fn exp(self) -> Vector<S> {
        let mut series = [1.0; 12];
        for term in 1..series.len() {
            series[term] = series[term - 1] / term as f64;
        }
        let mut power = (self * (1.0 / 64.0)).polynomial(&series);
        for _ in 0..6 {
            power = power * power;
        }
        power
    }

    /// eˣ − 1, for x up to 40.
    #[inline(always)]
    pub fn exp_m1(self) -> Vector<S> {
        // Taylor's series serves for a 256th of it, and e²ˣ − 1 = (eˣ − 1) (eˣ + 1).
        let (small, mut series) = (self.max(self.splat(-40.0)) * (1.0 / 256.0), [1.0; 9]);
        for term in 1..series.len() {
            series[term] = series[term - 1] / (term + 1) as f64;
        }
        let mut result = small * small.polynomial(&series);
        for _ in 0..8 {
            result = result.mul_add(result, result + result);
        }
        result
    }

    /// The sine and the cosine of an angle of up to a right angle, by Taylor's series of the half angle.
    #[inline(always)]
    pub fn sin_cos(self) -> [Vector<S>; 2] {
        let (half, mut series) = (self * 0.5, [1.0; 8]);
        for term in 1..series.len() {
            series[term] = -series[term - 1] / (2 * term * (2 * term + 1)) as f64;
        }
        let sin = half * (half * half).polynomial(&series);
        let cos_squared = self.splat(1.0) - sin * sin;
        [sin * cos_squared.sqrt() * 2.0, cos_squared - sin * sin]
    }

    /// c₀ + c₁ x + c₂ x² + …
    #[inline(always)]
    pub fn polynomial(self, coefficients: &[f64]) -> Vector<S> {
        let mut sum = self.splat(coefficients.last().copied().unwrap_or(0.0));
        for &coefficient in coefficients.iter().rev().skip(1) {
            sum = sum.mul_add(self, self.splat(coefficient));
        }
        sum
    }
}

impl<S: Simd> Mask<S> {
    #[inline(always)]
    pub fn select(self, if_true: Vector<S>, if_false: Vector<S>) -> Vector<S> {
        if_true.with(self.simd.select_f64s(self.register, if_true.register, if_false.register))
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.simd.first_true_m64s(self.register) < S::F64_LANES
    }

    /// 1 where it is true, and 0 elsewhere.
    #[inline(always)]
    pub fn to_number(self) -> Vector<S> {
        let zero = Vector { simd: self.simd, register: self.simd.splat_f64s(0.0) };
        self.select(zero.splat(1.0), zero)
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Vector<S> {
            type Output = Vector<S>;
            #[inline(always)]
            fn $method(self, other: Vector<S>) -> Vector<S> {
                self.with(self.simd.$instruction(self.register, other.register))
            }
        }

        impl<S: Simd> $operator<f64> for Vector<S> {
            type Output = Vector<S>;
            #[inline(always)]
            fn $method(self, other: f64) -> Vector<S> {
                self.$method(self.splat(other))
            }
        }
    )*};
}
arithmetic!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

macro_rules! logic {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd> $operator for Mask<S> {
            type Output = Mask<S>;
            #[inline(always)]
            fn $method(self, other: Mask<S>) -> Mask<S> {
                Mask { simd: self.simd, register: self.simd.$instruction(self.register, other.register) }
            }
        }
    )*};
}
logic!(BitAnd bitand and_m64s, BitOr bitor or_m64s);

impl<S: Simd> Neg for Vector<S> {
    type Output = Vector<S>;
    #[inline(always)]
    fn neg(self) -> Vector<S> {
        self.with(self.simd.neg_f64s(self.register))
    }
}

impl<S: Simd> Not for Mask<S> {
    type Output = Mask<S>;
    #[inline(always)]
    fn not(self) -> Mask<S> {
        Mask { simd: self.simd, register: self.simd.not_m64s(self.register) }
    }
}
