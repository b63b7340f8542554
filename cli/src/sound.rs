//! A sound chosen on the command line: a preset, and changes to it.

use std::path::Path;

use anyhow::{Context, Result, bail};
use klattice_core::formats::preset::{self, Preset};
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
