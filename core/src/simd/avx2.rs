//! What AVX2 does quickly, and portable vectors cannot ask for.

use std::arch::x86_64::{_mm256_shuffle_ps, _mm256_unpackhi_ps, _mm256_unpacklo_ps};

use fearless_simd::{Avx2, f32x8, prelude::*};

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
