//! Brings a render to another sample rate, as it comes.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _, WindowFunction};

use super::RenderError;

/// Changes the rate of a sound, with no delay.
///
/// Praat's timbre depends on the rate, so a grid that was fitted at one is rendered at that.
pub struct Resampler {
    /// `None` if the rates are the same.
    fft: Option<Fft<f32>>,
    /// What does not yet fill a transform.
    waiting: Vec<f32>,
    to_skip: usize,
    to_give: usize,
}

impl Resampler {
    /// For a sound that is to have `sample_count` samples at the new rate.
    pub fn new(from_hz: u32, to_hz: u32, sample_count: usize) -> Result<Self, RenderError> {
        let (from, to) = (from_hz as usize, to_hz as usize);
        let make = || {
            // The delay is a whole number of samples only if both transforms are of even length.
            let chunk = 2048usize.next_multiple_of(2 * from / greatest_common_divisor(from, to));
            Fft::new_custom(from, to, chunk, 1, 1, WindowFunction::BlackmanHarris2, FixedSync::Both)
        };
        let fft = (from != to).then(make).transpose();
        let fft = fft.map_err(|_| RenderError::SampleRate(to_hz.into()))?;
        let to_skip = fft.as_ref().map_or(0, Fft::output_delay);
        Ok(Self { fft, waiting: Vec::new(), to_skip, to_give: sample_count })
    }

    /// Takes the next samples, and returns as many new ones as they complete.
    pub fn process(&mut self, samples: &[f32]) -> Vec<f32> {
        self.waiting.extend_from_slice(samples);
        let mut sound = match &mut self.fft {
            Some(fft) => transform(fft, &mut self.waiting),
            None => std::mem::take(&mut self.waiting),
        };
        self.to_skip -= sound.drain(..self.to_skip.min(sound.len())).len();
        sound.truncate(self.to_give);
        self.to_give -= sound.len();
        sound
    }

    /// The rest of the sound.
    pub fn finish(mut self) -> Vec<f32> {
        let mut sound = Vec::new();
        while self.to_give > 0 {
            sound.extend(self.process(&[0.0; 1024]));
        }
        sound
    }
}

/// Takes whole chunks out of `samples`.
fn transform(fft: &mut Fft<f32>, samples: &mut Vec<f32>) -> Vec<f32> {
    const FITS: &str = "the buffers have the sizes that the transform asks for";
    let (from, to) = (fft.input_frames_next(), fft.output_frames_next());
    let chunks = samples.len() / from;
    let mut sound = vec![0.0; chunks * to];
    for (input, output) in samples.chunks_exact(from).zip(sound.chunks_exact_mut(to)) {
        let input = InterleavedSlice::new(input, 1, from).expect(FITS);
        let mut output = InterleavedSlice::new_mut(output, 1, to).expect(FITS);
        fft.process_into_buffer(&input, &mut output, None).expect(FITS);
    }
    samples.drain(..chunks * from);
    sound
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
