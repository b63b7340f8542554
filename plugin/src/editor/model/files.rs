//! Loading and saving. Dialogs and files are all handled away from the editor's thread.

use std::error::Error;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use klattice_core::copy;
use klattice_core::engine::MAX_TAKE_S;
use klattice_core::formats::import::Import;
use klattice_core::formats::{audio, import, klattgrid, midi, preset, scala, table};
use klattice_core::grid::Grid;
use klattice_core::instrument::live_to_praat;

use super::jobs::{Outcome, then};
use super::spectrum::Spectrogram;
use super::{Model, Notice, clip};
use crate::project::Project;

/// A dialog that is over sooner than this was never on the screen.
const NO_DIALOG: Duration = Duration::from_millis(400);
const MAX_FILE_BYTES: u64 = 1 << 30;
const AUDIO_EXTENSIONS: &[&str] = &[
    "wav", "flac", "aif", "aiff", "aifc", "ogg", "mp3", "m4a", "mp4", "aac", "caf", "w64", "rf64",
    "au", "snd", "sph", "WAV",
];
const GRID_EXTENSIONS: &[&str] = &[
    "KlattGrid",
    "csv",
    "tsv",
    "txt",
    "Formant",
    "FormantGrid",
    "Pitch",
    "PitchTier",
    "Intensity",
    "IntensityTier",
    "Table",
    "Collection",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    KlattGrid,
    Table,
    MidiLanes,
}

/// Something to do with a file that has yet to be named.
#[derive(Clone)]
pub enum Request {
    LoadGrid,
    /// Puts a file's tiers into this grid, which has this name.
    AddTiers(Arc<Grid>, String),
    CopyAudio,
    LoadScale,
    LoadKeyboardMap,
    LoadPreset,
    /// A grid in Praat's levels.
    Export(Arc<Grid>, Format),
    /// A grid of live values, to be saved as a KlattGrid.
    ExportSound(Arc<Grid>),
}

impl Request {
    /// The dialog's title, and the extensions of its files.
    pub fn describe(&self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::LoadGrid => ("Load a grid or table", GRID_EXTENSIONS),
            Self::AddTiers(..) => ("Add tiers to the clip", GRID_EXTENSIONS),
            Self::CopyAudio => ("Copy an audio file", AUDIO_EXTENSIONS),
            Self::LoadScale => ("Load a Scala scale", &["scl"]),
            Self::LoadKeyboardMap => ("Load a Scala keyboard map", &["kbm"]),
            Self::LoadPreset => ("Load a preset", &["toml"]),
            Self::Export(_, Format::KlattGrid) | Self::ExportSound(_) => {
                ("Save as a KlattGrid", &["KlattGrid"])
            }
            Self::Export(_, Format::Table) => ("Save as a table", &["csv"]),
            Self::Export(_, Format::MidiLanes) => ("Save as MIDI lanes", &["mid"]),
        }
    }

    pub fn is_saving(&self) -> bool {
        matches!(self, Self::Export(..) | Self::ExportSound(_))
    }

    fn carry_out(self, path: &Path, project: &Project) -> Result<Outcome, Box<dyn Error>> {
        let name = file_name(path);
        let done = |text: String| then(|model| model.notice = Some(Notice::Done(text)));
        Ok(match self {
            Self::LoadGrid => {
                let mut sounds = import::read(&read(path)?)?;
                let (count, names) = (sounds.len(), import::names(&sounds));
                let several = (count > 1).then(|| {
                    format!("it holds {count} sounds ({names}), and this is the first; klattice convert splits them")
                });
                install_import(project, name, sounds.swap_remove(0), several)
            }
            Self::AddTiers(grid, name) => {
                let mut sound = Import::from(Grid::clone(&grid));
                sound.add(import::read_one(&read(path)?)?)?;
                install_import(project, name, sound, None)
            }
            Self::CopyAudio => {
                let (samples, rate_hz) = read_audio(path)?;
                let heard = Spectrogram::of(&samples, rate_hz, 0.0);
                clip::install(project, name, copy::to_grid(&samples, rate_hz)?, Some(heard))
            }
            Self::LoadScale => {
                project.set_tuning(&name, read_text(path)?, None)?;
                done(format!("The tuning is now {name}."))
            }
            Self::LoadKeyboardMap => {
                let scale = project.contents().tuning.clone().ok_or("load a scale first")?;
                project.set_tuning(&scale.name, scale.scl, Some(read_text(path)?))?;
                done(format!("The keyboard map is now {name}."))
            }
            Self::LoadPreset => {
                let preset = read_preset(path)?;
                then(move |model| model.choose_preset(preset))
            }
            Self::Export(grid, format) => {
                let grid = copy::follow_edits(&grid)?;
                let bytes = match format {
                    Format::KlattGrid => klattgrid::write(&grid, klattgrid::Form::default()),
                    Format::Table => table::write(&grid).into_bytes(),
                    Format::MidiLanes => midi::write_lanes(&grid),
                };
                write_atomically(path, &bytes)?;
                done(format!("Saved {}.", path.display()))
            }
            Self::ExportSound(live) => {
                let grid = Arc::new(live_to_praat(&live)?);
                Self::Export(grid, Format::KlattGrid).carry_out(path, project)?
            }
        })
    }
}

impl Model {
    /// Asks for a file, and then carries the request out.
    pub fn ask_for_file(&mut self, request: Request) {
        if self.jobs.is_waiting() {
            self.notice = Some(Notice::Done("A file dialog is already open.".into()));
            return;
        }
        let ((title, extensions), start) = (request.describe(), Instant::now());
        crate::shim::system::pin_library();
        let dialog =
            self.window.as_ref().and_then(|window| window.new_dialog()).unwrap_or_default();
        let dialog = dialog
            .set_title(title)
            .add_filter(extensions[..extensions.len().min(6)].join(", "), extensions);
        // macOS needs the dialog made here, on the main thread.
        let answer: std::pin::Pin<Box<dyn Future<Output = _> + Send>> = if request.is_saving() {
            Box::pin(dialog.set_file_name(format!("voice.{}", extensions[0])).save_file())
        } else {
            Box::pin(dialog.add_filter("All files", &["*"]).pick_file())
        };
        self.jobs.wait_for(move || match pollster::block_on(answer).map(PathBuf::from) {
            Some(path) => then(|model| model.use_file(request, path)),
            None if start.elapsed() < NO_DIALOG => then(|model| model.unnamed_file = Some(request)),
            None => then(|_| {}),
        });
    }

    pub fn use_file(&mut self, request: Request, path: PathBuf) {
        let (project, name) = (Arc::clone(self.project()), file_name(&path));
        let (doing, done) = match request {
            Request::CopyAudio => ("Copying", "copied"),
            _ if request.is_saving() => ("Saving", "saved"),
            _ => ("Loading", "loaded"),
        };
        self.notice = None;
        self.jobs.run(&format!("{doing} {name}…"), move || {
            let outcome = request.carry_out(&path, &project).map_err(|error| error.to_string());
            outcome.flatten().map_err(|cause| format!("{name} cannot be {done}: {cause}"))
        });
    }
}

/// Makes a sound the clip. Its warnings stay on the screen, as a failure does.
fn install_import(
    project: &Project,
    name: String,
    sound: Import,
    warning: Option<String>,
) -> Outcome {
    let warnings: Vec<String> = warning.into_iter().chain(sound.warnings()).collect();
    let remarks = [&warnings[..], &sound.notes].concat().join("; ");
    let text = format!("The clip is now {name}: {remarks}.");
    let finish = clip::install(project, name, sound.into_grid(), None)?;
    then(move |model| {
        finish(model);
        if !remarks.is_empty() {
            model.notice =
                Some(if warnings.is_empty() { Notice::Done(text) } else { Notice::Failed(text) });
        }
    })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn read(path: &Path) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_FILE_BYTES).read_to_end(&mut bytes)? as u64 == MAX_FILE_BYTES {
        return Err("it is larger than 1 GB".into());
    }
    Ok(bytes)
}

fn read_text(path: &Path) -> Result<String, Box<dyn Error>> {
    Ok(scala::text(&read(path)?))
}

/// A preset without a name gets its file's.
pub(super) fn read_preset(path: &Path) -> Result<preset::Preset, Box<dyn Error>> {
    let mut preset = preset::read(&read(path)?)?;
    if preset.name.is_empty() {
        preset.name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    }
    Ok(preset)
}

fn read_audio(path: &Path) -> Result<(Vec<f32>, f64), Box<dyn Error>> {
    let mut decoder = audio::Decoder::open(File::open(path)?)?;
    let (mut samples, rate_hz) = (Vec::new(), f64::from(decoder.rate_hz()));
    while let Some(block) = decoder.next_block()? {
        samples.extend_from_slice(block);
        if samples.len() as f64 > MAX_TAKE_S * rate_hz {
            return Err(format!("it is longer than {} minutes", MAX_TAKE_S / 60.0).into());
        }
    }
    Ok((samples, rate_hz))
}

/// Leaves the old file, or the whole new one.
pub(super) fn write_atomically(path: &Path, bytes: &[u8]) -> std::io::Result<()> {
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    // Made as any other file is: the crate's own would be readable by its owner alone.
    let mut file = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&path)?;
    Ok(())
}
