//! Measurements of sound, shared by the tests.

use std::f64::consts::TAU;

use klattice_core::analysis::Fourier;

pub fn decibels(power: f64) -> f64 {
    10.0 * power.max(1e-300).log10()
}

pub fn snr_db(reference: &[f64], sound: &[f64]) -> f64 {
    assert_eq!(reference.len(), sound.len());
    let error: f64 = reference.iter().zip(sound).map(|(a, b)| (a - b).powi(2)).sum();
    decibels(reference.iter().map(|a| a * a).sum()) - decibels(error)
}

pub fn peak(sound: &[f64]) -> f64 {
    sound.iter().map(|sample| sample.abs()).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// Power by frequency, averaged over overlapping frames; the bins add up to the mean square.
pub struct Spectrum {
    pub power: Vec<f64>,
    pub bin_hz: f64,
}

impl Spectrum {
    /// `sharpness` is the power of the sine window: 2 is Hann, and 8 leaks next to nothing.
    pub fn new(sound: &[f64], rate_hz: f64, length: usize, sharpness: i32) -> Self {
        let mut fft = Fourier::new(length);
        let taper = |n| (TAU / 2.0 * n as f64 / length as f64).sin().powi(sharpness);
        let window: Vec<f64> = (0..length).map(taper).collect();
        let frames: Vec<&[f64]> = sound.windows(length).step_by(length / 4).collect();
        let energy: f64 = window.iter().map(|weight| weight * weight).sum();
        let scale = 2.0 / (energy * (length * frames.len()) as f64);
        let (mut power, mut bins) = (vec![0.0; length / 2 + 1], fft.make_bins());
        for frame in frames {
            let weighted = Vec::from_iter(frame.iter().zip(&window).map(|(a, b)| (a * b) as f32));
            fft.apply(&weighted, &mut bins);
            power
                .iter_mut()
                .zip(&bins)
                .for_each(|(sum, bin)| *sum += f64::from(bin.norm_sqr()) * scale);
        }
        Self { power, bin_hz: rate_hz / length as f64 }
    }

    pub fn band_db(&self, low_hz: f64, high_hz: f64) -> f64 {
        let bin = |hz: f64| ((hz / self.bin_hz).ceil() as usize).min(self.power.len());
        decibels(self.power[bin(low_hz)..bin(high_hz)].iter().sum())
    }

    /// Centre and level of each third-octave band from 100 Hz to `top_hz`.
    pub fn third_octaves(&self, top_hz: f64) -> Vec<(f64, f64)> {
        let half_band = 10f64.powf(0.05);
        let centres = (20..).map(|band| 10f64.powf(f64::from(band) / 10.0));
        let centres = centres.take_while(|&hz| hz < top_hz * 1.01);
        centres.map(|hz| (hz, self.band_db(hz / half_band, hz * half_band))).collect()
    }
}

pub fn level_db(sound: &[f64]) -> f64 {
    decibels(sound.iter().map(|sample| sample * sample).sum::<f64>() / sound.len() as f64)
}

/// A step this far below the peak of a sound, 50 dB, is not heard as a click.
pub const INAUDIBLE_STEP: f64 = 3e-3;

/// The size of step that would explain the sound's eighth difference, which hears little but clicks.
pub fn sharpness(sound: &[f64]) -> f64 {
    let difference = |sound: Vec<f64>, _| sound.windows(2).map(|pair| pair[1] - pair[0]).collect();
    peak(&(0..8).fold(sound.to_vec(), difference)) / 35.0
}

/// The frequency of the strongest partial in a range, to a fraction of a hertz.
pub fn partial_hz(sound: &[f64], rate_hz: f64, low_hz: f64, high_hz: f64) -> f64 {
    let Spectrum { power, bin_hz } = Spectrum::new(sound, rate_hz, sound.len(), 4);
    let bins = (low_hz / bin_hz) as usize..=(high_hz / bin_hz) as usize;
    let top = bins.max_by(|&a, &b| power[a].total_cmp(&power[b])).unwrap();
    let [below, at, above] = [top - 1, top, top + 1].map(|bin| decibels(power[bin]));
    (top as f64 + 0.5 * (below - above) / (below - 2.0 * at + above)) * bin_hz
}
