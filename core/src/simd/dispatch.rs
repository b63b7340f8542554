//! Chooses an instruction set at run time.

use std::sync::LazyLock;

use fearless_simd::{Level, Simd};

/// The instruction sets to use, by name and the widest first. If the environment variable
/// `KLATTICE_SIMD` names one, the wider ones are left out.
static LEVELS: LazyLock<Vec<(&str, Level)>> = LazyLock::new(|| {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let levels = [
        ("AVX-512", best.as_avx512().map(Level::Avx512)),
        ("AVX2", best.as_avx2().map(Level::Avx2)),
        ("SSE2", best.as_sse2().map(Level::Sse2)),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let levels = [(if cfg!(target_arch = "aarch64") { "NEON" } else { "portable" }, Some(best))];
    let widest = std::env::var("KLATTICE_SIMD").unwrap_or_default();
    let skipped = levels.iter().position(|(name, _)| name.eq_ignore_ascii_case(&widest));
    let allowed = levels.into_iter().skip(skipped.unwrap_or(0));
    allowed.filter_map(|(name, level)| Some((name, level?))).collect()
});

/// Never empty. The first call allocates.
pub(crate) fn levels() -> &'static [(&'static str, Level)] {
    &LEVELS
}

pub(crate) fn widest_level() -> Level {
    LEVELS[0].1
}

/// Evaluates `$work` with `$simd` as the token of a level. It runs without that level's
/// instructions until it calls [`Vector::run`](super::Vector::run).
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

/// Evaluates `$work` with `$vector` as the zero of a level's `f64` vector, and `$single` as that of
/// the quickest single element in code that the vector runs.
macro_rules! with_f64s {
    ($level:expr, $vector:ident, $single:ident => $work:expr) => {{
        use $crate::simd::{F64s, Fused};
        #[cfg(target_arch = "x86_64")]
        match ($level.as_avx512(), $level.as_avx2(), $level.as_sse2()) {
            (Some(simd), ..) => {
                let ($vector, $single) = (F64s::zero(simd), Fused::from(0.0));
                $work
            }
            (_, Some(simd), _) => {
                let ($vector, $single) = (F64s::zero(simd), Fused::from(0.0));
                $work
            }
            (.., simd) => {
                let simd = simd.expect("every x86-64 processor has SSE2");
                let ($vector, $single) = (F64s::zero(simd), 0.0f64);
                $work
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!($level, simd => {
            let ($vector, $single) = (F64s::zero(simd), Fused::from(0.0));
            $work
        })
    }};
}

pub(crate) use {with_f64s, with_simd};

/// Runs plain loops compiled for the widest level, which does not change their results. Mark the
/// closure and what it calls `#[inline(always)]`. Like [`levels`], it allocates if it comes first.
#[inline(always)]
pub(crate) fn vectorized<R>(work: impl FnOnce() -> R) -> R {
    with_simd!(widest_level(), simd => simd.vectorize(work))
}
