//! Spectra and spectrograms, for showing and for snapping to.

use std::f32::consts::{PI, TAU};

use klattice_core::analysis::Fourier;
use num_complex::Complex32;

/// A spectrogram has this many rows, evenly spread from 0 to [`TOP_HZ`].
pub const ROWS: usize = 256;
pub const TOP_HZ: f32 = 8000.0;
pub const ROW_HZ: f32 = TOP_HZ / ROWS as f32;
/// Short enough to merge the harmonics of most voices, so that the peaks are formants.
const BROAD_WINDOW_S: f64 = 0.006;
const HOP_S: f64 = 0.005;
/// A longer sound gets a longer hop.
const MAX_COLUMNS: usize = 120_000;
/// A cell counts half decibels from here.
const CELL_FLOOR_DB: f32 = -120.0;

/// The levels of a spectrogram at one time, lowest frequency first.
pub type Column = [u8; ROWS];

pub fn cell_db(cell: u8) -> f32 {
    CELL_FLOOR_DB + f32::from(cell) / 2.0
}

pub struct Analyser {
    pub rate_hz: f64,
    fft: Fourier,
    window: Vec<f32>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
}

impl Analyser {
    pub fn new(rate_hz: f64, window_s: f64) -> Self {
        let length = ((window_s * rate_hz) as usize).clamp(4, 16_384);
        let samples = vec![0.0; (2 * length).next_power_of_two()];
        let fft = Fourier::new(samples.len());
        // A Hann window, scaled so that a full-scale sine reads 0 dB.
        let hann = |n| (1.0 - (TAU * (n as f32 + 0.5) / length as f32).cos()) * 2.0 / length as f32;
        let bins = fft.make_bins();
        Self { rate_hz, fft, window: (0..length).map(hann).collect(), samples, bins }
    }

    pub fn broadband(rate_hz: f64) -> Self {
        Self::new(rate_hz, BROAD_WINDOW_S)
    }

    pub fn window_length(&self) -> usize {
        self.window.len()
    }

    /// Analyses the samples at offsets from 0 to [`Self::window_length`].
    pub fn analyse(&mut self, sample: impl Fn(usize) -> f32) {
        self.samples.fill(0.0);
        for (offset, (slot, weight)) in self.samples.iter_mut().zip(&self.window).enumerate() {
            *slot = weight * sample(offset);
        }
        self.fft.apply(&self.samples, &mut self.bins);
    }

    fn bin_at(&self, frequency_hz: f32) -> f32 {
        frequency_hz * self.samples.len() as f32 / self.rate_hz as f32
    }

    fn power(&self, bin: usize) -> f32 {
        self.bins.get(bin).map_or(0.0, Complex32::norm_sqr)
    }

    fn power_at(&self, frequency_hz: f32) -> f32 {
        let bin = self.bin_at(frequency_hz);
        let (below, share) = (bin as usize, bin.fract());
        self.power(below) * (1.0 - share) + self.power(below + 1) * share
    }

    /// The highest level between two frequencies.
    pub fn peak_db(&self, low_hz: f32, high_hz: f32) -> f32 {
        let bins = self.bin_at(low_hz).ceil() as usize..=self.bin_at(high_hz) as usize;
        let peak = bins.map(|bin| self.power(bin)).fold(self.power_at(low_hz), f32::max);
        10.0 * peak.max(1e-14).log10()
    }

    /// The column around offset 0. It reads up to two window lengths to each side.
    pub fn column(&mut self, sample: impl Fn(isize) -> f32) -> Column {
        let length = self.window.len() as isize;
        // Pre-emphasis lifts the high formants, and is neutral at 1 kHz at any rate.
        let emphasis = 0.5 / (PI * (1000.0 / self.rate_hz as f32).min(0.5)).sin();
        let mut powers = [0.0; ROWS];
        // The mean of overlapping windows evens out the glottal pulses.
        for start in [-length, -length / 2, 0] {
            self.analyse(|n| sample(start + n as isize) - sample(start + n as isize - 1));
            for (row, power) in powers.iter_mut().enumerate() {
                *power += self.power_at((row as f32 + 0.5) * ROW_HZ) * emphasis * emphasis / 3.0;
            }
        }
        powers.map(|power| (2.0 * (10.0 * power.log10() - CELL_FLOOR_DB)) as u8)
    }
}

pub struct Spectrogram {
    start_s: f64,
    pub hop_s: f64,
    columns: Vec<Column>,
    pub peak_db: f32,
}

impl Spectrogram {
    pub fn of(samples: &[f32], rate_hz: f64, start_s: f64) -> Self {
        let hop = ((HOP_S * rate_hz) as usize).max(samples.len() / MAX_COLUMNS).max(1);
        let mut analyser = Analyser::broadband(rate_hz);
        let column = |centre: usize| {
            let sample = |offset| samples.get(centre.checked_add_signed(offset)?).copied();
            analyser.column(|offset| sample(offset).unwrap_or(0.0))
        };
        let columns: Vec<Column> = (0..samples.len()).step_by(hop).map(column).collect();
        let peak_db = cell_db(columns.iter().flatten().copied().max().unwrap_or(0));
        Self { start_s, hop_s: hop as f64 / rate_hz, columns, peak_db }
    }

    pub fn column_at(&self, time_s: f64) -> Option<&Column> {
        let index = ((time_s - self.start_s) / self.hop_s).round();
        self.columns.get(index as usize).filter(|_| index >= 0.0)
    }
}
