//! Linear prediction. A predictor is the polynomial `1 + a[1] z⁻¹ + … + a[order] z⁻ᵒʳᵈᵉʳ`.

use realfft::num_complex::Complex64;

/// Errors beyond this many standard deviations are down-weighted: Huber's usual constant.
pub(super) const HUBER_LIMIT: f64 = 1.5;
/// The median size of Gaussian errors, in standard deviations.
pub(super) const MEDIAN_DEVIATIONS: f64 = 0.6745;

/// Levinson's recursion: the predictor that fills `predictor`, from as many autocorrelation lags.
pub(super) fn levinson(autocorrelation: &[f64], predictor: &mut [f64]) {
    predictor.fill(0.0);
    predictor[0] = 1.0;
    let mut error = autocorrelation[0];
    for order in 1..predictor.len() {
        let lags = autocorrelation[1..=order].iter().rev();
        let reflection = -predictor.iter().zip(lags).map(|(a, r)| a * r).sum::<f64>() / error;
        if reflection.is_nan() || reflection.abs() >= 1.0 {
            return;
        }
        raise_order(predictor, order, reflection);
        error *= 1.0 - reflection * reflection;
    }
}

/// Extends a predictor of the order below `order` by one reflection coefficient.
pub(super) fn raise_order(predictor: &mut [f64], order: usize, reflection: f64) {
    for low in 0..=order / 2 {
        let (a, b) = (predictor[low], predictor[order - low]);
        predictor[low] = a + reflection * b;
        predictor[order - low] = b + reflection * a;
    }
}

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The predictor of least error, by Cholesky's method, from the lower half of the covariances.
pub(super) fn least_squares<const N: usize>(mut matrix: [[f64; N]; N]) -> Option<[f64; N]> {
    // The diagonal is kept as its reciprocals, since each division would wait for the last.
    let mut predictor = [1.0; N];
    for row in 1..N {
        for column in 1..=row {
            let rest =
                matrix[row][column] - dot(&matrix[row][1..column], &matrix[column][1..column]);
            matrix[row][column] =
                if column < row { rest * matrix[column][column] } else { rest.sqrt().recip() };
        }
        let known = dot(&matrix[row][1..row], &predictor[1..row]);
        predictor[row] = (-matrix[row][0] - known) * matrix[row][row];
    }
    for row in (1..N).rev() {
        let known: f64 = (row + 1..N).map(|later| matrix[later][row] * predictor[later]).sum();
        predictor[row] = (predictor[row] - known) * matrix[row][row];
    }
    predictor.iter().all(|a| a.is_finite()).then_some(predictor)
}

/// A polynomial, highest power first, and its derivative at a point.
pub(super) fn value_and_slope(coefficients: &[f64], at: Complex64) -> (Complex64, Complex64) {
    let (mut value, mut slope) = (Complex64::ZERO, Complex64::ZERO);
    for coefficient in coefficients {
        slope = slope * at + value;
        value = value * at + coefficient;
    }
    (value, slope)
}
