//! `f64` as a single lane: the reference that the vectors are held to.

use super::{Lanes, NOISE_SCALE, Real, VoiceLanes, xorshift};

macro_rules! real {
    ($float:ty, $negligible:expr) => {
        impl Real for $float {
            const NEGLIGIBLE: f64 = $negligible;
            const COUNTING: [Self; 16] =
                [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as _
            }
        }
    };
}
real!(f32, 1e-15);
real!(f64, 1e-100);

macro_rules! forward {
    ($($name:ident($($argument:ident),*) => $to:ident;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Self)*) -> Self {
            f64::$to(self $(, $argument)*)
        }
    )*};
}

impl Lanes for f64 {
    type Real = f64;
    const LEN: usize = 1;

    forward! {
        min(other) => min;
        max(other) => max;
        abs() => abs;
        sqrt() => sqrt;
        exp2() => exp2;
        log2() => log2;
        sin_quadrant() => sin;
    }

    #[inline(always)]
    fn run<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn broadcast(self, value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        values[0]
    }

    #[inline(always)]
    fn lanes(&self) -> &[f64] {
        std::slice::from_ref(self)
    }

    #[inline(always)]
    fn lanes_mut(&mut self) -> &mut [f64] {
        std::slice::from_mut(self)
    }

    /// Not fused: without the instruction that would be a slow library call.
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self < limit { then } else { otherwise }
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self == other
    }

    #[inline(always)]
    fn greatest(self) -> f64 {
        self
    }
}

impl VoiceLanes for f64 {
    type Noise = u32;

    #[inline(always)]
    fn load_f32(self, values: &[f32]) -> Self {
        values[0].into()
    }

    fn unseeded_noise(self) -> u32 {
        0
    }

    fn seed_noise(noise: &mut u32, _lane: usize, seed: u32) {
        *noise = seed;
    }

    #[inline(always)]
    fn draw_noise(noise: &mut u32) -> (Self, Self) {
        *noise = xorshift!(*noise);
        let to_sample = |bits: u32| f64::from(bits.cast_signed()) * NOISE_SCALE;
        (to_sample(*noise), to_sample(*noise << 16))
    }

    #[inline(always)]
    fn sums_with(self, other: Self) -> [f64; 2] {
        [self, other]
    }

    #[inline(always)]
    fn transpose<'a, const N: usize>(row: impl Fn(usize) -> &'a [f64; N], out: &mut [Self]) {
        out.copy_from_slice(&row(0)[..out.len()]);
    }
}
