//! Between the x and y of nodes, which lie side by side, and the lanes of each.

use pulp::Simd;

use super::{LANES, Lanes};

type Pair = [f64; 2];

/// The x and the y of the `pairs` that have these `indices`.
///
/// The compiler would move one number at a time, which takes four times as long as this does on x86.
#[inline(always)]
pub(crate) fn split_pairs<S: Simd>(simd: S, pairs: &[Pair], indices: &[u32; LANES]) -> [Lanes; 2] {
    #[cfg(target_arch = "x86_64")]
    {
        use std::any::Any;
        use std::arch::x86_64::{__m128d, __m256d, __m512d};

        use bytemuck::cast;
        use pulp::x86::{V3, V4};

        // The even lanes' pairs, and the odd ones'.
        let mut halves: [[__m128d; LANES / 2]; 2] = bytemuck::Zeroable::zeroed();
        for lane in 0..LANES {
            halves[lane % 2][lane / 2] = cast(pairs[indices[lane] as usize]);
        }
        if let Some(V4 { avx512f, .. }) = (&simd as &dyn Any).downcast_ref() {
            let [even, odd]: [__m512d; 2] = cast(halves);
            return cast([avx512f._mm512_unpacklo_pd(even, odd), avx512f._mm512_unpackhi_pd(even, odd)]);
        }
        if let Some(V3 { avx, .. }) = (&simd as &dyn Any).downcast_ref() {
            let [even, odd]: [[__m256d; 2]; 2] = cast(halves);
            let x = [avx._mm256_unpacklo_pd(even[0], odd[0]), avx._mm256_unpacklo_pd(even[1], odd[1])];
            let y = [avx._mm256_unpackhi_pd(even[0], odd[0]), avx._mm256_unpackhi_pd(even[1], odd[1])];
            return cast([x, y]);
        }
    }
    let _ = simd;
    let [mut x, mut y] = [Lanes::default(); 2];
    for lane in 0..LANES {
        [x.0[lane], y.0[lane]] = pairs[indices[lane] as usize];
    }
    [x, y]
}

#[inline(always)]
pub(crate) fn join_pairs([x, y]: &[Lanes; 2], pairs: &mut [Pair; LANES]) {
    for (lane, pair) in pairs.iter_mut().enumerate() {
        *pair = [x.0[lane], y.0[lane]];
    }
}
