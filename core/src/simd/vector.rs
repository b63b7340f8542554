//! Native-width SIMD vectors as [`Vector`].

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::{f32x4, f32x16, prelude::*};

use super::{Vector, VoiceVector, math, xorshift};

macro_rules! operator {
    ($name:ident, $($op:ident::$method:ident),*) => {$(
        impl<S: Simd> $op for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<S: Simd> $op<f64> for $name<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    )*};
}

macro_rules! forward {
    ($($name:ident($($argument:ident),*);)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Self)*) -> Self {
            Self(self.0.$name($($argument.0),*))
        }
    )*};
}

macro_rules! vector {
    ($name:ident, $vector:ident, $real:ident, $bits:ident, $terms:expr, {$($own:tt)*}) => {
        #[derive(Clone, Copy)]
        pub(crate) struct $name<S: Simd>(S::$vector);

        impl<S: Simd> $name<S> {
            const FRACTION_BITS: u32 = $real::MANTISSA_DIGITS - 1;
            /// Adding this leaves a small whole number in the lowest bits.
            const WHOLE: f64 = (1u64 << Self::FRACTION_BITS) as f64;
            const BIAS: f64 = ($real::MAX_EXP - 1) as f64;

            #[inline(always)]
            pub(crate) fn zero(simd: S) -> Self {
                Self(S::$vector::splat(simd, 0.0))
            }
        }

        operator!($name, Add::add, Sub::sub, Mul::mul, Div::div);

        impl<S: Simd> Neg for $name<S> {
            type Output = Self;

            forward! { neg(); }
        }

        impl<S: Simd> Vector for $name<S> {
            type Real = $real;
            const LEN: usize = S::$vector::LEN;

            forward! { mul_add(factor, addend); min(other); max(other); abs(); sqrt(); }

            #[inline(always)]
            fn run<R>(self, work: impl FnOnce() -> R) -> R {
                self.0.token().vectorize(work)
            }

            #[inline(always)]
            fn broadcast(self, value: $real) -> Self {
                Self(S::$vector::splat(self.0.token(), value))
            }

            #[inline(always)]
            fn load(self, values: &[$real]) -> Self {
                Self(S::$vector::from_slice(self.0.token(), &values[..Self::LEN]))
            }

            #[inline(always)]
            fn elements(&self) -> &[$real] {
                self.0.as_slice()
            }

            #[inline(always)]
            fn elements_mut(&mut self) -> &mut [$real] {
                self.0.as_mut_slice()
            }

            #[inline(always)]
            fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
                Self(self.0.simd_lt(limit.0).select(then.0, otherwise.0))
            }

            #[inline(always)]
            fn equals(self, other: Self) -> bool {
                self.0.simd_eq(other.0).all_true()
            }

            #[inline(always)]
            fn greatest(self) -> $real {
                self.0.reduce_max()
            }

            #[inline(always)]
            fn exp2(self) -> Self {
                // Half the exponent's range, so that products of results stay normal.
                let limit = (Self::BIAS - 1.0) / 2.0;
                let exponent = self.clamp(-limit, limit);
                let shifted = exponent + (Self::WHOLE + Self::BIAS);
                let whole = shifted - (Self::WHOLE + Self::BIAS);
                let power = S::$vector::from_bits(shifted.0.to_bits() << Self::FRACTION_BITS);
                math::exp2_fraction(exponent - whole, $terms.exp) * Self(power)
            }

            #[inline(always)]
            fn log2(self) -> Self {
                // Splits into a power of two and a factor between √½ and √2.
                let lowest = std::$real::consts::FRAC_1_SQRT_2.to_bits();
                let bits = self.0.to_bits() + ((1.0 as $real).to_bits() - lowest);
                let fraction = bits & (((1 as $bits) << Self::FRACTION_BITS) - 1);
                let factor = Self(S::$vector::from_bits(fraction + lowest));
                let biased = (bits >> Self::FRACTION_BITS) | (Self::WHOLE as $real).to_bits();
                let exponent = Self(S::$vector::from_bits(biased)) - (Self::WHOLE + Self::BIAS);
                exponent + math::log2_near_one(factor, $terms.log)
            }

            #[inline(always)]
            fn sin_quadrant(self) -> Self {
                math::sin_quadrant(self, $terms.sin)
            }

            $($own)*
        }
    };
}

vector!(F32s, f32s, f32, u32, math::SINGLE, {
    #[inline(always)]
    fn quick_exp2(self) -> Self {
        let exponent = self.max(self.splat(-63.0));
        let shifted = exponent + 1.5 * Self::WHOLE;
        let fraction = math::quick_exp2_fraction(exponent - (shifted - 1.5 * Self::WHOLE));
        Self(S::f32s::from_bits(
            fraction.0.to_bits() + (shifted.0.to_bits() << Self::FRACTION_BITS),
        ))
    }

    #[inline(always)]
    fn quick_log2(self) -> Self {
        let lowest = std::f32::consts::FRAC_1_SQRT_2.to_bits();
        let whole = (self.0.to_bits() - lowest).cast_signed() >> Self::FRACTION_BITS;
        let factor = self.0.to_bits() - (whole.cast_unsigned() << Self::FRACTION_BITS);
        math::quick_log2_near_one(Self(S::f32s::from_bits(factor)), Self(whole.to_float()))
    }
});
vector!(F64s, f64s, f64, u64, math::DOUBLE, {});

impl<S: Simd> F32s<S> {
    /// [`four_sums`] for native vectors.
    #[inline(always)]
    pub(crate) fn four_sums(vectors: &[Self; 4]) -> f32x4<S> {
        let [a, b, c, d] = vectors;
        sums_of_slices(a.0.token(), [a.elements(), b.elements(), c.elements(), d.elements()])
    }
}

impl<S: Simd> VoiceVector for F32s<S> {
    type Noise = S::u32s;

    #[inline(always)]
    fn load_f32(self, values: &[f32]) -> Self {
        self.load(values)
    }

    #[inline(always)]
    fn of_bits(self, bits: u32) -> Self {
        let is_set = S::mask32s::from_bitmask(self.0.token(), bits.into());
        Self(is_set.select(self.splat(1.0).0, self.splat(0.0).0))
    }

    #[inline(always)]
    fn unseeded_noise(self) -> S::u32s {
        S::u32s::splat(self.0.token(), 0)
    }

    #[inline(always)]
    fn seed_noise(noise: &mut S::u32s, element: usize, seed: u32) {
        noise[element] = seed;
    }

    #[inline(always)]
    fn draw_noise(noise: &mut S::u32s) -> (Self, Self) {
        *noise = xorshift!(*noise);
        let high = Self(noise.cast_signed().to_float());
        let low = Self((*noise << 16).cast_signed().to_float());
        (high, low)
    }

    #[inline(always)]
    fn shifted_down(self, next: Self) -> Self {
        Self(self.0.slide::<1>(next.0))
    }

    #[inline(always)]
    fn total(self) -> f32 {
        self.0.reduce_sum()
    }

    #[inline(always)]
    fn totals(vectors: &[Self]) -> Self {
        // Each round adds up neighbouring elements, and so halves the number of vectors.
        let (vectors, mut sums) = (&vectors[..Self::LEN], [vectors[0].0; 8]);
        for index in 0..Self::LEN / 2 {
            sums[index] = neighbours_added(vectors[2 * index].0, vectors[2 * index + 1].0);
        }
        for round in 2..=Self::LEN.ilog2() {
            for index in 0..Self::LEN >> round {
                sums[index] = neighbours_added(sums[2 * index], sums[2 * index + 1]);
            }
        }
        Self(sums[0])
    }

    #[inline(always)]
    fn transpose<'a>(row: impl Fn(usize) -> &'a [f32], out: &mut [Self]) {
        let simd = out[0].0.token();
        if Self::LEN == 16 {
            let out = out.as_chunks_mut::<16>().0;
            let rows: [_; 16] = pieces::<16, _>(&row, 0, out.len());
            for (piece, out) in out.iter_mut().enumerate() {
                let mut square = [out[0].0; 16];
                for element in 0..16 {
                    square[element] = S::f32s::from_slice(simd, &rows[element][piece][..Self::LEN]);
                }
                for (out, vector) in out.iter_mut().zip(&transposed(square)) {
                    out.0 = *vector;
                }
            }
            return;
        }
        let out = out.as_chunks_mut::<4>().0;
        // With AVX2 a shuffle across the halves of a vector costs more than the width gains.
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = simd.level().as_avx2() {
            let rows: [_; 8] = pieces::<4, _>(&row, 0, out.len());
            for (piece, out) in out.iter_mut().enumerate() {
                let mut squares = [fearless_simd::f32x8::splat(avx2, 0.0); 4];
                for (element, vector) in squares.iter_mut().enumerate() {
                    let low = f32x4::from_slice(avx2, &rows[element][piece]);
                    *vector = low.combine(f32x4::from_slice(avx2, &rows[element + 4][piece]));
                }
                for (out, vector) in
                    out.iter_mut().zip(&super::avx2::transposed_halves(avx2, squares))
                {
                    vector.store_slice(out.elements_mut());
                }
            }
            return;
        }
        for element in (0..Self::LEN).step_by(4) {
            let rows: [_; 4] = pieces::<4, _>(&row, element, out.len());
            for (piece, out) in out.iter_mut().enumerate() {
                let mut square = [f32x4::splat(simd, 0.0); 4];
                for (vector, row) in square.iter_mut().zip(&rows) {
                    *vector = f32x4::from_slice(simd, &row[piece]);
                }
                for (out, vector) in out.iter_mut().zip(&transposed(square)) {
                    vector.store_slice(&mut out.elements_mut()[element..element + 4]);
                }
            }
        }
    }
}

#[inline(always)]
fn neighbours_added<S: Simd, V: SimdFloat<S>>(first: V, second: V) -> V {
    let (even, odd) = first.deinterleave(second);
    even + odd
}

/// The rows from `first` on, each as `count` pieces, so that their lengths are checked only once.
#[inline(always)]
fn pieces<'a, const LENGTH: usize, const ROWS: usize>(
    row: &impl Fn(usize) -> &'a [f32],
    first: usize,
    count: usize,
) -> [&'a [[f32; LENGTH]]; ROWS] {
    let mut rows = [&[][..]; ROWS];
    for (index, pieces) in rows.iter_mut().enumerate() {
        *pieces = &row(first + index).as_chunks().0[..count];
    }
    rows
}

/// The sum of each vector's elements, for less than it costs to add them up one by one.
#[inline(always)]
pub(crate) fn four_sums<S: Simd>(vectors: [f32x16<S>; 4]) -> f32x4<S> {
    let [a, b, c, d] = &vectors;
    sums_of_slices(a.token(), [a.as_slice(), b.as_slice(), c.as_slice(), d.as_slice()])
}

/// Each slice is the elements of one vector.
#[inline(always)]
fn sums_of_slices<S: Simd>(simd: S, slices: [&[f32]; 4]) -> f32x4<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = simd.level().as_avx2() {
        let mut eights = [fearless_simd::f32x8::splat(avx2, 0.0); 4];
        for (eight, elements) in eights.iter_mut().zip(slices) {
            *eight = folded(avx2, elements);
        }
        return f32x4::from_slice(simd, super::avx2::four_sums(avx2, eights).as_slice());
    }
    let mut fours = [f32x4::splat(simd, 0.0); 4];
    for (four, elements) in fours.iter_mut().zip(slices) {
        *four = folded(simd, elements);
    }
    let ((a, b), (c, d)) = (fours[0].interleave(fours[2]), fours[1].interleave(fours[3]));
    let (low, high) = (a + b).interleave(c + d);
    low + high
}

/// Cuts `elements` into vectors, and adds those up.
#[inline(always)]
fn folded<S: Simd, V: SimdFloat<S, Element = f32>>(simd: S, elements: &[f32]) -> V {
    let mut sum = V::from_slice(simd, &elements[..V::LEN]);
    for part in elements[V::LEN..].chunks_exact(V::LEN) {
        sum += V::from_slice(simd, part);
    }
    sum
}

/// Transposes `N` vectors of `N` elements.
#[inline(always)]
fn transposed<S: Simd, V: SimdBase<S>, const N: usize>(mut square: [V; N]) -> [V; N] {
    for _ in 0..N.ilog2() {
        let before = square;
        for index in 0..N / 2 {
            (square[2 * index], square[2 * index + 1]) =
                before[index].interleave(before[index + N / 2]);
        }
    }
    square
}

#[cfg(test)]
mod tests {
    use std::f64::consts::FRAC_PI_2;

    use fearless_simd::{Level, dispatch};

    use super::{F32s, F64s, Vector};

    /// The largest error over a range, relative to the result or to `floor` if that is larger.
    fn worst<V: Vector>(
        zero: V,
        inputs: impl Fn(f64) -> f64,
        approximate: fn(V) -> V,
        exact: fn(f64) -> f64,
        floor: f64,
    ) -> f64 {
        let error_at = |step: u32| {
            let input = zero.splat(inputs(f64::from(step) / 50_000.0 - 1.0));
            let wanted = exact(input.elements()[0].into());
            (approximate(input).elements()[V::LEN - 1].into() - wanted).abs()
                / wanted.abs().max(floor)
        };
        (0..=100_000).map(error_at).max_by(f64::total_cmp).unwrap()
    }

    fn check<V: Vector>(zero: V, octaves: f64, tolerance: f64) {
        let errors = [
            worst(zero, |x| x * octaves, V::exp2, f64::exp2, 0.0),
            worst(zero, |x| (x * 2.0 * octaves).exp2(), V::log2, f64::log2, 1e-3),
            worst(zero, |x| x.exp2(), V::log2, f64::log2, 1e-3),
            worst(zero, |x| x * octaves, V::quick_exp2, f64::exp2, 0.0),
            worst(zero, |x| (x * 2.0 * octaves).exp2(), V::quick_log2, f64::log2, 1e-3),
            worst(zero, |x| x.exp2(), V::quick_log2, f64::log2, 1e-3),
            worst(zero, |x| x * FRAC_PI_2, V::sin_quadrant, f64::sin, 1e-9),
        ];
        assert!(errors.iter().all(|&error| error < tolerance), "{errors:?}");
    }

    #[test]
    fn approximations_hold_over_their_whole_range() {
        for level in [Level::baseline(), Level::new()] {
            dispatch!(level, simd => check(F32s::zero(simd), 63.0, 4e-7));
            dispatch!(level, simd => check(F64s::zero(simd), 511.0, 1e-11));
        }
    }
}
