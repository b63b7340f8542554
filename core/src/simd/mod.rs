//! The number types that the signal path is generic over: `f64`, and SIMD vectors.
//!
//! SIMD code gets its instructions only when it is inlined into [`Vector::run`], so everything
//! generic over these traits is `#[inline(always)]`.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod dispatch;
mod math;
mod scalar;
mod vector;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub(crate) use dispatch::{levels, vectorized, widest_level, with_f64s, with_simd};
pub(crate) use math::{larger, largest, rough_sine, smaller, sum_of};
pub(crate) use scalar::Fused;
pub(crate) use vector::{F32s, F64s, four_sums};

/// What one element holds.
pub(crate) trait Real:
    Copy + Default + Send + Sync + 'static + Into<f64> + Add<Output = Self> + Mul<Output = Self>
{
    /// Filter memory below this is cleared, long before it turns denormal and slow.
    const NEGLIGIBLE: f64;
    /// 0, 1, 2 and so on, for a block of the live voices, and so for the widest vector.
    const COUNTING: &[Self; 64];

    fn from_f64(value: f64) -> Self;
}

/// One number, or several that are worked on at once.
///
/// A value also proves that the processor can run its type, so new values are made from old ones.
pub(crate) trait Vector:
    Copy
    + Send
    + 'static
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Real: Real;
    const LEN: usize;
    /// How many of these the processor holds at once.
    const REGISTERS: usize = if cfg!(target_arch = "x86_64") && Self::LEN < 16 { 16 } else { 32 };

    /// Runs `work` compiled for this type's instruction set.
    fn run<R>(self, work: impl FnOnce() -> R) -> R;
    fn broadcast(self, value: Self::Real) -> Self;
    /// Reads the first `LEN` values.
    fn load(self, values: &[Self::Real]) -> Self;
    fn elements(&self) -> &[Self::Real];
    fn elements_mut(&mut self) -> &mut [Self::Real];
    /// `self * factor + addend`, fused where that is fast.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// `then` in the elements where `self < limit`, `otherwise` in the rest and where either is NaN.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    /// Whether all elements are equal.
    fn equals(self, other: Self) -> bool;
    fn greatest(self) -> Self::Real;
    fn exp2(self) -> Self;
    /// For positive, normal values only.
    fn log2(self) -> Self;
    /// The sine of an angle between -π/2 and π/2.
    fn sin_quadrant(self) -> Self;

    /// `self - a * b`, fused where that is fast.
    #[inline(always)]
    fn less_product(self, a: Self, b: Self) -> Self {
        // SSE2 fuses nothing, and would spend an instruction on the sign.
        let is_sse2 = cfg!(target_arch = "x86_64") && size_of::<Self>() == 16;
        if is_sse2 { self - a * b } else { (-a).mul_add(b, self) }
    }

    /// [`Self::exp2`] for exponents below 64. In `f32` it is quicker, and rounds otherwise.
    #[inline(always)]
    fn quick_exp2(self) -> Self {
        self.exp2()
    }

    /// Likewise for [`Self::log2`].
    #[inline(always)]
    fn quick_log2(self) -> Self {
        self.log2()
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        self.broadcast(Real::from_f64(value))
    }

    /// 0, 1, 2 and so on across the elements.
    #[inline(always)]
    fn counting(self) -> Self {
        self.load(Self::Real::COUNTING)
    }

    /// Writes the first `LEN` values.
    #[inline(always)]
    fn store(self, values: &mut [Self::Real]) {
        values[..Self::LEN].copy_from_slice(self.elements());
    }

    #[inline(always)]
    fn clamp(self, min: f64, max: f64) -> Self {
        self.max(self.splat(min)).min(self.splat(max))
    }
}

/// A vector whose elements can each hold a voice, with a noise generator in each.
pub(crate) trait VoiceVector: Vector {
    /// The state of a xorshift generator in each element. Zero is stuck, and so silent.
    type Noise: Copy + Send;

    /// Reads the first `LEN` values.
    fn load_f32(self, values: &[f32]) -> Self;
    /// 1 in the elements whose bits are set, and 0 in the others.
    fn of_bits(self, bits: u32) -> Self;
    fn unseeded_noise(self) -> Self::Noise;
    fn seed_noise(noise: &mut Self::Noise, element: usize, seed: u32);
    /// Two uncorrelated white samples, uniform between -1 and 1 once multiplied by [`NOISE_SCALE`].
    fn draw_noise(noise: &mut Self::Noise) -> (Self, Self);
    /// Each element takes the value of the next, and the last takes the first of `next`.
    fn shifted_down(self, next: Self) -> Self;
    /// The sum of its elements.
    fn total(self) -> Self::Real;
    /// The same for each of the first `LEN` vectors.
    fn totals(vectors: &[Self]) -> Self;
    /// Turns a row of values for each element into a vector for each of the first of them. Their
    /// count, the length of `out`, is a multiple of 16.
    fn transpose<'a>(row: impl Fn(usize) -> &'a [Self::Real], out: &mut [Self]);
}

/// Scales a signed 32-bit draw to the range -1 to 1.
pub(crate) const NOISE_SCALE: f64 = 1.0 / 2_147_483_648.0;

/// Marsaglia's 13, 17, 5 xorshift step, for a `u32` or a vector of them.
macro_rules! xorshift {
    ($state:expr) => {{
        let mut bits = $state;
        bits ^= bits << 13;
        bits ^= bits >> 17;
        bits ^= bits << 5;
        bits
    }};
}
use xorshift;
