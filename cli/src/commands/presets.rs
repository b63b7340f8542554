//! `klattice presets`: the built-in sounds.

use std::path::PathBuf;

use anyhow::Result;
use klattice_core::formats::preset;

use crate::files::output::print;
use crate::sound::{self, Setting};

/// Lists the built-in presets, or prints one as a preset file
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The preset to print
    #[arg(value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Change a parameter first; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = sound::parse_setting, requires = "preset")]
    set: Vec<Setting>,
}

const EXAMPLES: &str = "\
Examples:
  klattice presets
  klattice presets default --set F1=270 --set F2=2300 > ee.toml";

pub fn run(args: &Args) -> Result<()> {
    if let Some(name_or_file) = &args.preset {
        let mut preset = sound::load(name_or_file)?;
        preset.patch = preset.patch.with(args.set.iter().copied());
        return print(&preset::write(&preset));
    }
    let row = |preset: preset::Preset| {
        format!("{:<22} {:<12} {}\n", preset.name, preset.category, preset.description)
    };
    print(&klattice_core::presets::factory().into_iter().map(row).collect::<String>())
}
