//! Small fully connected networks, made by `eval/train`.

use std::sync::{Arc, LazyLock};

use fearless_simd::Simd;

use super::layer::{Layer, MAX_WIDTH};
use crate::simd::{widest_level, with_simd};

/// The width of the last layer, of which a network uses the first few.
const OUTPUTS: usize = 16;

/// Linear layers with rectifiers between them.
pub(super) struct Network {
    layers: Vec<Layer>,
}

/// Reads little-endian floats: for each layer its inputs, outputs, biases and weights.
fn biases_and_weights(bytes: &[u8]) -> impl Iterator<Item = [Vec<f32>; 2]> {
    let mut numbers = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
    std::iter::from_fn(move || {
        let (inputs, outputs) = (numbers.next()? as usize, numbers.next()? as usize);
        Some([outputs, inputs * outputs].map(|count| numbers.by_ref().take(count).collect()))
    })
}

impl Network {
    fn new(bytes: &[u8]) -> Self {
        let layers =
            biases_and_weights(bytes).map(|[biases, weights]| Layer::new(biases, &weights));
        Self { layers: layers.collect() }
    }

    /// The outputs for each case's features.
    pub fn run<const FEATURES: usize, const CASES: usize>(
        &self,
        cases: &[[f32; FEATURES]; CASES],
    ) -> [[f32; OUTPUTS]; CASES] {
        with_simd!(widest_level(), simd => simd.vectorize(#[inline(always)] || self.run_with(simd, cases)))
    }

    #[inline(always)]
    fn run_with<S: Simd, const FEATURES: usize, const CASES: usize>(
        &self,
        simd: S,
        cases: &[[f32; FEATURES]; CASES],
    ) -> [[f32; OUTPUTS]; CASES] {
        const { assert!(FEATURES <= MAX_WIDTH) };
        let [mut inputs, mut outputs] =
            [&mut [[0.0; MAX_WIDTH]; CASES], &mut [[0.0; MAX_WIDTH]; CASES]];
        for (inputs, features) in inputs.iter_mut().zip(cases) {
            inputs[..FEATURES].copy_from_slice(features);
        }
        for (index, layer) in self.layers.iter().enumerate() {
            let floor = if index + 1 < self.layers.len() { 0.0 } else { f32::MIN };
            layer.run(simd, (inputs, floor), outputs);
            std::mem::swap(&mut inputs, &mut outputs);
        }
        inputs.each_ref().map(|values| std::array::from_fn(|index| values[index]))
    }
}

const BUILT_IN: [&[u8]; 3] = [
    include_bytes!("models/pitch.f32"),
    include_bytes!("models/coarse.f32"),
    include_bytes!("models/fine.f32"),
];

/// Every network that the tracker runs.
pub(super) struct Models {
    /// Rates a pitch candidate against the frame being unvoiced.
    pub pitch: Network,
    /// Places the formants roughly, from the whole spectrum.
    pub coarse: Network,
    /// Places one formant exactly, from the spectrum around it.
    pub fine: Network,
}

impl Models {
    pub fn new([pitch, coarse, fine]: [&[u8]; 3]) -> Arc<Self> {
        let [pitch, coarse, fine] = [pitch, coarse, fine].map(Network::new);
        Arc::new(Self { pitch, coarse, fine })
    }

    /// The built-in networks, which all trackers share.
    pub fn built_in() -> Arc<Self> {
        static MODELS: LazyLock<Arc<Models>> = LazyLock::new(|| Models::new(BUILT_IN));
        Arc::clone(&MODELS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::formants::{coarse, fine};
    use crate::analysis::frame::FORMANTS;
    use crate::analysis::pitch::candidates;
    use crate::simd::levels;

    /// The network as it was trained, in double precision.
    fn exact(bytes: &[u8], features: &[f32]) -> Vec<f64> {
        let mut values: Vec<f64> = features.iter().map(|&feature| feature.into()).collect();
        for (index, [biases, weights]) in biases_and_weights(bytes).enumerate() {
            assert_eq!(weights.len(), values.len() * biases.len());
            assert!(biases.len() <= MAX_WIDTH && biases.len() % OUTPUTS == 0);
            let mut sums: Vec<f64> = biases.iter().map(|&bias| bias.into()).collect();
            for (row, value) in weights.chunks(biases.len()).zip(values) {
                let value = if index == 0 { value } else { value.max(0.0) };
                sums.iter_mut().zip(row).for_each(|(sum, &it)| *sum += f64::from(it) * value);
            }
            values = sums;
        }
        assert_eq!(values.len(), OUTPUTS);
        values
    }

    fn check<const FEATURES: usize, const CASES: usize>(bytes: &[u8]) {
        let (network, mut phase) = (Network::new(bytes), 0.0f64);
        for _ in 0..20 {
            let cases = [[(); FEATURES]; CASES].map(|case| {
                case.map(|()| {
                    phase += 1.0;
                    (phase * phase).sin() as f32
                })
            });
            for (_, level) in levels() {
                let all = with_simd!(*level, simd => simd.vectorize(#[inline(always)] || network.run_with(simd, &cases)));
                for (outputs, features) in all.iter().zip(&cases) {
                    for (&got, wanted) in outputs.iter().zip(exact(bytes, features)) {
                        let error = (f64::from(got) - wanted).abs() / wanted.abs().max(1.0);
                        // 0.15 % in a candidate's odds, or 0.04 % in a formant.
                        assert!(error < 1.5e-3, "{got} for {wanted}");
                    }
                }
            }
        }
    }

    #[test]
    fn the_built_in_networks_answer_as_their_weights_in_full_do() {
        let [pitch, coarse, fine] = BUILT_IN;
        check::<{ candidates::FEATURES }, { candidates::CANDIDATES }>(pitch);
        check::<{ coarse::FEATURES }, 1>(coarse);
        check::<{ fine::FEATURES }, FORMANTS>(fine);
    }
}
