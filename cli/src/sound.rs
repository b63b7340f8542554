//! A sound chosen on the command line: a preset, changes to it, and a tuning.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use klattice_core::formats::preset::{self, Preset};
use klattice_core::formats::scala::{self, KeyFrequencies};
use klattice_core::params::Param;
use klattice_core::presets;

use crate::files::input;

/// One `--set NAME=VALUE`.
pub type Setting = (Param, f32);

pub fn parse_setting(text: &str) -> Result<Setting> {
    let (name, value) = text.split_once('=').context("expected NAME=VALUE, such as F1=730")?;
    Ok(preset::read_setting(name, value)?)
}

/// The preset in this file, or else the built-in one of this name.
pub fn load(name_or_file: &Path) -> Result<Preset> {
    if name_or_file.is_file() {
        return input::parse(name_or_file, preset::MAX_BYTES, preset::read);
    }
    // "full-grid" needs no quotes in a shell.
    let letters = |name: &str| name.to_lowercase().replace([' ', '-', '_'], "");
    let name = name_or_file.to_string_lossy();
    match presets::factory().into_iter().find(|preset| letters(&preset.name) == letters(&name)) {
        Some(preset) => Ok(preset),
        None => {
            bail!("there is no preset or file \"{name}\"; \"klattice presets\" lists the names")
        }
    }
}

#[derive(clap::Args)]
pub struct TuningArgs {
    /// Tune the keys to a Scala scale
    #[arg(long, value_name = "FILE")]
    pub scl: Option<PathBuf>,
    /// Place that scale with a Scala keyboard map
    #[arg(long, value_name = "FILE", requires = "scl")]
    pub kbm: Option<PathBuf>,
}

impl TuningArgs {
    pub fn load(&self) -> Result<Option<KeyFrequencies>> {
        let Some(path) = &self.scl else { return Ok(None) };
        // The scale alone first, so that an error names the file that has the fault.
        let read = |scl: &[u8]| scala::read(scl, None).map(|keys_hz| (scl.to_vec(), keys_hz));
        let (scl, keys_hz) = input::parse(path, scala::MAX_BYTES, read)?;
        let mapped =
            |path| input::parse(path, scala::MAX_BYTES, |kbm| scala::read(&scl, Some(kbm)));
        self.kbm.as_deref().map_or(Ok(keys_hz), mapped).map(Some)
    }
}
