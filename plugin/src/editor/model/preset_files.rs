//! The user's presets on disk: listed, saved, renamed and deleted.

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use klattice_core::formats::preset::{self, Preset};
use klattice_core::params::Patch;

use super::files::read_preset;
use super::jobs::then;
use super::presets::{USER, sound_params};
use super::{Model, Notice};

/// Deleted presets are moved into this folder, among the others.
const DELETED: &str = "Deleted";

type Done<T> = Result<T, Box<dyn Error>>;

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
fn read_folder(folder: &Path) -> (Vec<(PathBuf, Preset)>, Option<String>) {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let (mut presets, mut fault) = (Vec::new(), None);
    for path in paths.filter(|path| path.extension().is_some_and(|it| it == "toml")) {
        match read_preset(&path) {
            Ok(preset) => presets.push((path, preset)),
            Err(cause) => fault = Some(format!("{} cannot be loaded: {cause}", path.display())),
        }
    }
    presets.sort_by_key(|(_, preset)| preset.name.to_lowercase());
    (presets, fault)
}

/// A preset's file need not have its name.
fn find(folder: &Path, name: &str) -> Done<(PathBuf, Preset)> {
    let found = read_folder(folder).0.into_iter().find(|(_, preset)| preset.name == name);
    Ok(found.ok_or("its file has gone")?)
}

/// A path for a preset of this name that holds no file.
fn free_path(folder: &Path, name: &str) -> PathBuf {
    let mut path = folder.join(format!("{name}.toml"));
    for number in 2.. {
        if !path.exists() {
            break;
        }
        path = folder.join(format!("{name} {number}.toml"));
    }
    path
}

impl Model {
    /// Reads the list again. `complain` shows what is wrong with a damaged file.
    pub fn list_presets(&mut self, complain: bool) {
        let folder = self.presets.folder.clone();
        self.jobs.run("", move || {
            let (user, fault) = folder.as_deref().map(read_folder).unwrap_or_default();
            let user = user.into_iter().map(|(_, it)| Preset { category: USER.into(), ..it });
            let list = klattice_core::presets::factory().into_iter().chain(user).collect();
            then(move |model| {
                model.presets.list = list;
                if let Some(fault) = fault.filter(|_| complain) {
                    model.notice = Some(Notice::Failed(fault));
                }
            })
        });
    }

    /// Changes the folder, shows what `work` says of that, and lists the presets again.
    fn work_on_presets(
        &mut self,
        failure: String,
        work: impl FnOnce(&Path) -> Done<String> + Send + 'static,
        finish: impl FnOnce(&mut Self) + Send + 'static,
    ) {
        let folder = self.presets.folder.clone();
        self.jobs.run("", move || {
            let folder = folder.ok_or("This system has no folder for presets.")?;
            let report = work(&folder)
                .map_err(|cause| format!("{failure} in {}: {cause}", folder.display()))?;
            then(move |model| {
                model.notice = Some(Notice::Done(report));
                finish(model);
                model.list_presets(false);
            })
        });
    }

    /// Replaces any of the user's with this name, in any letter case.
    pub fn save_preset(&mut self, name: &str) {
        let own = self.user_patch();
        let values = sound_params().map(|param| (param, own[param]));
        let patch = Patch::default().with(values);
        let new = Preset { name: name.into(), category: USER.into(), patch, ..Preset::default() };
        let (name, text) = (new.name.clone(), preset::write(&new));
        let failure = format!("{name} cannot be saved");
        let save = move |folder: &Path| {
            fs::create_dir_all(folder)?;
            let mut own = read_folder(folder).0.into_iter();
            let old = own.find(|(_, old)| old.name.to_lowercase() == name.to_lowercase());
            let path = old.map_or_else(|| free_path(folder, &name), |(path, _)| path);
            klattice_disk::write(&path, text.as_bytes())?;
            Ok(format!("Saved {}.", path.display()))
        };
        self.work_on_presets(failure, save, |model| {
            model.project().contents().preset_name = new.name.clone();
            model.presets.chosen = Some(Box::new(new));
        });
    }

    pub fn rename_preset(&mut self, old_name: &str, new_name: &str) {
        let (old, new) = (old_name.to_owned(), new_name.to_owned());
        let rename = move |folder: &Path| {
            let (path, preset) = find(folder, &old)?;
            klattice_disk::write(
                &path,
                preset::write(&Preset { name: new.clone(), ..preset }).as_bytes(),
            )?;
            if !path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case(&new)) {
                fs::rename(&path, free_path(folder, &new))?;
            }
            Ok(format!("{old} is now {new}."))
        };
        let (old, new) = (old_name.to_owned(), new_name.to_owned());
        self.work_on_presets(format!("{old} cannot be renamed"), rename, move |model| {
            if model.current_preset().is_some_and(|it| it.name == old && it.category == USER) {
                model.project().contents().preset_name = new;
                model.presets.chosen = None;
            }
        });
    }

    pub fn delete_preset(&mut self, name: String) {
        let failure = format!("{name} cannot be deleted");
        let delete = move |folder: &Path| {
            let ((path, _), bin) = (find(folder, &name)?, folder.join(DELETED));
            fs::create_dir_all(&bin)?;
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            fs::rename(&path, free_path(&bin, &stem))?;
            Ok(format!("{name} has been moved to {}.", bin.display()))
        };
        self.work_on_presets(failure, delete, |_| {});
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
