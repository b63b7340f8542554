//! Loading and saving. Dialogs and files are all handled away from the editor's thread.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use klattice_core::copy;
use klattice_core::engine::MAX_TAKE_S;
use klattice_core::formats::import::Import;
use klattice_core::formats::{audio, import, midi, preset, scala};
use klattice_core::grid::{Grid, Live};
use klattice_core::instrument::live_to_praat;
use klattice_core::params::Param;
use klattice_core::player;

use super::export::{self, Format, Place};
use super::history::Memento;
use super::jobs::{Outcome, then};
use super::spectrum::Spectrogram;
use super::take::clip;
use super::take::picture::Rendering;
use super::{Model, Notice, lyrics};
use crate::project::{Project, StoredTuning, with_anchors};

/// A dialog that is over sooner than this was never on the screen.
const NO_DIALOG: Duration = Duration::from_millis(400);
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
    LoadLyrics,
    Export(Arc<Grid>, Format),
    /// All takes as one sound.
    ExportTakes,
    /// To be saved as a KlattGrid.
    ExportSound(Arc<Grid<Live>>),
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
            Self::LoadLyrics => (
                "Load lyrics",
                &["txt", "mid", "musicxml", "mxl", "kar", "lrc", "midi", "rmi", "xml"],
            ),
            Self::Export(_, format) => format.describe(),
            Self::ExportTakes => Format::Wav.describe(),
            Self::ExportSound(_) => Format::KlattGrid.describe(),
        }
    }

    pub fn is_saving(&self) -> bool {
        matches!(self, Self::Export(..) | Self::ExportTakes | Self::ExportSound(_))
    }

    fn carry_out(
        self,
        path: &Path,
        project: &Project,
        place: Place,
    ) -> Result<Outcome, Box<dyn Error>> {
        let name = file_name(path);
        let done = |text: String| then(|model| model.notice = Some(Notice::Done(text)));
        Ok(match self {
            Self::LoadGrid => {
                let mut sounds = import::read(&read(path, import::MAX_BYTES)?)?;
                let (count, names) = (sounds.len(), import::names(&sounds));
                let several = (count > 1).then(|| {
                    format!("it holds {count} sounds ({names}), and this is the first; klattice convert splits them")
                });
                install_import(project, name, sounds.swap_remove(0), several)
            }
            Self::AddTiers(grid, name) => {
                let mut sound = Import::from(Grid::clone(&grid));
                sound.add(import::read_one(&read(path, import::MAX_BYTES)?)?)?;
                install_import(project, name, sound, None)
            }
            Self::CopyAudio => {
                let (samples, rate_hz) = read_audio(path)?;
                let heard = Spectrogram::of(&samples, rate_hz, 0.0);
                clip::install(project, name, copy::to_grid(&samples, rate_hz)?, Some(heard))
            }
            Self::LoadScale => {
                let old = project.set_tuning(&name, read_text(path)?, None)?;
                retuned(old, format!("The tuning is now {name}."))
            }
            Self::LoadKeyboardMap => {
                let scale = project.contents().tuning.clone().ok_or("load a scale first")?;
                let old = project.set_tuning(&scale.name, scale.scl, Some(read_text(path)?))?;
                retuned(old, format!("The keyboard map is now {name}."))
            }
            Self::LoadPreset => {
                let preset = read_preset(path)?;
                then(move |model| model.choose_preset(preset))
            }
            Self::LoadLyrics => lyrics::import(project, name, &read(path, midi::MAX_BYTES)?)?,
            Self::Export(grid, format) => done(export::write(&grid, path, format, &place)?),
            Self::ExportTakes => {
                let takes = Arc::clone(&project.contents().takes);
                done(export::write_takes(&takes, path, place.rendering.rate_hz)?)
            }
            Self::ExportSound(live) => done(export::write(
                &live_to_praat(&live)?,
                path,
                Format::KlattGrid,
                &Place { is_in_song: false, ..place },
            )?),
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
        crate::platform::pin_library();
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
        let rendering = match &request {
            Request::Export(grid, _) => self.rendering(grid),
            _ => {
                let is_parallel = self.knobs.patch().is_on(Param::Model);
                let model =
                    if is_parallel { player::Model::Parallel } else { player::Model::Cascade };
                Rendering { model, ..self.rendering(&Grid::new(0.0, 1.0)) }
            }
        };
        let bars =
            self.bars(self.clip.current().map(|it| it.take().beats.clone()).unwrap_or_default());
        let place = Place { rendering, is_in_song: self.is_take_in_song(), bars };
        self.notice = None;
        self.jobs.run(&format!("{doing} {name}…"), move || {
            let outcome =
                request.carry_out(&path, &project, place).map_err(|error| error.to_string());
            outcome.flatten().map_err(|cause| format!("{name} cannot be {done}: {cause}"))
        });
    }

    /// Loads a file as what its extension says. A `.txt` file is a table, unless it `is_lyrics`.
    /// Returns what the file is taken for.
    pub fn use_dropped_files(&mut self, paths: Vec<PathBuf>, is_lyrics: bool) -> Option<Request> {
        let Ok([path]) = <[PathBuf; 1]>::try_from(paths) else {
            self.notice = Some(Notice::Refused("Drop one file at a time.".into()));
            return None;
        };
        let extension = path.extension().unwrap_or_default();
        let is_named =
            |it: &Request| it.describe().1.iter().any(|it| extension.eq_ignore_ascii_case(it));
        let known =
            [Request::CopyAudio, Request::LoadScale, Request::LoadKeyboardMap, Request::LoadPreset];
        let texts = match is_lyrics {
            true => [Request::LoadLyrics, Request::LoadGrid],
            false => [Request::LoadGrid, Request::LoadLyrics],
        };
        let request = known.into_iter().chain(texts).find(is_named).unwrap_or(Request::LoadGrid);
        self.use_file(request.clone(), path);
        Some(request)
    }
}

fn retuned(old: Option<StoredTuning>, text: String) -> Outcome {
    then(|model| {
        model.history.keep(Memento::Tuning(old.map(Box::new)));
        model.notice = Some(Notice::Done(text));
    })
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
    let finish = clip::install(project, name, with_anchors(sound.into_grid()), None)?;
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

/// Reads no more than its kind of file may have, since the memory is the host's too.
fn read(path: &Path, max_bytes: usize) -> Result<Vec<u8>, Box<dyn Error>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    let is_too_large = file.metadata()?.len() > max_bytes as u64
        || file.take(max_bytes as u64 + 1).read_to_end(&mut bytes)? > max_bytes;
    if is_too_large {
        return Err(format!("it is past the size limit of {} MiB", max_bytes >> 20).into());
    }
    Ok(bytes)
}

fn read_text(path: &Path) -> Result<String, Box<dyn Error>> {
    Ok(scala::text(&read(path, scala::MAX_BYTES)?))
}

/// A preset without a name gets its file's.
pub(super) fn read_preset(path: &Path) -> Result<preset::Preset, Box<dyn Error>> {
    let mut preset = preset::read(&read(path, preset::MAX_BYTES)?)?;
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
