//! `klattice measure`: one table of the labelled intervals and points of many recordings.

mod pictures;
pub(crate) mod row;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use klattice_core::analysis::{Frame, analyze};
use klattice_core::formats::audio::{self, Audio};
use klattice_core::formats::export::Format;
use klattice_core::formats::praat::textgrid::LabelTier;
use rayon::prelude::*;

use crate::files::output::{self, Naming};
use crate::files::{input, protection::Protection};
use crate::job::Report;
use crate::labels;
use crate::numbers::share;
use crate::progress::Progress;
use row::Row;

const AFTER_HELP: &str = "\
Each recording's TextGrid lies beside it, with the same stem.

Examples:
  klattice measure *.wav -o vowels.csv --labels \"^[AEIOU].1$\" --chart vowels.svg
  klattice measure a.wav -o a.csv --tier segments --at 0.2,0.5,0.8 --spectrograms checks";

/// Measures pitch and formants in the labelled intervals and points of recordings' TextGrids
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Audio files
    #[arg(required = true, value_name = "AUDIO")]
    pub inputs: Vec<PathBuf>,
    /// The table to write, as .csv or .tsv
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    labels: labels::Options,
    /// Where in each interval to measure, from 0 to 1
    #[arg(long, value_name = "SHARE,...", value_delimiter = ',', default_value = "0.5", value_parser = share)]
    at: Vec<f64>,
    /// Also draw F1 against F2
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
    /// Also draw each recording's tracks and labels over its spectrogram, into this folder
    #[arg(long, value_name = "FOLDER")]
    spectrograms: Option<PathBuf>,
}

pub struct Measured {
    pub rows: Vec<Row>,
    audio: Audio,
    frames: Vec<Frame>,
    tiers: Vec<LabelTier>,
}

impl Args {
    pub fn measure(&self, path: &Path, report: &dyn Report) -> Result<Measured> {
        let file = input::open_seekable(path)?;
        let tiers = labels::read(&labels::beside(path))?;
        let found = self.labels.find(&tiers)?;
        let audio = audio::read(file)?;
        let frames = analyze(&audio.samples, audio.rate_hz.into());
        let rows = found.iter().flat_map(|found| {
            let is_point = found.label().start_s == found.label().end_s;
            let shares = if is_point { &self.at[..1] } else { &self.at };
            shares.iter().map(|&share| Row::new(path, found, share, &frames))
        });
        let rows = Vec::from_iter(rows);
        let outside = rows.iter().filter(|it| it.number("f1").is_none()).count();
        if outside > 0 {
            report.warn(&format!(
                "{outside} rows are empty, since their labels lie outside the recording"
            ));
        }
        Ok(Measured { rows, audio, frames, tiers })
    }

    /// Draws a recording's spectrogram, if that is asked for.
    pub fn draw_spectrogram(
        &self,
        path: &Path,
        measured: &Measured,
        protection: &Protection,
    ) -> Result<()> {
        let Some(folder) = &self.spectrograms else { return Ok(()) };
        output::make_folder(folder)?;
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(".svg");
        let file = protection.create(&folder.join(name), Naming::Derived)?;
        protection.commit([file.finish_with(pictures::spectrogram(measured)?.as_bytes())?])
    }

    pub fn draw_chart(&self, rows: &[Row], protection: &Protection) -> Result<()> {
        let Some(path) = &self.chart else { return Ok(()) };
        let file = protection.create(path, Naming::Typed)?;
        protection.commit([file.finish_with(pictures::vowel_chart(rows).as_bytes())?])
    }

    /// What no output may replace.
    pub fn protection(&self) -> Result<Protection> {
        let is_svg =
            |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("svg"));
        ensure!(self.chart.as_ref().is_none_or(is_svg), "the chart is written as .svg");
        Ok(Protection::new(self.inputs.iter().flat_map(|it| [it.clone(), labels::beside(it)])))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let extension = args.output.extension().map(|it| it.to_string_lossy());
    let format = Format::choose(extension.as_deref(), &[Format::Csv, Format::Tsv]);
    let format = format.with_context(|| output::cannot_write(&args.output))?;
    let (protection, progress) = (args.protection()?, Progress::new(args.inputs.len()));
    let mut file = protection.create(&args.output, Naming::Typed)?;
    // "measure *" names the TextGrids too.
    let grids = HashSet::<PathBuf>::from_iter(
        args.inputs.iter().filter_map(|it| Some(labels::beside(it)).filter(|grid| grid != it)),
    );
    let inputs = Vec::from_iter(args.inputs.iter().filter(|it| !grids.contains(*it)));
    let measure = |path: &&PathBuf| {
        let measured = args.measure(path, &progress.start(path));
        let drawn =
            measured.and_then(|it| args.draw_spectrogram(path, &it, &protection).map(|()| it.rows));
        let rows = drawn.with_context(|| path.display().to_string());
        rows.inspect_err(|error| progress.suspend(|| crate::report(error))).ok()
    };
    let tables: Vec<Vec<Row>> = inputs.par_iter().filter_map(measure).collect();
    let (failures, rows) = (inputs.len() - tables.len(), tables.concat());
    if failures < inputs.len() {
        if rows.is_empty() {
            eprintln!("warning: no label was found, so the table has no rows");
        }
        row::write(&rows, if format == Format::Tsv { b'\t' } else { b',' }, &mut file)?;
        protection.commit([file.finish()?])?;
        args.draw_chart(&rows, &protection)?;
    }
    ensure!(failures == 0, "{failures} of {} files failed", inputs.len());
    Ok(())
}
