//! `klattice track`: pitch, formants and more, as a table; or the melody as notes.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use klattice_core::analysis::{self, FORMANTS, Frame, MEL_BANDS, Method, Options, Tracker};
use klattice_core::formats::audio::Audio;
use klattice_core::formats::export::Format;
use klattice_core::formats::{midi, praat};
use klattice_core::melody;

use crate::batch;
use crate::job::{Job, Report};

/// Tracks the pitch and formants of recordings, and writes them as a table, for Praat or as MIDI notes
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Audio files: WAV, AIFF, FLAC, MP3, M4A, CAF, Ogg Vorbis and others
    #[arg(required = true, value_name = "AUDIO")]
    inputs: Vec<PathBuf>,
    /// The file to write; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// What to write [default: by the extension of OUT, or else csv]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    to: Option<Kind>,
    /// Analyse causally, as the plugin does, and not with the whole file in view
    #[arg(long)]
    live: bool,
    /// How to find the formants
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: MethodName,
    /// The top of the band that holds five formants; not for auto [default: 5500; cepstrum: 5000]
    #[arg(long, value_name = "HZ")]
    ceiling: Option<f64>,
    /// Track one side of a stereo file, and not both
    #[arg(long, value_name = "SIDE", ignore_case = true)]
    channel: Option<Side>,
    /// The tempo of a MIDI file: that of the song, so that a DAW puts the notes at their times
    #[arg(long, value_name = "BPM", default_value_t = 120.0, value_parser = parse_tempo)]
    tempo: f64,
}

fn parse_tempo(text: &str) -> Result<f64, &'static str> {
    let bpm = text.parse().ok().filter(|bpm| (10.0..=1000.0).contains(bpm));
    bpm.ok_or("expected beats a minute, from 10 to 1000")
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    /// A table of all the columns below
    Csv,
    /// The same with tabs
    Tsv,
    /// Praat's Formant
    Formant,
    /// Praat's PitchTier
    #[value(name = "pitchtier", alias = "pitch-tier")]
    PitchTier,
    /// The melody as notes
    #[value(alias = "mid")]
    Midi,
}

impl Kind {
    fn format(self) -> Format {
        match self {
            Self::Csv => Format::Csv,
            Self::Tsv => Format::Tsv,
            Self::Formant => Format::Formant,
            Self::PitchTier => Format::PitchTier,
            Self::Midi => Format::MidiNotes,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Left,
    Right,
}

const AFTER_HELP: &str = "\
Columns, a row every 4 ms:
  time                      the instant described, in seconds
  f0                        pitch in Hz; 0 where unvoiced
  f1..f5, b1..b5            formant frequencies and bandwidths in Hz
  level_db                  level in dB re full scale
  voicing                   0 to 1
  frication_ratio_db        noise over voicing, -40 to 40 dB
  confidence1..confidence5  0 to 1 for each formant; near 0 where it only bridges a gap
  mel1..mel24               band levels from 0 to 8 kHz, in dB re full scale

Examples:
  klattice track word.wav -o word.csv
  klattice track word.wav -o word.Formant
  klattice track song.wav -o song.mid --tempo 96
  klattice track --live takes/*.wav -o tracks
  klattice track --method burg --ceiling 5000 word.wav -o word.csv";

#[derive(Clone, Copy, clap::ValueEnum)]
enum MethodName {
    /// The most accurate, for any voice
    Auto,
    /// Schafer and Rabiner's cepstral pitch and peak picking, made for men's voices
    Cepstrum,
    /// Linear prediction by Burg's method
    Burg,
    /// Iteratively reweighted linear prediction
    Robust,
    /// Laprie's concurrent active curves; not with --live
    Curves,
}

impl Args {
    fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.ceiling_hz = self.ceiling;
        options.method = match self.method {
            MethodName::Auto => Method::Auto,
            MethodName::Cepstrum => Method::Cepstrum,
            MethodName::Burg => Method::Burg,
            MethodName::Robust => Method::Robust,
            MethodName::Curves => Method::Curves,
        };
        options.check(self.live)?;
        Ok(options)
    }

    /// The rows of a recording that is in memory.
    pub fn frames(&self, audio: &Audio) -> Result<Vec<Frame>> {
        let (options, rate_hz, mut frames) = (self.options()?, audio.rate_hz.into(), Vec::new());
        if !self.live {
            return Ok(analysis::analyze_with(&audio.samples, rate_hz, &options)?);
        }
        let mut tracker = Tracker::with_options(rate_hz, &options)?;
        tracker.process(&audio.samples, |frame| frames.push(frame));
        tracker.finish(|frame| frames.push(frame));
        frames.retain(|frame| frame.time_s >= 0.0);
        Ok(frames)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let options = args.options()?;
    let kinds = args.to.map_or(Kind::value_variants().to_vec(), |kind| vec![kind]);
    let offered: Vec<Format> = kinds.into_iter().map(Kind::format).collect();
    batch::run(&args.inputs, &[], &args.output, &offered, |job| track(job, &options, args))
}

fn track(job: &Job, options: &Options, args: &Args) -> Result<()> {
    let mut audio = job.open_audio()?;
    if let Some(side) = args.channel {
        audio.take_channel(side as usize);
    }
    let rate_hz = f64::from(audio.rate_hz());
    let mut output = job.create()?;
    let delimiter = match job.format {
        Format::Csv => Some(b','),
        Format::Tsv => Some(b'\t'),
        _ => None,
    };
    if let Some(delimiter) = delimiter {
        write_header(&mut output, delimiter)?;
    }
    let (mut frames, mut length) = (Vec::new(), 0);
    if args.live {
        let mut tracker = Tracker::with_options(rate_hz, options)?;
        while let Some(block) = audio.next_block()? {
            tracker.process(block, |frame| frames.push(frame));
            length += block.len();
            if let Some(delimiter) = delimiter {
                write_rows(&mut output, &frames, delimiter)?;
                frames.clear();
            }
            job.progress(audio.progress());
        }
        tracker.finish(|frame| frames.push(frame));
    } else {
        let samples = audio.read_to_end()?;
        length = samples.len();
        frames = analysis::analyze_with(&samples, rate_hz, options)?;
    }
    frames.retain(|frame| frame.time_s >= 0.0);
    let duration_s = length as f64 / rate_hz;
    if let Some(delimiter) = delimiter {
        write_rows(&mut output, &frames, delimiter)?;
    } else if job.format == Format::MidiNotes {
        let notes =
            if args.live { melody::transcribe_live(&frames) } else { melody::transcribe(&frames) };
        if notes.is_empty() {
            job.warn("no note is sung in it");
        }
        output.write_all(&midi::write_notes(&notes, &|time_s| time_s * args.tempo / 60.0))?;
    } else if job.format == Format::Formant {
        output.write_all(praat::write_formant(&frames, duration_s).as_bytes())?;
    } else {
        output.write_all(praat::write_pitch_tier(&frames, duration_s).as_bytes())?;
    }
    job.commit([output.finish()?])
}

/// Each with its decimals.
pub fn columns() -> impl Iterator<Item = (String, u32)> {
    let one = |name: &str, decimals| [(name.to_owned(), decimals)];
    let numbered = |name, count, decimals| {
        (1..=count).map(move |number| (format!("{name}{number}"), decimals))
    };
    (one("time", 6).into_iter().chain(one("f0", 2)))
        .chain(numbered("f", FORMANTS, 1).chain(numbered("b", FORMANTS, 1)))
        .chain([one("level_db", 2), one("voicing", 3), one("frication_ratio_db", 1)].concat())
        .chain(numbered("confidence", FORMANTS, 3).chain(numbered("mel", MEL_BANDS, 1)))
}

/// In the order of the [`columns`].
pub fn values(frame: &Frame) -> impl Iterator<Item = f64> {
    let values = ([frame.pitch_hz].into_iter().chain(frame.formants.map(|it| it.frequency_hz)))
        .chain(frame.formants.map(|it| it.bandwidth_hz))
        .chain([frame.level_db, frame.voicing, frame.frication_ratio_db])
        .chain(frame.formants.map(|it| it.confidence))
        .chain(frame.mel_db);
    [frame.time_s].into_iter().chain(values.map(f64::from))
}

fn write_header(output: &mut impl Write, delimiter: u8) -> io::Result<()> {
    let names = Vec::from_iter(columns().map(|it| it.0));
    writeln!(output, "{}", names.join(&char::from(delimiter).to_string()))
}

fn write_rows(output: &mut impl Write, frames: &[Frame], delimiter: u8) -> io::Result<()> {
    let mut row = Row { bytes: Vec::new(), delimiter };
    let decimals = Vec::from_iter(columns().map(|it| it.1));
    for frame in frames.iter().filter(|frame| frame.time_s >= 0.0) {
        row.bytes.clear();
        values(frame).enumerate().for_each(|(at, value)| push_cell(&mut row, value, decimals[at]));
        row.bytes.pop();
        row.bytes.push(b'\n');
        output.write_all(&row.bytes)?;
    }
    Ok(())
}

struct Row {
    bytes: Vec<u8>,
    delimiter: u8,
}

/// Appends a number and a delimiter. Formatting floats with `write!` would cost as much as the analysis.
fn push_cell(row: &mut Row, value: f64, decimals: u32) {
    let Row { bytes: row, delimiter } = row;
    let mut units = (value.abs() * f64::from(10_u32.pow(decimals)) + 0.5) as u64;
    if value < 0.0 && units > 0 {
        row.push(b'-');
    }
    let start = row.len();
    let mut digits = 0;
    while digits <= decimals || units > 0 {
        if digits == decimals {
            row.push(b'.');
        }
        row.push(b'0' + (units % 10) as u8);
        units /= 10;
        digits += 1;
    }
    row[start..].reverse();
    row.push(*delimiter);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_rounded_decimals() {
        let mut row = Row { bytes: Vec::new(), delimiter: b',' };
        [0.0, -0.004, -0.05, 9.996, -120.0].into_iter().for_each(|x| push_cell(&mut row, x, 2));
        assert_eq!(row.bytes, b"0.00,0.00,-0.05,10.00,-120.00,");
    }
}
