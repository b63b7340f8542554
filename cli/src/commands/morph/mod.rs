//! `klattice morph`: a continuum between two recordings or grids.

mod end;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::grid::{Grid, TierId};
use klattice_core::morph::{self, Continuum, Group, Shares, Summary};
use rayon::prelude::*;

use crate::files::output::{self, Finished, Naming};
use crate::files::protection::Protection;
use crate::files::wav::{Encoding, WavWriter};
use crate::progress::Progress;
use end::End;

const GRID_RATE_HZ: u32 = 44_100;
const MAX_PEAK: f32 = 0.99;
const TABLE: &str = "steps.csv";
const COLUMNS: &str = "file,step,share,duration_s,pitch_hz,f1_hz,f2_hz,f3_hz,onset_s,voicing_onset_s,noise_centre_hz,level_db";

const EXAMPLES: &str = "\
Examples:
  klattice morph heed.wav hod.wav --steps 9 -o steps
  klattice morph heed.wav hod.wav --steps 9 -o steps --only f2
  klattice morph bath.wav path.wav --steps 7 -o steps --hold pitch --hold-at 0.5
  klattice morph ba.KlattGrid da.csv --steps 11 -o steps --grid";

/// Makes a continuum: even steps from one recording or grid to another
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The first step: a recording, a KlattGrid or a table of tiers
    from: PathBuf,
    /// The last step
    to: PathBuf,
    /// How many sounds to make, the ends included
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=999))]
    steps: u16,
    /// The folder for step-01.wav and so on, and for steps.csv
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Move only these, separated by commas, and hold the rest
    #[arg(long, value_name = "GROUPS", value_delimiter = ',', ignore_case = true)]
    only: Vec<Groups>,
    /// Hold these, and move the rest
    #[arg(
        long,
        value_name = "GROUPS",
        value_delimiter = ',',
        ignore_case = true,
        conflicts_with = "only",
        hide_possible_values = true
    )]
    hold: Vec<Groups>,
    /// Where the held groups stay: 0 is FROM, and 1 is TO
    #[arg(long, value_name = "SHARE", default_value_t = 0.0, value_parser = share)]
    hold_at: f64,
    /// Sample rate [default: the higher of the recordings', or 44100]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: Option<u32>,
    /// Also write each step as a KlattGrid
    #[arg(long)]
    grid: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Groups {
    /// When each sound comes, and how long it lasts
    Timing,
    Pitch,
    F1,
    F2,
    F3,
    /// F1 to F3
    Formants,
    /// The level of the voicing over time
    Voicing,
    /// Aspiration and frication
    Noise,
    /// Voice quality, bandwidths, amplitudes and the other formants
    Timbre,
}

impl Groups {
    fn members(self) -> &'static [Group] {
        match self {
            Self::Timing => &[Group::Timing],
            Self::Pitch => &[Group::Pitch],
            Self::F1 => &[Group::F1],
            Self::F2 => &[Group::F2],
            Self::F3 => &[Group::F3],
            Self::Formants => &[Group::F1, Group::F2, Group::F3],
            Self::Voicing => &[Group::Voicing],
            Self::Noise => &[Group::Noise],
            Self::Timbre => &[Group::Timbre],
        }
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("expected 0 to 1")
}

impl Args {
    fn moves(&self, group: Group) -> bool {
        let names = |list: &[Groups]| list.iter().any(|named| named.members().contains(&group));
        if self.only.is_empty() { !names(&self.hold) } else { names(&self.only) }
    }

    fn share_of(&self, index: u16) -> f64 {
        f64::from(index) / f64::from(self.steps - 1)
    }

    fn shares(&self, index: u16) -> Shares {
        let moving = Group::ALL.iter().filter(|&&group| self.moves(group));
        moving.fold(Shares::all(self.hold_at), |all, &group| all.with(group, self.share_of(index)))
    }

    /// Names that sort in order.
    fn name_of(&self, index: u16) -> String {
        let digits = if self.steps < 100 { 2 } else { 3 };
        format!("step-{:0digits$}.wav", index + 1)
    }
}

pub fn run(args: &Args) -> Result<()> {
    ensure!(Group::ALL.iter().any(|&group| args.moves(group)), "--hold leaves nothing to move");
    output::check_folder(&args.output, "-o is a folder")?;
    // Both are read before either is copied, so that a wrong one is refused at once.
    let (from, to) = (End::read(&args.from)?, End::read(&args.to)?);
    let rate_hz = args.rate.or(from.rate_hz().max(to.rate_hz())).unwrap_or(GRID_RATE_HZ);
    let (from, to) = rayon::join(|| from.into_grid(), || to.into_grid());
    let (from, to) = (from?, to?);
    let continuum = Continuum::new(&from, &to)?;
    let progress = Progress::new(2 * usize::from(args.steps));
    let make = |index: u16| -> Result<(Grid, Vec<f32>)> {
        let _counted = progress.start(&args.output);
        let grid = continuum.grid(&args.shares(index))?;
        let sound = morph::render(&grid, rate_hz)?;
        Ok((grid, sound))
    };

    // Each step is made twice, so that a long continuum need not be held in memory.
    let measure = |index| {
        let (_, sound) = make(index).with_context(|| format!("step {}", index + 1))?;
        let peak = sound.iter().fold(1e-9, |peak: f32, sample| peak.max(sample.abs()));
        Ok((morph::active_level_db(&sound, rate_hz), 20.0 * (MAX_PEAK / peak).log10()))
    };
    let levels: Vec<(f32, f32)> =
        (0..args.steps).into_par_iter().map(measure).collect::<Result<_>>()?;
    let level_db = common_level_db(&levels);

    output::make_folder(&args.output)?;
    let protection = Protection::new([&args.from, &args.to]);
    let create = |path: &Path| protection.create(path, Naming::Derived);
    let write = |index: u16| -> Result<(String, Vec<Finished>)> {
        let ((grid, sound), name) = (make(index)?, args.name_of(index));
        let (path, gain_db) = (args.output.join(&name), level_db - levels[usize::from(index)].0);
        let gain = 10f32.powf(gain_db / 20.0);
        let mut wav = WavWriter::new(create(&path)?, rate_hz, 1, Encoding::Pcm24)?;
        wav.write(&sound.iter().map(|sample| gain * sample).collect::<Vec<f32>>())?;
        let row = row(args, index, &grid, Summary::of(&grid, &sound, rate_hz), level_db);
        let mut outputs = vec![wav.finish()?];
        if args.grid {
            let bytes = klattgrid::write(&louder(grid, gain_db.into()), Form::LongText);
            outputs.push(create(&path.with_extension("KlattGrid"))?.finish_with(&bytes)?);
        }
        Ok((row, outputs))
    };
    let (rows, outputs): (Vec<String>, Vec<_>) =
        (0..args.steps).into_par_iter().map(write).collect::<Result<_>>()?;
    let table = format!("{COLUMNS}\n{}\n", rows.join("\n"));
    let table = create(&args.output.join(TABLE))?.finish_with(table.as_bytes())?;
    let outputs: Vec<Finished> = outputs.into_iter().flatten().chain([table]).collect();
    let own = outputs.iter().map(|output| output.path.clone()).collect();
    protection.commit(outputs)?;
    remove_earlier_steps(&args.output, &own, &protection)
}

/// The mean of the ends' levels, or as near as lets no step clip. Each step is its level and the
/// gain that it has room for, in dB.
fn common_level_db(steps: &[(f32, f32)]) -> f32 {
    let mean_db = (steps[0].0 + steps[steps.len() - 1].0) / 2.0;
    steps.iter().map(|(level_db, room_db)| level_db + room_db).fold(mean_db, f32::min)
}

fn louder(mut grid: Grid, by_db: f64) -> Grid {
    use TierId::*;
    for id in [VoicingAmplitude, BreathinessAmplitude, AspirationAmplitude, FricationAmplitude] {
        let points = grid.tier(id).points().iter();
        *grid.tier_mut(id) = points.map(|point| (point.time_s, point.value + by_db)).collect();
    }
    grid
}

fn row(args: &Args, index: u16, grid: &Grid, summary: Summary, level_db: f32) -> String {
    let Summary { pitch_hz, formants_hz: [f1, f2, f3], onsets_s, noise_centre_hz, .. } = summary;
    let figures = [
        (Some(args.share_of(index)), 4),
        (Some(grid.duration_s()), 3),
        (pitch_hz, 1),
        (f1, 1),
        (f2, 1),
        (f3, 1),
        (onsets_s[0], 3),
        (onsets_s[1], 3),
        (noise_centre_hz, 0),
        (Some(level_db.into()), 1),
    ];
    let cells = figures.map(|(figure, decimals)| {
        figure.map_or(String::new(), |figure| format!("{figure:.decimals$}"))
    });
    format!("{},{},{}", args.name_of(index), index + 1, cells.join(","))
}

/// The steps and grids of an earlier continuum would be taken for part of this one.
fn remove_earlier_steps(
    folder: &Path,
    own: &HashSet<PathBuf>,
    protection: &Protection,
) -> Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if is_step(&path) && !own.contains(&path) && !protection.remove(&path)? {
            eprintln!(
                "warning: {} is no part of this continuum; it was kept, as it is an input or is \
                 not as Klattice wrote it",
                path.display()
            );
        }
    }
    Ok(())
}

fn is_step(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let parts = name.strip_prefix("step-").and_then(|rest| rest.split_once('.'));
    matches!(parts, Some((number, "wav" | "KlattGrid")) if number.parse::<u16>().is_ok())
}
