//! `cargo xtask reference`: writes the parameter reference from the parameter table.

use std::path::{Path, PathBuf};

use anyhow::Result;
use klattice_core::params::{Group, Param, Scale, Spec};

const INTRODUCTION: &str = "# Parameters

<!-- Made by `cargo xtask reference` from core/src/params/table.rs. -->

Both plugins have all of these, and all can be automated. `Copy` starts on in Klattice FX.
The ID is the name in presets, in tables and after `--set`. Source levels are dB SPL, as in Praat; 114 dB SPL is full scale.
A change starts on its own sample, and takes as long as the time since the last change: at least 4 ms (1 ms under `Drone`), and at most the smoothing shown.
";

fn path() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/parameters.md")
}

fn row(spec: &Spec) -> String {
    let range = match spec.scale {
        Scale::Switch => "Off, On".to_owned(),
        Scale::Choice(names) => names.join(", "),
        _ => format!("{} to {}", spec.format_bare(spec.min), spec.format(spec.max)),
    };
    let smoothing =
        if spec.smoothing_ms > 0.0 { format!("{} ms", spec.smoothing_ms) } else { String::new() };
    format!(
        "| {} | `{}` | {range} | {} | {smoothing} | {} |\n",
        spec.name,
        spec.id,
        spec.format(spec.default),
        spec.help
    )
}

fn text() -> String {
    let mut groups: Vec<Group> = Vec::new();
    for spec in Param::all().map(Param::spec) {
        if !groups.contains(&spec.group) {
            groups.push(spec.group);
        }
    }
    groups.sort_by_key(|&group| group as usize);
    let mut text = INTRODUCTION.to_owned();
    for group in groups {
        text += &format!(
            "\n## {}\n\n| Name | ID | Range | Default | Smoothing | What it does |\n|---|---|---|---|---|---|\n",
            group.name()
        );
        text.extend(Param::all().map(Param::spec).filter(|spec| spec.group == group).map(row));
    }
    text
}

fn main() -> Result<()> {
    Ok(std::fs::write(path(), text())?)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_reference_is_current() {
        let written = std::fs::read_to_string(super::path()).unwrap();
        assert!(written.lines().eq(super::text().lines()), "run `cargo xtask reference`");
    }
}
