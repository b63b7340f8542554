//! `klattice render`: grids to sound, as Praat's "To Sound".

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use klattice_core::copy;
use klattice_core::formats::audio;
use klattice_core::formats::export::Format;
use klattice_core::grid::{Bank, Grid, MAX_FORMANTS, TierId};
use klattice_core::instrument::FULL_SCALE_PA;
use klattice_core::player::{self, Player, RenderOptions, Resampler, SCALED_PEAK};
use klattice_core::voices::REFERENCE_RATE_HZ;

use crate::files::spool::Spool;
use crate::files::wav::{Encoding, WavWriter};
use crate::job::{Job, Report};
use crate::{batch, grids};

const BLOCK_SAMPLES: usize = 8192;
const SOURCE: &str = "Source, as in Praat's \"To Sound (special)\"";
const FORMANTS: &str = "Formants to use, as FROM-TO, one number, all or none [default: all]";

const EXAMPLES: &str = "\
Examples:
  klattice render vowel.KlattGrid -o vowel.wav
  klattice render steps/*.csv -o stimuli --rate 48000      a continuum, on all cores
  klattice render a.Formant --with a.Pitch --with a.IntensityTier -o a.wav
  klattice render a.KlattGrid -o a.wav --model parallel --raw
  klattice render a.KlattGrid -o source.wav --oral none    the bare glottal source

A table needs only a time column and some tiers:
  time,pitch,f1,f2
  0,130,800,1200
  0.4,100,300,600";

/// Renders KlattGrids and tables of tiers to WAV, as Praat's "To Sound" does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// KlattGrids, other Praat objects (Formant, Pitch, Table, Collection…), or CSV or TSV tables
    #[arg(required = true, value_name = "GRID")]
    inputs: Vec<PathBuf>,
    /// The WAV file to write; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    grids: grids::Options,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(clap::Parser)]
pub struct Settings {
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = clap::value_parser!(u32).range(1000..=1_536_000))]
    pub rate: u32,
    /// How the formants are connected; parallel uses their amplitude tiers [default: cascade, or
    /// parallel for a copy of a voice]
    #[arg(long, ignore_case = true)]
    model: Option<Model>,
    /// Write unscaled 32-bit float (1 is 1 Pa) instead of 24-bit PCM
    #[arg(long)]
    raw: bool,
    /// Scale a copy of a voice to a peak of 0.99 as other grids are, and not to its recording's level
    #[arg(long, conflicts_with = "raw")]
    scale_peak: bool,
    /// Selects the noise; the same seed gives the same file
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten, next_help_heading = SOURCE)]
    source: Source,
    #[command(flatten, next_help_heading = FORMANTS)]
    ranges: Ranges,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Model {
    Cascade,
    Parallel,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FlowFunction {
    Tiers,
    #[value(name = "2-3")]
    Powers23,
    #[value(name = "3-4")]
    Powers34,
}

#[derive(clap::Args)]
struct Source {
    /// The powers of the glottal pulse: the grid's tiers, t^2 - t^3 or t^3 - t^4
    #[arg(long, value_name = "POWERS", default_value = "tiers", ignore_case = true)]
    flow_function: FlowFunction,
    /// Use the glottal flow itself, not its derivative
    #[arg(long)]
    no_flow_derivative: bool,
    /// Leave out the pulses, and with them breathiness and delta formants
    #[arg(long)]
    no_voicing: bool,
    /// Ignore the flutter tier
    #[arg(long)]
    no_flutter: bool,
    /// Ignore the double pulsing tier
    #[arg(long)]
    no_double_pulsing: bool,
    /// Ignore the collision phase tier
    #[arg(long)]
    no_collision_phase: bool,
    /// Ignore the spectral tilt tier
    #[arg(long)]
    no_spectral_tilt: bool,
    /// Leave out aspiration
    #[arg(long)]
    no_aspiration: bool,
    /// Leave out breathiness
    #[arg(long)]
    no_breathiness: bool,
    /// Leave out all frication
    #[arg(long)]
    no_frication: bool,
    /// Leave out the frication that skips its formants
    #[arg(long)]
    no_frication_bypass: bool,
}

type Numbers = RangeInclusive<usize>;

#[derive(clap::Args)]
struct Ranges {
    /// Oral formants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    oral: Option<Numbers>,
    /// Nasal formants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    nasal: Option<Numbers>,
    /// Nasal antiformants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    nasal_anti: Option<Numbers>,
    /// Tracheal formants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    tracheal: Option<Numbers>,
    /// Tracheal antiformants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    tracheal_anti: Option<Numbers>,
    /// Delta formants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    delta: Option<Numbers>,
    /// Frication formants
    #[arg(long, value_name = "RANGE", value_parser = numbers)]
    frication: Option<Numbers>,
}

fn numbers(text: &str) -> Result<Numbers, String> {
    let number =
        |digits: &str| digits.trim().parse().ok().filter(|n| (1..=MAX_FORMANTS).contains(n));
    let (from, to) = text.split_once('-').unwrap_or((text, text));
    match (text, number(from), number(to)) {
        ("all", ..) => Ok(1..=MAX_FORMANTS),
        ("none" | "0", ..) => Ok(Numbers::new(1, 0)),
        (_, Some(from), Some(to)) if from <= to => Ok(from..=to),
        _ => Err(format!(
            "expected rising numbers from 1 to {MAX_FORMANTS}, such as 1-5, or all or none"
        )),
    }
}

impl Settings {
    fn options(&self) -> RenderOptions {
        let Self { source, ranges, .. } = self;
        let model = match self.model {
            Some(Model::Cascade) | None => player::Model::Cascade,
            Some(Model::Parallel) => player::Model::Parallel,
        };
        let mut options = RenderOptions::new(self.rate.into(), model);
        options.seed = self.seed;
        options.flow_function = match source.flow_function {
            FlowFunction::Tiers => player::FlowFunction::Tiers,
            FlowFunction::Powers23 => player::FlowFunction::Powers23,
            FlowFunction::Powers34 => player::FlowFunction::Powers34,
        };
        options.flow_derivative = !source.no_flow_derivative;
        options.voicing = !source.no_voicing;
        options.flutter = !source.no_flutter;
        options.double_pulsing = !source.no_double_pulsing;
        options.collision_phase = !source.no_collision_phase;
        options.spectral_tilt = !source.no_spectral_tilt;
        options.aspiration = !source.no_aspiration;
        options.breathiness = !source.no_breathiness;
        options.frication = !source.no_frication;
        options.frication_bypass = !source.no_frication_bypass;
        for (bank, range) in [
            (Bank::Oral, &ranges.oral),
            (Bank::Nasal, &ranges.nasal),
            (Bank::NasalAnti, &ranges.nasal_anti),
            (Bank::Tracheal, &ranges.tracheal),
            (Bank::TrachealAnti, &ranges.tracheal_anti),
            (Bank::Delta, &ranges.delta),
            (Bank::Frication, &ranges.frication),
        ] {
            if let Some(range) = range {
                options.set_range(bank, range.clone());
            }
        }
        options
    }
}

pub fn run(args: &Args) -> Result<()> {
    batch::run(&args.inputs, &args.grids.with, &args.output, &[Format::Wav], |job| {
        args.grids.for_each(job, |job, grid| args.settings.write(job, &grid))
    })
}

/// Writes a grid's sound as the command does with no options.
pub fn write_usual(job: &Job, grid: &Grid, rate_hz: u32) -> Result<()> {
    let model = copy::is_anchored(grid).then_some(Model::Parallel);
    Settings { rate: rate_hz, model, ..Settings::parse_from(["render"]) }.write(job, grid)
}

impl Settings {
    /// The factor from pascals to full scale, given the peak in pascals.
    fn gain(&self, grid: &Grid, peak_pa: f64) -> f64 {
        match copy::is_copy(grid) && !self.scale_peak {
            _ if self.raw || peak_pa == 0.0 => 1.0,
            true => f64::from(FULL_SCALE_PA).recip(),
            false => SCALED_PEAK / peak_pa,
        }
    }

    pub fn samples(&self, grid: &Grid, report: &dyn Report) -> Result<Vec<f32>> {
        let mut sound = Vec::new();
        self.stream(grid, report, &mut |samples| Ok(audio::append(&mut sound, samples)?))?;
        let gain = self.gain(grid, sound.iter().fold(0.0, |peak, it| it.abs().max(peak)).into());
        sound.iter_mut().for_each(|it| *it = (f64::from(*it) * gain) as f32);
        Ok(sound)
    }

    fn write(&self, job: &Job, grid: &Grid) -> Result<()> {
        let start = |encoding| WavWriter::new(job.create()?, self.rate, 1, encoding);
        let mut wav = start(if self.raw { Encoding::Float32 } else { Encoding::Pcm24 })?;
        wav.check_room((grid.duration_s() * f64::from(self.rate)).ceil() as u64)?;
        if self.raw {
            self.stream(grid, job, &mut |samples| wav.write(samples))?;
            return job.commit([wav.finish()?]);
        }
        let mut spool = Spool::default();
        self.stream(grid, job, &mut |samples| spool.push(samples, wav.output()))?;
        let peak = spool.peak() * self.gain(grid, spool.peak());
        if peak > 1.0 {
            wav = start(Encoding::Float32)?;
        }
        spool.write_scaled(peak, &mut wav)?;
        job.commit([wav.finish()?])
    }

    /// In pascals.
    fn stream(
        &self,
        grid: &Grid,
        report: &dyn Report,
        write: &mut dyn FnMut(&[f32]) -> Result<()>,
    ) -> Result<()> {
        let mut options = self.options();
        options.voicing &= !is_noise_only(grid);
        if self.model.is_none() {
            options.model = usual_model(report, grid);
        }
        // A copy was fitted to Praat's timbre at one rate, and at another it would not be the voice.
        let is_resampled = copy::is_copy(grid) && options.sample_rate_hz != REFERENCE_RATE_HZ;
        if is_resampled {
            options.sample_rate_hz = REFERENCE_RATE_HZ;
        }
        let mut player = Player::new(grid, &options)?;
        let sample_count = match is_resampled {
            true => (grid.duration_s() * f64::from(self.rate)).round() as usize,
            false => player.sample_count(),
        };
        let mut resampler = Resampler::new(options.sample_rate_hz as u32, self.rate, sample_count)?;
        let (mut block, mut done) = (Vec::new(), 0);
        while done < player.sample_count() {
            block.clear();
            while block.len() < BLOCK_SAMPLES
                && let Some(samples) = player.next_block()?
            {
                block.extend(samples.iter().map(|&sample| sample as f32));
            }
            write(&resampler.process(&block))?;
            done += block.len();
            report.progress(done as f64 / player.sample_count() as f64);
        }
        write(&resampler.finish())
    }
}

/// The cascade, as in Praat, unless the grid is known not to be meant for it.
fn usual_model(report: &dyn Report, grid: &Grid) -> player::Model {
    if copy::is_anchored(grid) {
        report.note("this is a copy of a voice, so it is rendered with --model parallel");
        return player::Model::Parallel;
    }
    if RenderOptions::suiting(grid, 44_100.0).model == player::Model::Parallel {
        report.warn(
            "the grid has amplitude tiers, which the cascade ignores; \
             give --model parallel to use them, or --model cascade if this is meant",
        );
    }
    player::Model::Cascade
}

/// Praat renders such a grid only with voicing switched off, and nothing else can be meant.
fn is_noise_only(grid: &Grid) -> bool {
    let has = |id| !grid.tier(id).is_empty();
    !has(TierId::Pitch)
        && !has(TierId::VoicingAmplitude)
        && (has(TierId::AspirationAmplitude) || has(TierId::FricationAmplitude))
}
