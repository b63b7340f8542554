//! What AVX2 does quickly, and portable vectors cannot ask for.

use std::arch::x86_64::{
    _mm256_add_ps, _mm256_blend_ps, _mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps,
};

use fearless_simd::{Avx2, f32x4, f32x8, prelude::*};

fearless_simd::kernel!(
    /// Transposes the square of the low halves, and that of the high halves.
    #[inline(always)]
    pub(super) fn transposed_halves(avx2: Avx2, rows: [f32x8<Avx2>; 4]) -> [f32x8<Avx2>; 4] {
        let [a, b, c, d] = [rows[0].into(), rows[1].into(), rows[2].into(), rows[3].into()];
        let early = [_mm256_unpacklo_ps(a, b), _mm256_unpacklo_ps(c, d)];
        let late = [_mm256_unpackhi_ps(a, b), _mm256_unpackhi_ps(c, d)];
        [
            _mm256_shuffle_ps::<0x44>(early[0], early[1]).simd_into(avx2),
            _mm256_shuffle_ps::<0xee>(early[0], early[1]).simd_into(avx2),
            _mm256_shuffle_ps::<0x44>(late[0], late[1]).simd_into(avx2),
            _mm256_shuffle_ps::<0xee>(late[0], late[1]).simd_into(avx2),
        ]
    }
);

fearless_simd::kernel!(
    /// The sum of each vector's elements. Only the last step crosses the halves.
    #[inline(always)]
    pub(super) fn four_sums(avx2: Avx2, vectors: [f32x8<Avx2>; 4]) -> f32x4<Avx2> {
        let [a, b, c, d] =
            [vectors[0].into(), vectors[1].into(), vectors[2].into(), vectors[3].into()];
        let early = _mm256_add_ps(_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
        let late = _mm256_add_ps(_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
        let straight = _mm256_blend_ps::<0xcc>(early, late);
        let halves: f32x8<Avx2> =
            _mm256_add_ps(straight, _mm256_shuffle_ps::<0x4e>(early, late)).simd_into(avx2);
        let (low, high) = halves.split();
        low + high
    }
);
