//! The roots of a polynomial, by the Aberth-Ehrlich iteration.

use rustfft::num_complex::Complex64;

use crate::analysis::lpc::value_and_slope;

const MAX_ITERATIONS: usize = 60;

/// The roots of the polynomial with these `N + 1` coefficients, highest power first. They should
/// lie near the unit circle.
pub(crate) fn roots<const N: usize>(coefficients: &[f64]) -> [Complex64; N] {
    // The starting points must not be symmetric about the real axis, or none could reach it.
    let start =
        |index| Complex64::from_polar(0.9, std::f64::consts::TAU * (index as f64 + 0.4) / N as f64);
    let mut roots: [Complex64; N] = std::array::from_fn(start);
    for _ in 0..MAX_ITERATIONS {
        let mut moved = 0.0;
        for index in 0..N {
            let root = roots[index];
            let (value, slope) = value_and_slope(coefficients, root);
            let others = (0..N).filter(|&other| other != index);
            let repulsion: Complex64 = others.map(|other| (root - roots[other]).inv()).sum();
            let step = value / (slope - value * repulsion);
            if step.is_finite() {
                roots[index] -= step;
                moved += step.norm_sqr();
            }
        }
        if moved < 1e-14 {
            break;
        }
    }
    roots
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_real_and_complex_roots() {
        // (z - 0.5)(z + 0.9)(z² + 0.81)
        let found = roots::<4>(&[1.0, 0.4, 0.36, 0.324, -0.3645]);
        for (re, im) in [(0.5, 0.0), (-0.9, 0.0), (0.0, 0.9), (0.0, -0.9)] {
            assert!(found.iter().any(|root| (root - Complex64::new(re, im)).norm() < 1e-6));
        }
    }
}
