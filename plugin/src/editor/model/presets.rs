//! The factory's presets and the user's.

use std::fs;
use std::path::{Path, PathBuf};

use klattice_core::formats::preset::{self, Preset};
use klattice_core::params::{Param, Patch};

use super::files::{read_preset, write_atomically};
use super::jobs::then;
use super::{Model, Notice};

/// The category that the user's presets are listed in.
pub const USER: &str = "User";

pub struct Presets {
    pub folder: Option<PathBuf>,
    /// The factory's, and then the user's.
    pub list: Vec<Preset>,
    /// The last one chosen, which may have come from a file elsewhere.
    chosen: Option<Preset>,
}

impl Default for Presets {
    fn default() -> Self {
        let folder = dirs::data_dir().map(|data| data.join("Klattice").join("Presets"));
        Self { folder, list: Vec::new(), chosen: None }
    }
}

fn sound_params() -> impl Iterator<Item = Param> {
    Param::all().filter(|param| param.is_in_presets())
}

/// Why a name cannot be a file's on every platform.
pub fn fault_in_name(name: &str) -> Option<&'static str> {
    if name.is_empty() {
        Some("Type a name.")
    } else if name.contains(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c)) {
        Some(r#"A name cannot contain / \ : * ? " < > or |."#)
    } else if is_device(name) {
        Some("Windows keeps this name for a device. Choose another.")
    } else {
        None
    }
}

/// Whether Windows takes a file of this name for a device, whatever follows its first dot.
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or(name).trim_end().to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || port.is_some_and(|it| it.chars().count() == 1 && "0123456789¹²³".contains(it))
}

/// The presets in a folder by name, and why any file there could not be read.
fn read_folder(folder: &Path) -> (Vec<Preset>, Option<String>) {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let (mut presets, mut fault) = (Vec::new(), None);
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "toml")) {
        match read_preset(&path) {
            Ok(preset) => presets.push(Preset { category: USER.into(), ..preset }),
            Err(cause) => fault = Some(format!("{} cannot be loaded: {cause}", path.display())),
        }
    }
    presets.sort_by_key(|preset| preset.name.to_lowercase());
    (presets, fault)
}

impl Model {
    /// Reads the list again. `complain` shows what is wrong with a damaged file.
    pub fn list_presets(&mut self, complain: bool) {
        let folder = self.presets.folder.clone();
        self.jobs.run("", move || {
            let (user, fault) = folder.as_deref().map(read_folder).unwrap_or_default();
            let list = klattice_core::presets::factory().into_iter().chain(user).collect();
            then(move |model| {
                model.presets.list = list;
                if let Some(fault) = fault.filter(|_| complain) {
                    model.notice = Some(Notice::Failed(fault));
                }
            })
        });
    }

    pub fn preset_name(&self) -> String {
        self.project().contents().preset_name.clone()
    }

    /// The preset that the project names.
    pub fn current_preset(&self) -> Option<&Preset> {
        let name = self.preset_name();
        let mut known = self.presets.chosen.iter().chain(self.presets.list.iter().rev());
        known.find(|preset| preset.name == name)
    }

    pub fn is_preset_edited(&self) -> bool {
        self.current_preset().is_some_and(|preset| {
            sound_params().any(|param| !self.knobs.is_at(param, preset.patch[param]))
        })
    }

    pub fn choose_preset(&mut self, preset: Preset) {
        for param in sound_params() {
            if !self.knobs.is_at(param, preset.patch[param]) {
                self.knobs.set(param, preset.patch[param]);
            }
        }
        // Lanes that were stopped halfway would keep the preset from sounding.
        for param in [Param::LaneLoudness, Param::FullLanes] {
            if !self.knobs.is_at(param, param.spec().default) {
                self.knobs.set(param, param.spec().default);
            }
        }
        self.project().contents().preset_name = preset.name.clone();
        self.presets.chosen = Some(preset);
    }

    /// Chooses the next preset in the list, or the one before.
    pub fn step_preset(&mut self, forward: bool) {
        let (list, current) = (&self.presets.list, self.current_preset());
        let count = list.len().max(1);
        let index = match list.iter().position(|preset| Some(preset) == current) {
            Some(index) if forward => (index + 1) % count,
            None if forward => 0,
            index => (index.unwrap_or(0) + count - 1) % count,
        };
        if let Some(preset) = list.get(index).cloned() {
            self.choose_preset(preset);
        }
    }

    pub fn save_preset(&mut self, name: &str) {
        let values = sound_params().map(|param| (param, self.knobs.patch()[param]));
        let patch = Patch::default().with(values);
        let new = Preset { name: name.into(), category: USER.into(), patch, ..Preset::default() };
        let folder = self.presets.folder.clone();
        self.jobs.run("Saving the preset…", move || {
            let folder = folder.ok_or("This system has no folder for presets.")?;
            let path = folder.join(format!("{}.toml", new.name));
            fs::create_dir_all(&folder)
                .and_then(|()| write_atomically(&path, preset::write(&new).as_bytes()))
                .map_err(|cause| format!("{} cannot be saved: {cause}", path.display()))?;
            then(move |model| {
                model.notice = Some(Notice::Done(format!("Saved {}.", path.display())));
                model.project().contents().preset_name = new.name.clone();
                model.presets.chosen = Some(new);
                model.list_presets(false);
            })
        });
    }
}

#[test]
fn the_names_of_windows_devices_are_refused() {
    for name in ["CON", "nul", "Aux.soft", "prn .x", "COM1", "lpt9", "COM²"] {
        assert!(fault_in_name(name).is_some(), "{name}");
    }
    for name in ["Contralto", "Null", "COM", "COM10", "Aux Choir", "soft.aux"] {
        assert_eq!(fault_in_name(name), None, "{name}");
    }
}
