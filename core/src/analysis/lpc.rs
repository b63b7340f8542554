//! Linear prediction. A predictor is the polynomial `1 + a[1] z⁻¹ + … + a[order] z⁻ᵒʳᵈᵉʳ`.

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
