//! The commands' work on data in memory, for the Python package. Options are the commands' own flags.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use klattice_core::copy::{self, Method};
use klattice_core::formats::audio::{self, Audio};
use klattice_core::formats::export::{self, Format};
use klattice_core::formats::wav::{Encoding, MAX_DATA_BYTES};
use klattice_core::grid::Grid;
use klattice_core::params::Patch;

use crate::commands::measure::row::COLUMNS;
pub use crate::commands::measure::row::Cell;
use crate::commands::morph::end::End;
pub use crate::commands::morph::end::Sound as Input;
use crate::commands::{edit, measure, morph, play, render, track};
use crate::files::input::{self, Started};
use crate::files::output::Naming;
use crate::files::protection::Protection;
use crate::files::wav::WavWriter;
pub use crate::job::Report;
use crate::{grids, sound};

/// A longer sound is refused, since running out of memory would end the whole program.
const MAX_SAMPLES: usize = 400_000_000;

/// Each column's name and cells.
pub type Table = Vec<(String, Vec<Cell>)>;

fn parse<A: clap::Args>(flags: &[String], files: &[&str]) -> Result<A> {
    let command = A::augment_args(clap::Command::new("klattice").no_binary_name(true));
    let words = flags.iter().map(String::as_str).chain(files.iter().copied());
    let parsed = command.try_get_matches_from(words).and_then(|it| A::from_arg_matches(&it));
    parsed.map_err(|error| {
        let text = error.to_string();
        anyhow!("{}", text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: "))
    })
}

fn named<T>(path: &Path, result: Result<T>) -> Result<T> {
    result.with_context(|| path.display().to_string())
}

fn check_length(duration_s: f64, rate_hz: u32) -> Result<()> {
    let limit_s = MAX_SAMPLES / rate_hz.max(44_100) as usize;
    ensure!(
        duration_s <= limit_s as f64,
        "{duration_s:.0} s is past the limit of {limit_s} s; use the command"
    );
    Ok(())
}

/// Interleaved 32-bit floats, mixed down and checked as a file's would be.
pub fn audio_of(floats: &[u8], channels: u16, rate_hz: u32) -> Result<Audio> {
    ensure!((1..=256).contains(&channels), "{channels} channels are outside 1 to 256");
    ensure!(
        (1000..=1_536_000).contains(&rate_hz),
        "a sample rate of {rate_hz} is outside 1000 to 1536000"
    );
    ensure!(floats.len() as u64 <= MAX_DATA_BYTES, "the samples are past the limit of 4 GiB");
    let header = Encoding::Float32.header(rate_hz, channels, floats.len() as u32);
    Ok(audio::read(Cursor::new([&header, floats].concat()))?)
}

/// Writes such floats as a WAV file: in 24 bits, unless they pass full scale.
pub fn write_audio(path: &Path, floats: &[u8], channels: u16, rate_hz: u32) -> Result<()> {
    Format::choose(path.extension().map(|it| it.to_string_lossy()).as_deref(), &[Format::Wav])?;
    let samples = Vec::from_iter(floats.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)));
    let encoding =
        if samples.iter().all(|it| it.abs() <= 1.0) { Encoding::Pcm24 } else { Encoding::Float32 };
    let output = Protection::new([""; 0]).create(path, Naming::Typed)?;
    let mut wav = WavWriter::new(output, rate_hz, channels, encoding)?;
    wav.write(&samples)?;
    wav.finish()?.put_in_place()
}

/// Reads a recording.
pub fn read_audio(path: &Path) -> Result<Audio> {
    named(path, input::open_seekable(path).and_then(|file| Ok(audio::read(file)?)))
}

/// Reads a KlattGrid, another of Praat's objects or a table.
pub fn read_grid(path: &Path, report: &dyn Report) -> Result<Grid> {
    named(path, Started::open(path).and_then(|file| grids::read_one(file, report)))
}

/// Writes what the extension names, as `klattice convert` does.
pub fn save_grid(grid: &Grid, path: &Path) -> Result<()> {
    let extension = path.extension().map(|it| it.to_string_lossy());
    let bytes = export::write(
        &*copy::follow_edits(grid)?,
        Format::choose(extension.as_deref(), &Format::OF_GRIDS)?,
    )?;
    named(path, klattice_disk::write(path, &bytes).map_err(Into::into))
}

/// `klattice track`: each column's name and numbers.
pub fn track(audio: &Audio, flags: &[String]) -> Result<Vec<(String, Vec<f64>)>> {
    let frames = parse::<track::Args>(flags, &["-", "-o-"])?.frames(audio)?;
    let mut columns =
        Vec::from_iter(track::columns().map(|(name, _)| (name, Vec::with_capacity(frames.len()))));
    for frame in &frames {
        columns
            .iter_mut()
            .zip(track::values(frame))
            .for_each(|(column, value)| column.1.push(value));
    }
    Ok(columns)
}

/// `klattice measure`.
pub fn measure(paths: &[PathBuf], flags: &[String], report: &dyn Report) -> Result<Table> {
    let mut args = parse::<measure::Args>(flags, &["-", "-o-"])?;
    args.inputs = paths.to_vec();
    let (protection, mut rows) = (args.protection()?, Vec::new());
    for path in paths {
        let measured = named(path, args.measure(path, report))?;
        args.draw_spectrogram(path, &measured, &protection)?;
        rows.extend(measured.rows);
    }
    args.draw_chart(&rows, &protection)?;
    let column = |(at, (name, _)): (usize, (&str, _))| {
        (name.into(), rows.iter().map(|it| it.0[at].clone()).collect())
    };
    Ok(COLUMNS.into_iter().enumerate().map(column).collect())
}

/// The grid of `klattice copy --grid`. Settings are as `--set` takes them.
pub fn copy(audio: &Audio, is_live: bool, settings: &[String]) -> Result<Grid> {
    check_length(audio.samples.len() as f64 / f64::from(audio.rate_hz), audio.rate_hz)?;
    let settings =
        settings.iter().map(|it| sound::parse_setting(it)).collect::<Result<Vec<_>>>()?;
    for (param, _) in &settings {
        ensure!(copy::GRID_CONTROLS.contains(param), "{} does not act on a grid", param.spec().id);
    }
    let (patch, method) =
        (Patch::default().with(settings), if is_live { Method::Live } else { Method::Refined });
    Ok(copy::to_grid_with(&audio.samples, audio.rate_hz.into(), method, &patch, |_| {})?)
}

/// `klattice render`.
pub fn render(grid: &Grid, flags: &[String], report: &dyn Report) -> Result<Vec<f32>> {
    let args = parse::<render::Args>(flags, &["-", "-o-"])?;
    check_length(grid.duration_s(), args.settings.rate)?;
    args.settings.samples(&*copy::follow_edits(grid)?, report)
}

/// `klattice edit`.
pub fn edit(grid: &Grid, flags: &[String], report: &dyn Report) -> Result<Grid> {
    check_length(grid.duration_s(), 0)?;
    let edited = parse::<edit::Changes>(flags, &[])?.apply(grid.clone(), None, report)?;
    Ok(copy::follow_edits(&edited)?.into_owned())
}

/// `klattice morph`: the sound and the grid of each step, the sample rate, and the table as text.
#[expect(clippy::type_complexity, reason = "it becomes a tuple of Python's at once")]
pub fn morph(ends: [Input; 2], flags: &[String]) -> Result<(Vec<(Vec<f32>, Grid)>, u32, String)> {
    let args = parse::<morph::Args>(flags, &["-", "-", "-o-"])?;
    let [from, to] = ends;
    let steps = morph::Steps::new(
        &args,
        [End::new("the first end".as_ref(), from), End::new("the last end".as_ref(), to)],
    )?;
    let made = (0..steps.count()).map(|index| steps.make(index)).collect::<Result<Vec<_>>>()?;
    let table = morph::table(made.iter().map(|it| it.row.as_str()));
    Ok((made.into_iter().map(|it| (it.sound, it.grid)).collect(), steps.rate_hz, table))
}

/// `klattice play`: the left and the right samples in turn.
pub fn sing(song: &Path, flags: &[String], report: &dyn Report) -> Result<Vec<f32>> {
    let args = parse::<play::Args>(flags, &["-", "-o-"])?;
    let setup = play::Setup::load(&args)?;
    let (performance, mut sound) = (named(song, setup.prepare(&args, song, report))?, Vec::new());
    check_length(2.0 * performance.duration_s(), args.rate)?;
    performance.record(&mut |samples| Ok(audio::append(&mut sound, samples)?))?;
    Ok(sound)
}
