//! `klattice copy`: a recording in, its copy from tiers alone out.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use klattice_core::copy::{self, GRID_CONTROLS, Method, SectionCopier, Settings};
use klattice_core::engine::Engine;
use klattice_core::formats::audio;
use klattice_core::formats::export::Format;
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::formats::scala::KeyFrequencies;
use klattice_core::grid::Grid;
use klattice_core::instrument::{Clip, Instrument, Transport};
use klattice_core::melody::Tuning;
use klattice_core::params::{ClipMode, Group, InputChannel, Param, Patch};
use klattice_core::player::RenderError;

use crate::batch;
use crate::files::spool::Spool;
use crate::files::wav::{Encoding, WavWriter};
use crate::job::{Job, Report};
use crate::sound::{Setting, TuningArgs, parse_setting};

const EXAMPLES: &str = "\
Examples:
  klattice copy speech.wav -o copy.wav --grid          also writes copy.KlattGrid
  klattice copy takes/*.wav -o copies --live           what the plugin plays
  klattice copy speech.wav -o giant.wav --set copy_transpose=-7 --set copy_formant_shift=-3
  klattice copy song.wav -o tuned.wav --set tune_amount=100 --set tune_key=G --set tune_scale=major
  klattice copy song.wav -o duet.wav --set tune_key=G --set tune_scale=major --set harmony_1=2
  klattice copy heed.wav -o hod.wav --set copy_f1_shift=14 --set copy_f2_shift=-11
  klattice copy speech.wav -o robot.wav --live --set follow_pitch=off --set pitch=110";

/// Copies recordings of a voice into tiers, and plays those
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// WAV, AIFF, FLAC, MP3 or Ogg Vorbis files
    #[arg(required = true, value_name = "AUDIO")]
    inputs: Vec<PathBuf>,
    /// The WAV file to write, aligned with the input; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Run exactly what the plugin runs, instead of refining the copy over the whole file
    #[arg(long)]
    live: bool,
    /// Also write OUT.KlattGrid, for the parallel model
    #[arg(long)]
    grid: bool,
    /// Write that grid for the cascade model, which Praat's plain "To Sound" plays
    #[arg(long, requires = "grid")]
    cascade: bool,
    /// Set a parameter by its ID or name, such as copy_whisper=1; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = parse_setting)]
    settings: Vec<Setting>,
    #[command(flatten)]
    tuning: TuningArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let patch = Patch::default().with([(Param::Copy, 1.0)]).with(args.settings.iter().copied());
    let is_of_harmony =
        |param: Param| param.spec().group == Group::Harmony && param != Param::DryLevel;
    let in_engine_only = args.settings.iter().find(|&&(param, _)| {
        !GRID_CONTROLS.contains(&param) && param != Param::InputChannel && !is_of_harmony(param)
    });
    if let Some((param, _)) = in_engine_only.filter(|_| !args.live || args.grid) {
        let allowed =
            GRID_CONTROLS.iter().map(|control| control.spec().id).collect::<Vec<_>>().join(", ");
        bail!("{} needs --live and no --grid; a grid takes only {allowed}", param.spec().id);
    }
    let keys_hz = args.tuning.load()?;
    let also_read = Vec::from_iter(args.tuning.scl.iter().chain(&args.tuning.kbm).cloned());
    batch::run(&args.inputs, &also_read, &args.output, &[Format::Wav], |job| {
        copy_file(job, args, &patch, keys_hz.as_ref())
    })
}

fn copy_file(
    job: &Job,
    args: &Args,
    patch: &Patch,
    keys_hz: Option<&KeyFrequencies>,
) -> Result<()> {
    let settings = Settings { patch: patch.clone(), tuning: Tuning::new(keys_hz) };
    let channels = 1 + u16::from(patch.has_harmony());
    let is_mixed = patch.has_harmony() || patch[Param::LeadLevel] != 0.0;
    let is_whole = args.grid || !args.live && is_mixed;
    let mut decoder = job.open_audio()?;
    match InputChannel::of(patch) {
        InputChannel::Both => {}
        InputChannel::Left => decoder.take_channel(0),
        InputChannel::Right => decoder.take_channel(1),
    }
    let rate_hz = decoder.rate_hz();
    let mut wav = WavWriter::new(job.create()?, rate_hz, channels, Encoding::Pcm24)?;
    let grid_file = args.grid.then(|| job.create_beside("KlattGrid")).transpose()?;
    let mut live = args.live.then(|| AlignedEngine::new(rate_hz, patch, keys_hz));
    // A grid is made of the whole recording at once, and the sound alone as the recording comes in.
    let mut sections =
        (!args.live && !is_whole).then(|| SectionCopier::new(rate_hz, settings.clone()));

    let (mut samples, mut spool, mut is_empty) = (Vec::new(), Spool::default(), true);
    let mut done = 0.0;
    while let Some(block) = decoder.next_block()? {
        is_empty = false;
        let mut has_copied = false;
        if let Some(live) = &mut live {
            wav.write(live.process(block))?;
            has_copied = !args.grid;
        }
        if let Some(sections) = &mut sections {
            let sound = sections.push(block)?;
            spool.push(&sound, wav.output())?;
            has_copied = !sound.is_empty();
        }
        if is_whole {
            audio::append(&mut samples, block)?;
        }
        if has_copied {
            done = decoder.progress();
            job.progress(done);
        }
    }
    ensure!(!is_empty, "the file has no samples");
    let progress = |rest: f64| job.progress(done + 0.9 * (1.0 - done) * rest);
    if let Some(live) = &mut live {
        wav.write(live.finish())?;
    }
    if let Some(sections) = sections {
        spool.push(&sections.finish(progress)?, wav.output())?;
    }
    let mut outputs = Vec::new();
    if is_whole {
        let method = if args.live { Method::Live } else { Method::Refined };
        let grid = copy::to_grid_with(&samples, rate_hz.into(), method, settings, progress)?;
        if !args.live {
            let sound = if is_mixed {
                with_harmony(&grid, rate_hz, patch, keys_hz)?
            } else {
                copy::render(&grid, rate_hz)?
            };
            spool.push(&sound, wav.output())?;
        }
        if let Some(file) = grid_file {
            let grid = if args.cascade { copy::for_cascade(&grid)? } else { grid };
            outputs.push(file.finish_with(&klattgrid::write(&grid, Form::suiting(&grid)))?);
        }
    }
    // A copy can peak higher than its original, and offline no limiter holds it down.
    let peak = spool.peak();
    if peak > 1.0 {
        wav = WavWriter::new(job.create()?, rate_hz, channels, Encoding::Float32)?;
    }
    spool.write_scaled(peak, &mut wav)?;
    outputs.push(wav.finish()?);
    job.commit(outputs)
}

/// A copy as the plugin plays a take of it.
fn with_harmony(
    grid: &Grid,
    rate_hz: u32,
    patch: &Patch,
    keys_hz: Option<&KeyFrequencies>,
) -> Result<Vec<f32>, RenderError> {
    let mut instrument = Instrument::new(rate_hz.into());
    instrument.set_patch(
        &patch.clone().with([(Param::Copy, 0.0), (Param::ClipMode, ClipMode::Timeline.into())]),
    );
    instrument.set_tuning(keys_hz);
    instrument.swap_clip(&mut Some(Clip::new(grid, rate_hz.into())?));
    instrument.set_transport(Transport { playing: true, ..Transport::default() });
    let mut sides =
        [(); 2].map(|()| vec![0.0; (grid.duration_s() * f64::from(rate_hz)).round() as usize]);
    let [left, right] = &mut sides;
    instrument.render(left, right);
    let mut sound = Vec::new();
    join(left, right, patch.has_harmony(), &mut sound);
    Ok(sound)
}

/// Interleaves two sides, or takes their mean.
fn join(left: &[f32], right: &[f32], is_stereo: bool, sound: &mut Vec<f32>) {
    sound.clear();
    for (&left, &right) in left.iter().zip(right) {
        match is_stereo {
            true => sound.extend([left, right]),
            false => sound.push((left + right) / 2.0),
        }
    }
}

/// The plugin's engine, with its latency taken out as a host would.
struct AlignedEngine {
    engine: Engine,
    to_skip: usize,
    left: Vec<f32>,
    right: Vec<f32>,
    sound: Vec<f32>,
}

impl AlignedEngine {
    fn new(rate_hz: u32, patch: &Patch, keys_hz: Option<&KeyFrequencies>) -> Self {
        let mut engine = Engine::new(rate_hz.into());
        engine.set_patch(&patch.clone().with([(Param::LyricsLead, 0.0)]));
        engine.set_tuning(keys_hz);
        let (left, right, sound) = Default::default();
        Self { to_skip: engine.latency_samples(), engine, left, right, sound }
    }

    fn process(&mut self, input: &[f32]) -> &[f32] {
        input.clone_into(&mut self.left);
        input.clone_into(&mut self.right);
        self.engine.process(&mut self.left, &mut self.right);
        let skipped = self.to_skip.min(input.len());
        self.to_skip -= skipped;
        join(
            &self.left[skipped..],
            &self.right[skipped..],
            self.engine.patch().has_harmony(),
            &mut self.sound,
        );
        &self.sound
    }

    fn finish(&mut self) -> &[f32] {
        self.process(&vec![0.0; self.engine.latency_samples()])
    }
}
