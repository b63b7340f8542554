//! `klattice params`: what `--set` and preset files can change.

use anyhow::{Result, ensure};
use klattice_core::params::{Param, Scale, Spec};

use crate::files::output::print;

/// Lists the parameters, with their ranges and defaults
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Show only those whose ID, name or section has this text
    #[arg(value_name = "TEXT")]
    filter: Option<String>,
}

const EXAMPLES: &str = "\
Examples:
  klattice params
  klattice params vibrato";

pub fn run(args: &Args) -> Result<()> {
    let filter = args.filter.as_deref().unwrap_or_default().to_lowercase();
    let matches = |spec: &&Spec| {
        [spec.id, spec.name, spec.group.name()]
            .iter()
            .any(|name| name.to_lowercase().contains(&filter))
    };
    let mut specs: Vec<&Spec> = Param::all().map(Param::spec).filter(matches).collect();
    ensure!(!specs.is_empty(), "no parameter matches \"{filter}\"");
    specs.sort_by_key(|spec| spec.group as usize);
    let section = |specs: &[&Spec]| {
        let entries: String = specs.iter().map(|spec| entry(spec)).collect();
        format!("{}\n{entries}", specs[0].group.name())
    };
    print(&specs.chunk_by(|a, b| a.group == b.group).map(section).collect::<Vec<_>>().join("\n"))
}

fn entry(spec: &Spec) -> String {
    let range = match spec.scale {
        Scale::Switch => "Off, On".into(),
        Scale::Choice(names) => names.join(", "),
        _ => format!("{} to {}", spec.format_bare(spec.min), spec.format(spec.max)),
    };
    let Spec { id, name, help, .. } = spec;
    format!(
        "  {id:<24} {name}: {range}; default {}\n  {:<24} {help}\n",
        spec.format(spec.default),
        ""
    )
}
