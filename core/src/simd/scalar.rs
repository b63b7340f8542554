//! `f64` as a single element: the reference that the vectors are held to.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Real, Vector, VoiceVector, xorshift};

macro_rules! real {
    ($float:ty, $negligible:expr) => {
        impl Real for $float {
            const NEGLIGIBLE: f64 = $negligible;
            const COUNTING: &[Self; 64] = &{
                let (mut numbers, mut index) = ([0.0; _], 0);
                while index < numbers.len() {
                    numbers[index] = index as Self;
                    index += 1;
                }
                numbers
            };

            #[inline(always)]
            fn from_f64(value: f64) -> Self {
                value as _
            }
        }
    };
}
real!(f32, 1e-15);
real!(f64, 1e-100);

/// An `f64` for code that is compiled with the fused multiply-add instruction. Without it, each
/// would be a slow library call.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Fused(f64);

impl From<f64> for Fused {
    #[inline(always)]
    fn from(value: f64) -> Self {
        Self(value)
    }
}

impl From<Fused> for f64 {
    #[inline(always)]
    fn from(value: Fused) -> Self {
        value.0
    }
}

macro_rules! operators {
    ($($op:ident::$method:ident),*) => {$(
        impl<Other: Into<f64>> $op<Other> for Fused {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Other) -> Self {
                Self(self.0.$method(other.into()))
            }
        }
    )*};
}
operators!(Add::add, Sub::sub, Mul::mul, Div::div);

impl Neg for Fused {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! forward {
    ($($name:ident($($argument:ident),*) => $to:ident;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $argument: Self)*) -> Self {
            f64::$to(self.into() $(, $argument.into())*).into()
        }
    )*};
}

/// `$field` leads from a value to its `f64`.
macro_rules! scalar {
    ($name:ty, [$($field:tt)*], $mul_add:expr) => {
        impl Vector for $name {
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
                value.into()
            }

            #[inline(always)]
            fn load(self, values: &[f64]) -> Self {
                values[0].into()
            }

            #[inline(always)]
            fn elements(&self) -> &[f64] {
                std::slice::from_ref(&(*self)$($field)*)
            }

            #[inline(always)]
            fn elements_mut(&mut self) -> &mut [f64] {
                std::slice::from_mut(&mut (*self)$($field)*)
            }

            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                $mul_add(self$($field)*, factor$($field)*, addend$($field)*).into()
            }

            #[inline(always)]
            fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
                if self$($field)* < limit$($field)* { then } else { otherwise }
            }

            #[inline(always)]
            fn equals(self, other: Self) -> bool {
                self$($field)* == other$($field)*
            }

            #[inline(always)]
            fn greatest(self) -> f64 {
                self.into()
            }
        }

        impl VoiceVector for $name {
            type Noise = u32;

            #[inline(always)]
            fn load_f32(self, values: &[f32]) -> Self {
                f64::from(values[0]).into()
            }

            #[inline(always)]
            fn of_bits(self, bits: u32) -> Self {
                f64::from(bits & 1).into()
            }

            fn unseeded_noise(self) -> u32 {
                0
            }

            fn seed_noise(noise: &mut u32, _element: usize, seed: u32) {
                *noise = seed;
            }

            #[inline(always)]
            fn draw_noise(noise: &mut u32) -> (Self, Self) {
                *noise = xorshift!(*noise);
                let to_sample = |bits: u32| f64::from(bits.cast_signed()).into();
                (to_sample(*noise), to_sample(*noise << 16))
            }

            fn shifted_down(self, next: Self) -> Self {
                next
            }

            fn total(self) -> f64 {
                self.into()
            }

            #[inline(always)]
            fn totals(vectors: &[Self]) -> Self {
                vectors[0]
            }

            #[inline(always)]
            fn transpose<'a>(row: impl Fn(usize) -> &'a [f64], out: &mut [Self]) {
                out.iter_mut().zip(row(0)).for_each(|(out, &value)| *out = value.into());
            }
        }
    };
}

#[inline(always)]
fn unfused(value: f64, factor: f64, addend: f64) -> f64 {
    value * factor + addend
}

scalar!(f64, [], unfused);
scalar!(Fused, [.0], f64::mul_add);
