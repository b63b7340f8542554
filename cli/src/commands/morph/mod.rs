//! `klattice morph`: a continuum between two recordings or grids.

pub(crate) mod end;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::grid::{Grid, TierId};
use klattice_core::morph::{self, Continuum, Group, MAX_DURATION_S, Shares, Stop, Summary};
use rayon::prelude::*;

use crate::files::output::{self, Finished, Naming};
use crate::files::protection::Protection;
use crate::files::wav::{Encoding, WavWriter};
use crate::numbers::{number, share};
use crate::progress::Progress;
use end::{End, GRID_RATE_HZ};

const MAX_PEAK: f32 = 0.99;
const TABLE: &str = "steps.csv";
const COLUMNS: &str = "file,step,share,duration_s,pitch_hz,f1_hz,f2_hz,f3_hz,onset_s,voicing_onset_s,noise_centre_hz,level_db,vot_s";
/// Two stops whose voice onset times are closer than this are morphed as any other sounds.
const LEAST_VOT_GAP_S: f64 = 0.005;

const EXAMPLES: &str = "\
Examples:
  klattice morph heed.wav hod.wav --steps 9 -o steps
  klattice morph heed.wav hod.wav --steps 9 -o steps --only f2
  klattice morph bath.wav path.wav --steps 7 -o steps --hold pitch --hold-at 0.5
  klattice morph deer.wav tier.wav --vot 0,10,20,30,40 -o steps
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
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=999), required_unless_present = "vot")]
    steps: Option<u16>,
    /// Between two stops, the voice onset time of each step, such as -20,0,20
    #[arg(long, value_name = "MS,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = |it: &str| number(it, -300.0, 300.0))]
    vot: Vec<f64>,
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

impl Args {
    fn moves(&self, group: Group) -> bool {
        let names = |list: &[Groups]| list.iter().any(|named| named.members().contains(&group));
        if self.only.is_empty() { !names(&self.hold) } else { names(&self.only) }
    }

    fn count(&self) -> u16 {
        self.steps.unwrap_or(self.vot.len() as u16)
    }

    /// Names that sort in order.
    fn name_of(&self, index: u16) -> String {
        let digits = if self.count() < 100 { 2 } else { 3 };
        format!("step-{:0digits$}.wav", index + 1)
    }
}

/// A continuum whose steps are ready to be made.
pub struct Steps<'a> {
    args: &'a Args,
    continuum: Continuum,
    stops: Option<[Stop; 2]>,
    pub rate_hz: u32,
    /// That of each step as it is rendered, and the one that all are brought to.
    levels_db: Vec<f32>,
    level_db: f32,
}

pub struct Step {
    pub sound: Vec<f32>,
    pub grid: Grid,
    pub row: String,
}

impl<'a> Steps<'a> {
    pub fn new(args: &'a Args, [from, to]: [End; 2]) -> Result<Self> {
        ensure!(Group::ALL.iter().any(|&group| args.moves(group)), "--hold leaves nothing to move");
        ensure!(
            args.vot.is_empty() || args.vot.len() == usize::from(args.count()).min(999),
            "--vot needs a value for each step, and at most 999"
        );
        let rate_hz = args.rate.or(from.rate_hz().max(to.rate_hz())).unwrap_or(GRID_RATE_HZ);
        let (from, to) = rayon::join(|| from.analyse(), || to.analyse());
        let ((from, first), (to, last)) = (from?, to?);
        let which = if first.is_none() { "first" } else { "last" };
        let stops = first.zip(last).map(<[Stop; 2]>::from);
        ensure!(
            stops.is_some() || args.vot.is_empty(),
            "--vot needs two sounds that start with a stop, and no burst was found in the {which}"
        );
        let stops = stops.filter(|[a, b]| {
            !args.vot.is_empty() || (a.vot_s() - b.vot_s()).abs() > LEAST_VOT_GAP_S
        });
        let mut continuum = Continuum::new(&from, &to)?;
        if let Some(stops) = stops {
            let vots_s = args.vot.iter().map(|ms| ms / 1000.0).chain(stops.map(|it| it.vot_s()));
            continuum = continuum.between_stops(stops, vots_s.fold(0.0, f64::min));
        }
        let mut steps =
            Self { args, continuum, stops, rate_hz, levels_db: Vec::new(), level_db: 0.0 };
        // Each step is made twice, so that a long continuum need not be held in memory.
        let measure = |index| {
            let (_, sound) = steps.render(index).with_context(|| format!("step {}", index + 1))?;
            let peak = sound.iter().fold(1e-9, |peak: f32, sample| peak.max(sample.abs()));
            Ok((morph::active_level_db(&sound, rate_hz), 20.0 * (MAX_PEAK / peak).log10()))
        };
        let levels: Vec<(f32, f32)> =
            (0..args.count()).into_par_iter().map(measure).collect::<Result<_>>()?;
        (steps.level_db, steps.levels_db) =
            (common_level_db(&levels), levels.iter().map(|it| it.0).collect());
        Ok(steps)
    }

    pub fn count(&self) -> u16 {
        self.args.count()
    }

    fn vot_s(&self, index: u16) -> Option<f64> {
        self.args.vot.get(usize::from(index)).map(|ms| ms / 1000.0)
    }

    /// A voice onset time that was asked for takes all else along, as far as the ends go.
    fn share(&self, index: u16) -> f64 {
        match self.vot_s(index).zip(self.stops.map(|it| it.map(|it| it.vot_s()))) {
            Some((_, [from_s, to_s])) if (to_s - from_s).abs() <= LEAST_VOT_GAP_S => {
                self.args.hold_at
            }
            Some((vot_s, [from_s, to_s])) => ((vot_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0),
            None => f64::from(index) / f64::from(self.count() - 1),
        }
    }

    fn shares(&self, index: u16) -> Shares {
        let moving = Group::ALL.iter().filter(|&&group| self.args.moves(group));
        let mut shares = moving
            .fold(Shares::all(self.args.hold_at), |all, &group| all.with(group, self.share(index)));
        shares.vot_s = self.vot_s(index);
        shares
    }

    fn render(&self, index: u16) -> Result<(Grid, Vec<f32>)> {
        let grid = self.continuum.grid(&self.shares(index))?;
        let sound = morph::render(&grid, self.rate_hz)?;
        Ok((grid, sound))
    }

    pub fn make(&self, index: u16) -> Result<Step> {
        let (grid, sound) = self.render(index)?;
        let mut summary = Summary::of(&grid, &sound, self.rate_hz);
        let stop =
            self.continuum.stop(&self.shares(index)).or_else(|| Stop::of(&sound, self.rate_hz));
        summary.onsets_s =
            stop.map_or(summary.onsets_s, |it| [Some(it.burst_s), Some(it.voicing_s)]);
        let Summary { pitch_hz, formants_hz: [f1, f2, f3], onsets_s, noise_centre_hz, .. } =
            summary;
        #[rustfmt::skip]
        let figures = [
            (Some(self.share(index)), 4), (Some(grid.duration_s()), 3), (pitch_hz, 1), (f1, 1), (f2, 1), (f3, 1),
            (onsets_s[0], 4), (onsets_s[1], 4), (noise_centre_hz, 0), (Some(self.level_db.into()), 1),
            (stop.map(|it| it.vot_s()), 4),
        ];
        let cells = figures.map(|(figure, decimals)| {
            figure.map_or(String::new(), |figure| format!("{figure:.decimals$}"))
        });
        let gain_db = self.level_db - self.levels_db[usize::from(index)];
        let gain = 10f32.powf(gain_db / 20.0);
        Ok(Step {
            sound: sound.iter().map(|sample| gain * sample).collect(),
            grid: louder(grid, gain_db.into()),
            row: format!("{},{},{}", self.args.name_of(index), index + 1, cells.join(",")),
        })
    }
}

pub fn table<'a>(rows: impl Iterator<Item = &'a str>) -> String {
    rows.fold(format!("{COLUMNS}\n"), |table, row| table + row + "\n")
}

pub fn run(args: &Args) -> Result<()> {
    output::check_folder(&args.output, "-o is a folder")?;
    // Both are read before either is copied, so that a wrong one is refused at once.
    let read = |path| End::read(path, MAX_DURATION_S).with_context(|| path.display().to_string());
    let steps = Steps::new(args, [read(&args.from)?, read(&args.to)?])?;
    output::make_folder(&args.output)?;
    let (protection, progress) =
        (Protection::new([&args.from, &args.to]), Progress::new(steps.count().into()));
    let create = |path: &Path| protection.create(path, Naming::Derived);
    let write = |index: u16| -> Result<(String, Vec<Finished>)> {
        let _counted = progress.start(&args.output);
        let (step, path) = (steps.make(index)?, args.output.join(args.name_of(index)));
        let mut wav = WavWriter::new(create(&path)?, steps.rate_hz, 1, Encoding::Pcm24)?;
        wav.write(&step.sound)?;
        let mut outputs = vec![wav.finish()?];
        if args.grid {
            let bytes = klattgrid::write(&step.grid, Form::LongText);
            outputs.push(create(&path.with_extension("KlattGrid"))?.finish_with(&bytes)?);
        }
        Ok((step.row, outputs))
    };
    let (rows, outputs): (Vec<String>, Vec<_>) =
        (0..steps.count()).into_par_iter().map(write).collect::<Result<_>>()?;
    let table = create(&args.output.join(TABLE))?
        .finish_with(table(rows.iter().map(String::as_str)).as_bytes())?;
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
