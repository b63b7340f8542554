//! `klattice play`: MIDI files through the plugin's engine.

pub(crate) mod channels;
pub(crate) mod performance;
pub(crate) mod take;
pub(crate) mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use klattice_core::engine::Engine;
use klattice_core::formats::export::Format;
use klattice_core::formats::midi::{self, Song};
use klattice_core::formats::scala::KeyFrequencies;
use klattice_core::grid::Grid;
use klattice_core::instrument::Clip;
use klattice_core::lyrics::{Lyrics, SongParts, TimelineMap};
use klattice_core::params::{ClipMode, Param, Patch};

use crate::files::input::{self, Started};
use crate::files::wav::{Encoding, WavWriter};
use crate::sound::{self, Setting};
use crate::{batch, grids};
use channels::Channels;
use performance::Performance;

const EXAMPLES: &str = "\
Examples:
  klattice play song.mid -o song.wav
  klattice play song.mid -o song.wav --preset Tenor --lyrics \"Row, row, row your boat\"
  klattice play song.kar -o song.wav --preset Alto --grid
  klattice play hymn.mid -o alto.wav --tracks Alto --verse 2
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
    #[command(flatten)]
    words: words::Args,
    /// Also write the sung words of the top voice as OUT.KlattGrid
    #[arg(long, conflicts_with_all = ["clip", "no_lyrics"])]
    grid: bool,
    /// Change a parameter of the preset; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = sound::parse_setting)]
    set: Vec<Setting>,
    /// The channels to sing, such as 1,3-5, or all [default: all but the drums on 10]
    #[arg(long, value_name = "LIST", value_parser = channels::parse)]
    channels: Option<Channels>,
    /// The tracks to sing, by number or name, such as 2,Alto, or all [default: those with words]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    tracks: Vec<String>,
    /// Which verse of the song's own words to sing
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..), conflicts_with_all = ["lyrics", "lyrics_file", "no_lyrics", "clip"])]
    verse: u8,
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: u32,
    #[command(flatten)]
    tuning: sound::TuningArgs,
    /// Play a KlattGrid or a table from the notes
    #[arg(long, value_name = "GRID")]
    clip: Option<PathBuf>,
}

/// What all songs of a batch share.
struct Setup {
    patch: Patch,
    tuning: Option<KeyFrequencies>,
    clip: Option<Grid>,
    /// `None` leaves it to each song.
    lyrics: Option<Arc<Lyrics>>,
}

pub fn run(args: &Args) -> Result<()> {
    let setup = Setup::load(args)?;
    let also_read =
        [&args.preset, &args.tuning.scl, &args.tuning.kbm, &args.clip, &args.words.file()];
    let also_read: Vec<_> = also_read.into_iter().flatten().cloned().collect();
    batch::run(&args.inputs, &also_read, &args.output, &[Format::Wav], |job| {
        let mut song = midi::read(&input::read(job.input, midi::MAX_BYTES)?)?;
        song.warnings.iter().for_each(|warning| job.warn(warning));
        let parts = SongParts::of(&song);
        channels::choose_tracks(&mut song, &args.tracks)?;
        channels::choose(job, &mut song, args.channels, setup.patch.is_on(Param::Mpe))?;
        let mut lyrics = setup.lyrics.clone();
        if lyrics.is_none() && setup.clip.is_none() {
            let keeps_all =
                args.channels.is_some() || !args.tracks.is_empty() || setup.patch.is_on(Param::Mpe);
            lyrics = Some(words::of_song(job, (&mut song, &parts), args.verse.into(), keeps_all)?);
        }
        lyrics.iter().try_for_each(|lyrics| words::check(job, lyrics, &song))?;
        song.join_overlaps();
        let wav = WavWriter::new(job.create()?, args.rate, 2, Encoding::Pcm24)?;
        let rate_hz = f64::from(args.rate);
        let grid = args.grid.then(|| job.create_beside("KlattGrid")).transpose()?;
        let engine = setup.engine(rate_hz, lyrics, &song)?;
        Performance::new((engine, rate_hz), wav, job, &song).record(grid)
    })
}

impl Setup {
    fn load(args: &Args) -> Result<Self> {
        let mut patch =
            args.preset.as_deref().map(sound::load).transpose()?.unwrap_or_default().patch;
        let read_clip = |path: &Path| {
            let grid = Started::open(path).and_then(|file| grids::read_one(path, file));
            grid.with_context(|| path.display().to_string())
        };
        let clip = args.clip.as_deref().map(read_clip).transpose()?;
        if clip.is_some() && ClipMode::of(&patch) == ClipMode::Off {
            patch.set(Param::ClipMode, ClipMode::Once.into());
        }
        let tuning = args.tuning.load()?;
        Ok(Self {
            patch: patch.with(args.set.iter().copied()),
            tuning,
            clip,
            lyrics: args.words.load()?,
        })
    }

    fn engine(&self, rate_hz: f64, lyrics: Option<Arc<Lyrics>>, song: &Song) -> Result<Engine> {
        let mut engine = Engine::new(rate_hz);
        engine.set_patch(&self.patch);
        engine.set_tuning(self.tuning.as_ref());
        if let Some(grid) = &self.clip {
            engine
                .swap_clip(&mut Some(Clip::new(grid, rate_hz).context("cannot play the --clip")?));
        }
        if let Some(lyrics) = lyrics.filter(|lyrics| lyrics.syllable_count() > 0) {
            // Only the file knows that a note under a held one has a syllable.
            if !song.lyrics.is_empty() {
                let places = Arc::new(TimelineMap::default());
                places.learn(song);
                places.place_words(&lyrics);
                engine.keep_places_in(places);
            }
            engine.swap_lyrics(&mut Some(lyrics));
            engine.set(Param::LyricsLead, 1.0);
        }
        // Starts at the patch, with no glide from the defaults.
        engine.reset();
        Ok(engine)
    }
}
