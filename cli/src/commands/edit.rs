//! `klattice edit`: what the Take view does to a selection, done to a stretch of time or to labelled intervals.

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use klattice_core::edit::{self, Contour, Edit, Movement, Span, VowelChange};
use klattice_core::formats::export::{self, Format};
use klattice_core::formats::preset::read_setting;
use klattice_core::grid::{Grid, MAX_DURATION_S, TierId};
use klattice_core::melody::{Scale, Tuning};
use klattice_core::params::{Param, Patch, vowels};
use klattice_core::player::RenderOptions;

use super::morph::end::End;
use super::render;
use crate::job::Report;
use crate::numbers::number;
use crate::{batch, labels};

const EXAMPLES: &str = "\
Examples:
  klattice edit heed.wav -o hod.wav --vowel hod
  klattice edit a.wav -o b.wav --tier words --labels \"^cat$\" --vowel 400,2100 --stretch 1.5
  klattice edit a.KlattGrid -o b.KlattGrid --from 0.4 --to 0.7 --pitch 2 --gain -6 --shift f3=-300";
/// A take is held in memory.
const LONGEST_S: f64 = 3600.0;
/// The rate at which syllables and notes are found.
const CONTOUR_RATE_HZ: u32 = 16_000;

/// Changes the vowel, pitch, length or loudness of a part of a recording or a grid
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Recordings, which are copied first, or KlattGrids or tables
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,
    /// A WAV file, a KlattGrid or a table; with several inputs, a folder
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    pub changes: Changes,
}

#[derive(clap::Args)]
pub struct Changes {
    /// Where the stretch starts [default: at the start]
    #[arg(long, value_name = "S", value_parser = |it: &str| number(it, -1e7, 1e7), allow_negative_numbers = true, conflicts_with_all = ["tier", "labels", "textgrid"])]
    from: Option<f64>,
    /// Where it ends [default: at the end]
    #[arg(long, value_name = "S", value_parser = |it: &str| number(it, -1e7, 1e7), conflicts_with_all = ["tier", "labels", "textgrid"])]
    to: Option<f64>,
    #[command(flatten)]
    labels: labels::Options,
    /// The TextGrid that --tier and --labels choose intervals from [default: the one beside IN]
    #[arg(long, value_name = "FILE")]
    textgrid: Option<PathBuf>,
    /// Another vowel: a word such as heed or hod, its IPA symbol, or F1,F2 in Hz
    #[arg(long, value_name = "VOWEL")]
    vowel: Option<String>,
    /// Whose vowels the words mean: man, woman or child [default: by the voice's F3]
    #[arg(long, value_name = "WHO", value_parser = |it: &str| read_setting("speaker", it).map(|it| it.1 as usize))]
    speaker: Option<usize>,
    /// Add to a tier, such as f2=-200; may be repeated
    #[arg(long, value_name = "TIER=BY", value_parser = parse_shift)]
    shift: Vec<(TierId, f64)>,
    /// Move each note onto a scale, such as chromatic, "G major" or "F# minor"
    #[arg(long, value_name = "SCALE", value_parser = parse_scale)]
    snap: Option<Box<Patch>>,
    /// Multiply the vibrato of each note
    #[arg(long, value_name = "FACTOR", value_parser = |it: &str| number(it, 0.0, 10.0))]
    vibrato: Option<f64>,
    /// Multiply the slow wander of each note
    #[arg(long, value_name = "FACTOR", value_parser = |it: &str| number(it, 0.0, 10.0))]
    drift: Option<f64>,
    /// Transpose
    #[arg(long, value_name = "SEMITONES", value_parser = |it: &str| number(it, -48.0, 48.0), allow_negative_numbers = true)]
    pitch: Option<f64>,
    /// Make it louder or softer
    #[arg(long, value_name = "DB", value_parser = |it: &str| number(it, -120.0, 60.0), allow_negative_numbers = true)]
    gain: Option<f64>,
    /// A new length; vowels take most of the change, and all that follows moves
    #[arg(long, value_name = "S", value_parser = |it: &str| number(it, 0.005, LONGEST_S))]
    duration: Option<f64>,
    /// The same as a factor
    #[arg(long, value_name = "FACTOR", value_parser = |it: &str| number(it, 0.02, 50.0), conflicts_with = "duration")]
    stretch: Option<f64>,
    /// Take the stretch out
    #[arg(long, conflicts_with_all = ["duration", "stretch"])]
    delete: bool,
}

fn parse_shift(text: &str) -> Result<(TierId, f64), String> {
    let (name, by) = text.split_once('=').ok_or("expected TIER=BY, such as f2=-200")?;
    let tier =
        TierId::parse(&name.trim().to_lowercase()).ok_or(format!("there is no tier {name:?}"))?;
    Ok((tier, number(by, -20_000.0, 20_000.0)?))
}

fn parse_scale(text: &str) -> Result<Box<Patch>> {
    let keyed = text
        .trim()
        .split_once(' ')
        .and_then(|(key, scale)| Some((read_setting("tune_key", key).ok()?, scale)));
    let scale = read_setting("tune_scale", keyed.map_or(text, |it| it.1))?;
    Ok(Patch::default().with(keyed.map(|it| it.0).into_iter().chain([scale])).into())
}

impl Changes {
    /// The stretches to change, the last first, so that a change of length moves none that is still to come.
    fn spans(&self, grid: &Grid, textgrid: Option<PathBuf>) -> Result<Vec<Span>> {
        let is_labelled =
            self.textgrid.is_some() || self.labels.labels.is_some() || !self.labels.tier.is_empty();
        let mut spans =
            Vec::from([self.from.unwrap_or(grid.start_s)..self.to.unwrap_or(grid.end_s)]);
        if is_labelled {
            let tiers =
                labels::read(&self.textgrid.clone().or(textgrid).context("name the TextGrid")?)?;
            spans = self
                .labels
                .find(&tiers)?
                .iter()
                .map(|it| it.label().start_s..it.label().end_s)
                .collect();
            spans.retain(|it| it.start < it.end);
            ensure!(!spans.is_empty(), "no interval of its TextGrid has such a label");
        }
        spans.sort_by(|a, b| b.start.total_cmp(&a.start));
        ensure!(
            spans.is_sorted_by(|a, b| b.end <= a.start + 1e-9),
            "the intervals overlap; choose one tier"
        );
        for span in &mut spans {
            let Span { start, end } = *span;
            *span = start.max(grid.start_s)..end.min(grid.end_s);
            ensure!(
                span.start < span.end,
                "nothing of the sound, which ends at {:.3} s, lies from {start} to {end} s",
                grid.end_s
            );
        }
        Ok(spans)
    }

    fn vowel_change(
        &self,
        name: &str,
        grid: &Grid,
        contour: &Contour,
        span: &Span,
    ) -> Result<VowelChange> {
        let whole = VowelChange::centre_hz(grid, &contour.vowels(&(grid.start_s..grid.end_s)));
        // Halfway between the mean F3 of men, women and children.
        let by_f3 = whole
            .map_or(0, |[.., f3_hz]| [2680.0, 3080.0].iter().filter(|&&it| f3_hz > it).count());
        let speaker = self.speaker.unwrap_or(by_f3);
        let bare = |word: &str| word.to_lowercase().replace(['\'', '’'], "");
        let known = vowels::WORDS
            .iter()
            .zip(vowels::SYMBOLS)
            .position(|(word, symbol)| bare(word) == bare(name) || symbol == name);
        let known = known
            .map(|it| vowels::formants_hz(speaker, it))
            .map(|[f1, f2, _]| [f1, f2].map(f64::from));
        let typed = name.split_once(',').and_then(|(f1, f2)| {
            Some([number(f1, 150.0, 1500.0).ok()?, number(f2, 400.0, 4000.0).ok()?])
        });
        let to_hz = known.or(typed.filter(|[f1, f2]| f1 < f2)).ok_or_else(|| {
            anyhow!(
                "{name:?} is no vowel; give F1,F2 in Hz, or one of {}",
                vowels::WORDS.join(", ")
            )
        })?;
        VowelChange::new(grid, contour.vowels(span), to_hz, speaker).with_context(|| {
            format!("there is no vowel from {:.3} to {:.3} s", span.start, span.end)
        })
    }

    /// `textgrid` is the one to use if none is named.
    pub fn apply(
        &self,
        mut grid: Grid,
        textgrid: Option<PathBuf>,
        report: &dyn Report,
    ) -> Result<Grid> {
        let spans = self.spans(&grid, textgrid)?;
        let model = RenderOptions::suiting(&grid, 44_100.0).model;
        let sound = edit::render(&grid, model, CONTOUR_RATE_HZ)?;
        let (contour, tuning) =
            (Contour::of(&grid, &sound, CONTOUR_RATE_HZ.into()), Tuning::default());
        for span in &spans {
            let vowel = self.vowel.as_ref().map(|it| self.vowel_change(it, &grid, &contour, span));
            let mut edits = Vec::from_iter(vowel.transpose()?.map(Edit::Vowel));
            for &(tier, by) in &self.shift {
                ensure!(!grid.tier(tier).is_empty(), "the grid has no points in {tier}");
                let spec = Param::all().map(Param::spec).find(|it| it.tier == Some(tier));
                let limits = spec.map_or([0.0, 20_000.0], |it| [it.min, it.max].map(f64::from));
                edits.push(Edit::Shift { tier, by, limits });
            }
            let movements = [(Movement::Vibrato, self.vibrato), (Movement::Drift, self.drift)];
            let scaled = movements
                .into_iter()
                .filter_map(|(movement, by)| Some(contour.scale(span, movement, by?)));
            for edit in
                self.snap.iter().map(|it| contour.snap(span, Scale::of(it, &tuning))).chain(scaled)
            {
                match edit {
                    Some(edit) => edits.push(edit),
                    None => report.warn(&format!(
                        "there is no note from {:.3} to {:.3} s",
                        span.start, span.end
                    )),
                }
            }
            edits.extend(
                self.pitch.map(Edit::Transpose).into_iter().chain(self.gain.map(Edit::Amplify)),
            );
            if let Some(duration_s) =
                self.duration.or(self.stretch.map(|it| it * (span.end - span.start)))
            {
                ensure!(
                    grid.duration_s() + duration_s <= MAX_DURATION_S.min(2.0 * LONGEST_S),
                    "the result would be too long"
                );
                edits.push(contour.resize(span, duration_s));
            }
            ensure!(
                !self.delete || span.end - span.start < grid.duration_s() - 0.005,
                "that would leave nothing"
            );
            edits.extend(self.delete.then_some(Edit::Delete));
            ensure!(
                !edits.is_empty() || self.snap.is_some() || self.vibrato.or(self.drift).is_some(),
                "say what to change, such as --vowel or --pitch"
            );
            grid = edits.iter().try_fold(grid, |grid, edit| edit.apply(&grid, span))?;
        }
        Ok(grid)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let offered = [&[Format::Wav][..], &Format::OF_GRIDS].concat();
    let also_read = Vec::from_iter(
        args.inputs.iter().map(|it| labels::beside(it)).chain(args.changes.textgrid.clone()),
    );
    batch::run(&args.inputs, &also_read, &args.output, &offered, |job| {
        let input = End::read(job.input, LONGEST_S)?;
        let rate_hz = input.rate_hz().unwrap_or(44_100);
        let grid = args.changes.apply(input.to_grid()?, Some(labels::beside(job.input)), job)?;
        let grid = klattice_core::copy::follow_edits(&grid)?;
        match job.format {
            Format::Wav => render::write_usual(job, &grid, rate_hz),
            format => job.commit([job.create()?.finish_with(&export::write(&grid, format)?)?]),
        }
    })
}
