//! Small fully connected networks, made by `eval/train`.

use std::sync::{Arc, LazyLock};

use super::kernels::Kernels;

/// The widest layer.
const MAX_WIDTH: usize = 256;
/// The width of the last layer, of which a network uses the first few.
const OUTPUTS: usize = 16;

struct Layer {
    biases: Vec<f32>,
    /// A row of outputs for each input, from `start`, which is on a cache line.
    weights: Vec<f32>,
    start: usize,
}

/// Linear layers with rectifiers between them.
pub(super) struct Network {
    layers: Vec<Layer>,
}

impl Network {
    /// Reads little-endian floats: for each layer its inputs, outputs, biases and weights.
    fn new(bytes: &[u8]) -> Self {
        let mut numbers = bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
        let mut layers = Vec::new();
        while let (Some(inputs), Some(outputs)) = (numbers.next(), numbers.next()) {
            let count = inputs as usize * outputs as usize;
            let biases = numbers.by_ref().take(outputs as usize).collect();
            let mut weights = Vec::<f32>::with_capacity(count + OUTPUTS);
            let start = weights.as_ptr().align_offset(64).min(OUTPUTS);
            weights.resize(start, 0.0);
            weights.extend(numbers.by_ref().take(count));
            layers.push(Layer { biases, weights, start });
        }
        Self { layers }
    }

    pub fn run(&self, kernels: Kernels, features: &[f32]) -> [f32; OUTPUTS] {
        let (mut values, mut sums) = ([0.0; MAX_WIDTH], [0.0; MAX_WIDTH]);
        let mut width = 0;
        for (index, layer) in self.layers.iter().enumerate() {
            let inputs = if index == 0 { features } else { &values[..width] };
            width = layer.biases.len();
            kernels.mix(inputs, &layer.weights[layer.start..], width, &mut sums[..width]);
            let floor = if index + 1 < self.layers.len() { 0.0 } else { f32::MIN };
            for ((value, sum), bias) in values.iter_mut().zip(&sums).zip(&layer.biases) {
                let total = sum + bias;
                *value = if total > floor { total } else { floor };
            }
        }
        std::array::from_fn(|index| values[index])
    }
}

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
        static MODELS: LazyLock<Arc<Models>> = LazyLock::new(|| {
            Models::new([
                include_bytes!("models/pitch.f32"),
                include_bytes!("models/coarse.f32"),
                include_bytes!("models/fine.f32"),
            ])
        });
        Arc::clone(&MODELS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::formants::{coarse, fine};
    use crate::analysis::pitch::candidates;

    #[test]
    fn the_built_in_networks_fit_their_features() {
        let models = Models::built_in();
        let features = [candidates::FEATURES, coarse::FEATURES, fine::FEATURES];
        for (network, mut width) in
            [&models.pitch, &models.coarse, &models.fine].into_iter().zip(features)
        {
            for layer in &network.layers {
                assert_eq!(layer.weights.len() - layer.start, width * layer.biases.len());
                assert!(layer.weights.iter().all(|weight| weight.is_finite()));
                width = layer.biases.len();
                assert!(width <= MAX_WIDTH && width % OUTPUTS == 0);
            }
            assert_eq!(width, OUTPUTS);
        }
    }
}
