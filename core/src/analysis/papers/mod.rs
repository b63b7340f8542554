//! The papers' methods. Each replaces the formants of the default method's frames, and the
//! cepstral one also the pitch.

pub(super) mod cepstrum;
mod chirp;
pub(super) mod curves;
mod peak_picking;
mod prediction;
pub(super) mod roots;

use arrayvec::ArrayVec;

use super::bands::{HISTORY, newest};
use super::formants::keep_in_order;
use super::frame::{FORMANTS, Formant, Frame};
use super::kernels::{Kernels, make_room};
use super::options::{Method, Options};
use super::resampler::low_pass_tap;
use super::{AHEAD, HOP, RATE_HZ};
use cepstrum::Cepstrum;
use prediction::Prediction;

/// The papers' windows are longer than the default method's, so their frames come this much later.
pub(super) const EXTRA_HOPS: usize = 3;
/// Analysis samples around the instant described: 46 ms.
const SPAN: usize = 2 * (AHEAD + EXTRA_HOPS * HOP);
const TAPS: usize = 64;
/// The bandwidth at which a resonance's confidence is one half.
const HALF_CONFIDENT_BANDWIDTH_HZ: f32 = 400.0;

/// Frequencies and bandwidths in Hz, lowest first.
type Resonances = ArrayVec<(f32, f32), FORMANTS>;

enum Finder {
    Cepstrum(Box<Cepstrum>),
    Prediction(Prediction),
}

pub(super) struct Paper {
    kernels: Kernels,
    /// For each sample at twice the ceiling: where its filter starts, and the filter.
    filters: Vec<(usize, [f32; TAPS])>,
    segment: Vec<f64>,
    finder: Finder,
    /// The default method's frames, waiting for the longer window to fill.
    waiting: [Frame; EXTRA_HOPS],
    previous: Frame,
}

impl Paper {
    /// `None` for the default method. `frequency_scale` is the true analysis rate over the nominal.
    pub fn new(kernels: Kernels, options: &Options, frequency_scale: f32) -> Option<Self> {
        let rate_hz = 2.0 * options.ceiling_or_default_hz();
        let step = f64::from(RATE_HZ * frequency_scale) / rate_hz;
        let length = (SPAN as f64 / step) as usize;
        let finder = match options.method {
            Method::Auto => return None,
            Method::Cepstrum => Finder::Cepstrum(Box::new(Cepstrum::new(rate_hz as f32))),
            Method::Burg | Method::Curves => Finder::Prediction(Prediction::burg(rate_hz, length)),
            Method::Robust => Finder::Prediction(Prediction::robust(rate_hz, length)),
        };
        let filter = |index: usize| {
            let centre = SPAN as f64 / 2.0 + (index as f64 - (length - 1) as f64 / 2.0) * step;
            let start = (centre as usize + 1).saturating_sub(TAPS / 2).min(SPAN - TAPS);
            let tap =
                |tap| low_pass_tap((start + tap) as f64 - centre, 1.0 / step, TAPS as f64 / 2.0);
            (start, std::array::from_fn(tap))
        };
        Some(Self {
            kernels,
            filters: (0..length).map(filter).collect(),
            segment: vec![0.0; length],
            finder,
            waiting: [Frame::default(); EXTRA_HOPS],
            previous: Frame::default(),
        })
    }

    pub fn reset(&mut self) {
        self.waiting = Default::default();
        self.previous = Default::default();
        if let Finder::Cepstrum(cepstrum) = &mut self.finder {
            cepstrum.reset();
        }
    }

    /// Takes the default method's newest frame, and returns this method's, [`EXTRA_HOPS`] older.
    pub fn update(&mut self, history: &[f32; HISTORY], newest_frame: Frame) -> Frame {
        let mut frame = self.waiting[0];
        make_room(&mut self.waiting, 1)[0] = newest_frame;

        let mut resonances = Resonances::new();
        let has_formants = frame.pitch_hz > 0.0 || frame.formants[1].confidence > 0.5;
        if has_formants {
            let span = newest(history, SPAN);
            for (sample, (start, filter)) in self.segment.iter_mut().zip(&self.filters) {
                *sample = f64::from(self.kernels.dot(filter, &span[*start..]));
            }
            resonances = match &mut self.finder {
                Finder::Prediction(prediction) => prediction.resonances(&mut self.segment),
                Finder::Cepstrum(cepstrum) => cepstrum.update(&self.segment, &mut frame),
            };
        }
        frame.bridged_pitch_hz =
            if frame.pitch_hz > 0.0 { frame.pitch_hz } else { self.previous.bridged_pitch_hz };
        frame.formants = self.previous.formants.map(|held| Formant { confidence: 0.0, ..held });
        for (formant, (frequency_hz, bandwidth_hz)) in frame.formants.iter_mut().zip(resonances) {
            let confidence = 1.0 / (1.0 + (bandwidth_hz / HALF_CONFIDENT_BANDWIDTH_HZ).powi(2));
            *formant = Formant { frequency_hz, bandwidth_hz, confidence };
        }
        keep_in_order(&mut frame.formants);
        self.previous = frame;
        frame
    }
}
