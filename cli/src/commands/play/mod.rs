//! `klattice play`: MIDI files and scores through the plugin's engine.

pub(crate) mod channels;
mod choir;
pub(crate) mod performance;
pub(crate) mod take;
pub(crate) mod words;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use klattice_core::engine::Engine;
use klattice_core::formats::export::Format;
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::formats::midi::{self, Song};
use klattice_core::formats::scala::KeyFrequencies;
use klattice_core::formats::song;
use klattice_core::grid::Grid;
use klattice_core::instrument::Clip;
use klattice_core::lyrics::{Language, Lyrics, SongParts, TimelineMap};
use klattice_core::params::{ClipMode, Param, Patch, VoiceMode};

use crate::files::input::{self, Started};
use crate::files::wav::{Encoding, WavWriter};
use crate::job::Report;
use crate::sound::{self, Setting};
use crate::{batch, grids};
use channels::Channels;
use performance::{Performance, Singer};

const EXAMPLES: &str = "\
Examples:
  klattice play song.mid -o song.wav
  klattice play song.mid -o song.wav --preset Tenor --lyrics \"Row, row, row your boat\"
  klattice play song.kar -o song.wav --preset Alto --grid
  klattice play hymn.mid -o alto.wav --tracks Alto --verse 2
  klattice play motet.mxl -o practice.wav --louder Tenor --language la
  klattice play song.mid -o song.wav --preset mine.toml --rate 48000
  klattice play song.mid -o ee.wav --set F1=270 --set \"F2=2.3 kHz\"
  klattice play song.mid -o just.wav --scl just.scl
  klattice play song.mid -o words.wav --clip hello.KlattGrid --set clip_mode=loop

\"klattice presets\" lists the presets, and \"klattice params\" the parameters.";

/// Sings MIDI files and MusicXML scores into stereo WAV, as the plugin does
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI files of type 0 or 1, or scores: .musicxml, .xml or .mxl
    #[arg(required = true, value_name = "SONG")]
    inputs: Vec<PathBuf>,
    /// The WAV file to write; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The name of a built-in preset, or a preset file [default for a score: by each part's range]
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
    /// Make a practice track in which this part is louder, by number or name
    #[arg(long, value_name = "TRACK", conflicts_with = "clip")]
    louder: Option<String>,
    /// The language of the words: en, la, it, es or ja [default: what the song or the text says, or en]
    #[arg(long, value_name = "CODE", value_parser = words::parse_language)]
    language: Option<Language>,
    /// Which verse of the song's own words to sing
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..), conflicts_with_all = ["lyrics", "lyrics_file", "no_lyrics", "clip"])]
    verse: u8,
    /// Sample rate
    #[arg(long, value_name = "HZ", default_value_t = 44_100, value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    pub rate: u32,
    #[command(flatten)]
    tuning: sound::TuningArgs,
    /// Play a KlattGrid or a table from the notes
    #[arg(long, value_name = "GRID")]
    clip: Option<PathBuf>,
}

/// What all songs of a batch share.
pub struct Setup {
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
        let performance = setup.prepare(args, job.input, job)?;
        let mut wav = WavWriter::new(job.create()?, args.rate, 2, Encoding::Pcm24)?;
        wav.check_room((performance.duration_s() * f64::from(args.rate)).round() as u64)?;
        let file = args.grid.then(|| job.create_beside("KlattGrid")).transpose()?;
        let take = performance.record(&mut |samples| wav.write(samples))?;
        let grid = file
            .zip(take)
            .map(|(file, it)| file.finish_with(&klattgrid::write(&it, Form::LongText)));
        job.commit(grid.transpose()?.into_iter().chain([wav.finish()?]))
    })
}

impl Setup {
    pub fn load(args: &Args) -> Result<Self> {
        let mut patch =
            args.preset.as_deref().map(sound::load).transpose()?.unwrap_or_default().patch;
        let read_clip = |path: &Path| {
            let grid = Started::open(path).and_then(|file| grids::read_one(file, &path));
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
            lyrics: args.words.load(args.language)?,
        })
    }

    pub fn prepare<'a>(
        &self,
        args: &Args,
        path: &Path,
        report: &'a dyn Report,
    ) -> Result<Performance<'a>> {
        let mut song = song::read(&input::read(path, midi::MAX_BYTES)?)?;
        song.warnings.iter().for_each(|warning| report.warn(warning));
        let singers = self.cast(report, args, &mut song)?;
        Performance::new((singers, args.rate.into()), song, args.grid, report)
    }

    /// One singer for the whole song, as in the plugin; or one for each part of a practice track.
    fn cast(&self, report: &dyn Report, args: &Args, song: &mut Song) -> Result<Vec<Singer>> {
        let mut parts = SongParts::of(song);
        parts.language = args.language;
        let is_chosen = args.channels.is_some() || !args.tracks.is_empty();
        let singers = song.singers.clone();
        if !is_chosen && !singers.is_empty() {
            song.keep_parts(|part| singers.contains(&part.track));
        }
        channels::choose_tracks(song, &args.tracks)?;
        channels::choose(report, song, args.channels, self.patch.is_on(Param::Mpe))?;
        let sings_own = self.lyrics.is_none() && self.clip.is_none();
        let keeps_all = is_chosen || self.patch.is_on(Param::Mpe);
        let own = sings_own
            .then(|| words::of_song(report, (song, &parts), args.verse.into(), keeps_all))
            .transpose()?;
        let rate_hz = args.rate.into();
        if singers.is_empty() && args.louder.is_none()
            || self.clip.is_some()
            || song.parts().is_empty()
        {
            let lyrics = own.map(|(text, arranged)| {
                *song = arranged;
                Lyrics::new(&text).into()
            });
            let lyrics = lyrics.or(self.lyrics.clone());
            words::check(report, lyrics.iter().map(|it| (&**it, &*song)), sings_own)?;
            return Ok(vec![self.singer(&self.patch, rate_hz, lyrics, song)?]);
        }

        if let Some((_, arranged)) = own.filter(|_| singers.is_empty()) {
            let tracks = Vec::from_iter(arranged.parts().into_keys().map(|it| it.track));
            song.keep_parts(|part| tracks.contains(&part.track));
        }
        let mut seats = choir::seat(song, args.louder.as_deref())?;
        if args.preset.is_none() {
            let cast =
                Vec::from_iter(seats.iter().map(|it| format!("{:?} as {}", it.name, it.voice)));
            report.note(&format!("the parts are sung by their ranges: {}", cast.join(", ")));
        }
        seats.sort_by_key(|it| std::cmp::Reverse(it.middle_key));
        let lyrics = Vec::from_iter(seats.iter_mut().map(|seat| {
            let own = || {
                Lyrics::new(&parts.arrange(&mut seat.song, usize::from(args.verse) - 1, true))
                    .into()
            };
            self.lyrics.clone().unwrap_or_else(own)
        }));
        words::check(
            report,
            lyrics.iter().zip(&seats).map(|(it, seat)| (&**it, &seat.song)),
            sings_own,
        )?;
        let has_words = lyrics.iter().any(|it| it.syllable_count() > 0);
        let singer = |(seat, lyrics): (&choir::Seat, Arc<Lyrics>)| {
            let mut patch = match args.preset {
                Some(_) => self.patch.clone(),
                None => sound::load(seat.voice.as_ref())?.patch,
            };
            if seat.has_chords {
                patch.set(Param::VoiceMode, VoiceMode::Poly.into());
            }
            let lead = has_words.then_some((Param::LyricsLead, 1.0));
            let patch = patch.with(args.set.iter().copied().chain(lead));
            Ok(Singer {
                gains: seat.gains,
                ..self.singer(&patch, rate_hz, Some(lyrics), &seat.song)?
            })
        };
        seats.iter().zip(lyrics).map(singer).collect()
    }

    fn singer(
        &self,
        patch: &Patch,
        rate_hz: f64,
        lyrics: Option<Arc<Lyrics>>,
        song: &Song,
    ) -> Result<Singer> {
        let mut song = song.clone();
        song.join_overlaps();
        let mut engine = Engine::new(rate_hz);
        engine.set_patch(patch);
        engine.set_tuning(self.tuning.as_ref());
        if let Some(grid) = &self.clip {
            engine
                .swap_clip(&mut Some(Clip::new(grid, rate_hz).context("cannot play the --clip")?));
        }
        if let Some(lyrics) = lyrics.filter(|lyrics| lyrics.syllable_count() > 0) {
            // Only the file knows that a note under a held one has a syllable.
            if !song.lyrics.is_empty() {
                let places = Arc::new(TimelineMap::default());
                places.learn(&song);
                places.place_words(&lyrics);
                engine.keep_places_in(places);
            }
            engine.swap_lyrics(&mut Some(lyrics));
            engine.set(Param::LyricsLead, 1.0);
        }
        // Starts at the patch, with no glide from the defaults.
        engine.reset();
        Ok(Singer { engine, events: song.events, gains: [1.0; 2] })
    }
}
