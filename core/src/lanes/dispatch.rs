//! Chooses an instruction set at run time.

/// Evaluates `$work` with `$simd` as the token of a level. It runs without that level's
/// instructions until it calls [`Lanes::run`](super::Lanes::run).
///
/// Unlike the library's own macro this leaves SSE4.2 out, which would gain little and add a copy of
/// the whole signal path to the build.
#[cfg(target_arch = "x86_64")]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $work:expr) => {
        if let Some($simd) = $level.as_avx512() {
            $work
        } else if let Some($simd) = $level.as_avx2() {
            $work
        } else if let Some($simd) = $level.as_sse2() {
            $work
        } else {
            unreachable!("every x86-64 processor has SSE2")
        }
    };
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! with_simd {
    ($level:expr, $simd:ident => $work:expr) => {
        fearless_simd::dispatch!($level, $simd => $work)
    };
}

/// Evaluates `$work` compiled for a level, with `$zero` as its `f64` vector.
macro_rules! with_f64s {
    ($level:expr, $zero:ident => $work:expr) => {
        $crate::lanes::with_simd!($level, simd => {
            let $zero = $crate::lanes::F64s::zero(simd);
            $crate::lanes::Lanes::run(
                $zero,
                #[inline(always)]
                || $work,
            )
        })
    };
}

pub(crate) use {with_f64s, with_simd};
