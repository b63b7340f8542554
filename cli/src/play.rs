//! `klattice play`: MIDI files through the plugin's engine.

use std::path::PathBuf;

use anyhow::{Context, Result};
use klattice_core::engine::Engine;
use klattice_core::formats::midi::{self, Song};
use klattice_core::formats::scala::{self, KeyFrequencies};
use klattice_core::grid::Grid;
use klattice_core::instrument::{Clip, Event, Transport};
use klattice_core::params::{ClipMode, Param, Patch};

use crate::channels::{self, Channels};
use crate::job::{self, Job};
use crate::sound::{self, Setting};
use crate::wav::{Encoding, WavWriter};
use crate::{batch, grids};

const BLOCK_FRAMES: usize = 1024;
/// Longer than the longest release.
const LONGEST_TAIL_S: f64 = 30.0;

const EXAMPLES: &str = "\
Examples:
  klattice play song.mid -o song.wav
  klattice play song.mid -o song.wav --preset mine.toml --rate 48000
  klattice play song.mid -o ee.wav --set F1=270 --set \"F2=2.3 kHz\"
  klattice play song.mid -o just.wav --scl just.scl
  klattice play song.mid -o words.wav --clip hello.KlattGrid --set clip_mode=loop

\"klattice presets\" lists the presets, and \"klattice params\" the parameters.";

/// Sings MIDI files into stereo WAV, as the plugin does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI files of type 0 or 1
    #[arg(required = true, value_name = "SONG")]
    inputs: Vec<PathBuf>,
    /// The WAV file to write; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The name of a built-in preset, or a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Change a parameter of the preset; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = sound::parse_setting)]
    set: Vec<Setting>,
    /// The channels to sing, such as 1,3-5, or all [default: all but the drums on 10]
    #[arg(long, value_name = "LIST", value_parser = channels::parse)]
    channels: Option<Channels>,
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: u32,
    /// Tune the keys to a Scala scale
    #[arg(long, value_name = "FILE")]
    scl: Option<PathBuf>,
    /// Place that scale with a Scala keyboard map
    #[arg(long, value_name = "FILE", requires = "scl")]
    kbm: Option<PathBuf>,
    /// Play a KlattGrid or a table from the notes
    #[arg(long, value_name = "GRID")]
    clip: Option<PathBuf>,
}

/// What all songs of a batch share.
struct Setup {
    patch: Patch,
    tuning: Option<KeyFrequencies>,
    clip: Option<Grid>,
}

pub fn run(args: &Args) -> Result<()> {
    let setup = Setup::load(args)?;
    let also_read = [&args.preset, &args.scl, &args.kbm, &args.clip];
    let also_read: Vec<_> = also_read.into_iter().flatten().cloned().collect();
    batch::run_protecting(&args.inputs, &also_read, &args.output, "wav", |job| {
        let mut song = midi::read(&job::read(job.input)?)?;
        song.warnings.iter().for_each(|warning| job.warn(warning));
        channels::choose(job, &mut song, args.channels, setup.patch.is_on(Param::Mpe));
        song.join_overlaps();
        let wav = WavWriter::new(job.create()?, args.rate, 2, Encoding::Pcm24)?;
        let rate_hz = f64::from(args.rate);
        let engine = setup.engine(rate_hz)?;
        Performance { engine, wav, rate_hz, frames: 0, job, song: &song }.record()
    })
}

impl Setup {
    fn load(args: &Args) -> Result<Self> {
        let mut patch =
            args.preset.as_deref().map(sound::load).transpose()?.unwrap_or_default().patch;
        let read_clip = |path| job::parse(path, |bytes| grids::read_one(path, bytes));
        let clip = args.clip.as_deref().map(read_clip).transpose()?;
        if clip.is_some() && ClipMode::of(&patch) == ClipMode::Off {
            patch.set(Param::ClipMode, ClipMode::Once.into());
        }
        let mut tuning = None;
        if let Some(path) = &args.scl {
            // The scale alone first, so that an error names the file that has the fault.
            let scl = job::parse(path, |scl| scala::read(scl, None).map(|_| scl.to_vec()))?;
            tuning = Some(match &args.kbm {
                Some(path) => job::parse(path, |kbm| scala::read(&scl, Some(kbm)))?,
                None => scala::read(&scl, None)?,
            });
        }
        Ok(Self { patch: patch.with(args.set.iter().copied()), tuning, clip })
    }

    fn engine(&self, rate_hz: f64) -> Result<Engine> {
        let mut engine = Engine::new(rate_hz);
        engine.set_patch(&self.patch);
        engine.set_tuning(self.tuning.as_ref());
        if let Some(grid) = &self.clip {
            engine
                .swap_clip(&mut Some(Clip::new(grid, rate_hz).context("cannot play the --clip")?));
        }
        // Starts at the patch, with no glide from the defaults.
        engine.reset();
        Ok(engine)
    }
}

struct Performance<'a> {
    engine: Engine,
    wav: WavWriter,
    rate_hz: f64,
    frames: u64,
    job: &'a Job<'a>,
    song: &'a Song,
}

impl Performance<'_> {
    fn record(mut self) -> Result<()> {
        let song = self.song;
        self.wav.check_room(self.frame_at(song.duration_s))?;
        let mut events = song.events.iter().peekable();
        let mut transport = Transport { playing: true, ..Transport::default() };
        for (index, tempo) in song.tempos.iter().enumerate() {
            transport.position_beats +=
                (tempo.time_s - transport.position_s) * transport.tempo_bpm / 60.0;
            transport.position_s = tempo.time_s;
            transport.tempo_bpm = tempo.bpm;
            self.run_until(self.frame_at(tempo.time_s))?;
            self.engine.set_transport(transport);
            let next_s = song.tempos.get(index + 1).map_or(f64::INFINITY, |next| next.time_s);
            while let Some(event) = events.next_if(|event| event.time_s < next_s) {
                self.run_until(self.frame_at(event.time_s))?;
                Event::from_midi(event.message)
                    .into_iter()
                    .for_each(|event| self.engine.handle(event));
            }
        }
        self.run_until(self.frame_at(song.duration_s))?;
        self.ring_out()?;
        self.wav.commit()
    }

    /// Lets go of whatever still sounds, and runs until it has faded.
    fn ring_out(&mut self) -> Result<()> {
        let stopped = Transport { playing: false, ..self.engine.instrument().transport() };
        self.engine.set_transport(stopped);
        self.engine.set(Param::Drone, 0.0);
        let limit = self.frames + self.frame_at(LONGEST_TAIL_S);
        while self.frames < limit && self.engine.instrument().voices().next().is_some() {
            self.run_until(self.frames + BLOCK_FRAMES as u64)?;
        }
        Ok(())
    }

    fn frame_at(&self, time_s: f64) -> u64 {
        (time_s * self.rate_hz).round() as u64
    }

    fn run_until(&mut self, end: u64) -> Result<()> {
        while self.frames < end {
            let len = (end - self.frames).min(BLOCK_FRAMES as u64) as usize;
            // The engine's input is what the buffers hold: silence.
            let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
            self.engine.process(&mut left[..len], &mut right[..len]);
            let frames: [_; BLOCK_FRAMES] =
                std::array::from_fn(|index| [left[index], right[index]]);
            self.wav.write(frames[..len].as_flattened())?;
            self.frames += len as u64;
            self.job.progress((self.frames as f64 / self.rate_hz / self.song.duration_s).min(1.0));
        }
        Ok(())
    }
}
