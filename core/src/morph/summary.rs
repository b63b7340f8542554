//! The figures that describe one step of a continuum.

use crate::grid::{Bank, Grid, TierId};

/// The length of the frames whose levels are compared.
const FRAME_S: f64 = 0.01;
/// Frames further than this below the loudest are pauses.
const ACTIVE_DB: f32 = 30.0;
/// The nucleus is the voiced frames within this of the loudest of them.
const NUCLEUS_DB: f32 = 6.0;
/// A source further than this below the strongest does not count as sounding.
const SOUNDING_DB: f64 = 20.0;

fn frame_powers(samples: &[f32], rate_hz: u32) -> Vec<f32> {
    let power = |frame: &[f32]| frame.iter().map(|x| x * x).sum::<f32>() / frame.len() as f32;
    samples.chunks(frame_length(rate_hz)).map(power).collect()
}

fn frame_length(rate_hz: u32) -> usize {
    ((FRAME_S * f64::from(rate_hz)) as usize).max(1)
}

/// The frames, as time and power, that lie within `depth_db` of the loudest.
fn loudest(frames: impl Iterator<Item = (f64, f32)> + Clone, depth_db: f32) -> Vec<(f64, f32)> {
    let least =
        frames.clone().map(|frame| frame.1).fold(0.0, f32::max) * 10f32.powf(-depth_db / 10.0);
    frames.filter(|frame| frame.1 >= least).collect()
}

/// The level of a sound without its pauses, in dB re full scale.
pub fn active_level_db(samples: &[f32], rate_hz: u32) -> f32 {
    let powers = frame_powers(samples, rate_hz);
    let active = loudest(powers.iter().map(|&power| (0.0, power)), ACTIVE_DB);
    let sum: f32 = active.iter().map(|frame| frame.1).sum();
    10.0 * (sum / active.len().max(1) as f32).max(1e-30).log10()
}

/// What a grid's tiers hold where it matters. A figure is `None` if the sound has no such part.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The mean pitch over the nucleus: the voiced sound within 6 dB of its loudest.
    pub pitch_hz: Option<f64>,
    /// The means of F1 to F3 there.
    pub formants_hz: [Option<f64>; 3],
    /// When the sound comes within 30 dB of its loudest, and when the voicing begins that runs on
    /// into the nucleus.
    pub onsets_s: [Option<f64>; 2],
    /// The centre of gravity of the spectrum where the sound is unvoiced.
    pub noise_centre_hz: Option<f64>,
}

impl Summary {
    /// Describes a grid, given its sound.
    pub fn of(grid: &Grid, samples: &[f32], rate_hz: u32) -> Self {
        let (powers, length) = (frame_powers(samples, rate_hz), frame_length(rate_hz));
        let frame_s = length as f64 / f64::from(rate_hz);
        let frames =
            (0..).zip(&powers).map(|(index, &power)| ((f64::from(index) + 0.5) * frame_s, power));
        let read = |id, time_s| grid.tier(id).value_at(grid.start_s + time_s);
        let is_voiced = |&(time_s, _): &(f64, f32)| {
            let level_db = |id| read(id, time_s).unwrap_or(f64::MIN);
            let noise_db =
                level_db(TierId::AspirationAmplitude).max(level_db(TierId::FricationAmplitude));
            level_db(TierId::VoicingAmplitude) > (noise_db - SOUNDING_DB).max(0.0)
        };
        let active = loudest(frames, ACTIVE_DB);
        let nucleus = loudest(active.iter().copied().filter(is_voiced), NUCLEUS_DB);
        let mean = |id| {
            let sum: Option<f64> = nucleus.iter().map(|frame| read(id, frame.0)).sum();
            Some(sum? / nucleus.len() as f64).filter(|mean| mean.is_finite())
        };
        let before_nucleus =
            |frame: &&(f64, f32)| nucleus.first().is_some_and(|it| frame.0 <= it.0);
        let voiced: Vec<_> =
            active.iter().filter(before_nucleus).filter(|it| is_voiced(it)).collect();
        let last_run = voiced.chunk_by(|earlier, later| later.0 - earlier.0 < 1.5 * frame_s).last();
        let noise = active.iter().filter(|frame| !is_voiced(frame));
        let noise =
            noise.filter_map(|frame| samples.chunks(length).nth((frame.0 / frame_s) as usize));
        Self {
            pitch_hz: mean(TierId::Pitch),
            formants_hz: [1, 2, 3].map(|number| mean(TierId::frequency(Bank::Oral, number))),
            onsets_s: [active.first(), last_run.map(|run| run[0])]
                .map(|frame| Some(frame?.0 - frame_s / 2.0)),
            noise_centre_hz: centre_hz(noise, length, rate_hz),
        }
    }
}

/// The power-weighted mean frequency of frames of `length` samples.
fn centre_hz<'a>(
    frames: impl Iterator<Item = &'a [f32]>,
    length: usize,
    rate_hz: u32,
) -> Option<f64> {
    let fft = realfft::RealFftPlanner::new().plan_fft_forward(length);
    let hann =
        |index: usize| (std::f32::consts::PI * (index as f32 + 0.5) / length as f32).sin().powi(2);
    let (mut bins, mut moment, mut total) = (fft.make_output_vec(), 0.0, 0.0);
    for frame in frames.filter(|frame| frame.len() == length) {
        let mut windowed: Vec<f32> =
            frame.iter().enumerate().map(|(index, x)| x * hann(index)).collect();
        fft.process(&mut windowed, &mut bins).ok()?;
        for (bin, power) in bins.iter().map(|bin| f64::from(bin.norm_sqr())).enumerate() {
            moment += bin as f64 * power;
            total += power;
        }
    }
    (total > 0.0).then(|| moment / total * f64::from(rate_hz) / length as f64)
}
