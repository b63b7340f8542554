//! The grids in an input of `render` or `convert`, and the output that each goes to.

use std::borrow::Cow;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use klattice_core::copy;
use klattice_core::formats::import::{self, Import};
use klattice_core::grid::Grid;

use crate::files::input::Started;
use crate::files::output::STANDARD_OUTPUT;
use crate::job::{Job, Report};

#[derive(clap::Args)]
pub struct Options {
    /// Take the tiers of this file too, such as a Praat Pitch or IntensityTier; may be repeated
    #[arg(long, value_name = "FILE")]
    pub with: Vec<PathBuf>,
    /// Of a Collection or a table with several sounds, take only this one
    #[arg(long, value_name = "NAME")]
    sound: Option<String>,
    /// Start a table at its first row, and not at 0 s
    #[arg(long)]
    trim: bool,
    /// Do not let the rest of a copy follow edits of its F1 to F3, as Praat does not
    #[arg(long)]
    as_stored: bool,
}

impl Options {
    /// Hands each grid of the input to `work`. Several get outputs of their own, `OUT-NAME.ext`.
    pub fn for_each(&self, job: &Job, work: impl Fn(&Job, Grid) -> Result<()>) -> Result<()> {
        let mut sounds = import::read(&Started::open(job.input)?.grid_bytes()?)?;
        let names = import::names(&sounds);
        if self.sound.is_some() {
            sounds.retain(|sound| sound.name == self.sound);
            ensure!(!sounds.is_empty(), "--sound names none of its sounds: {names}");
        }
        let added = self.with.iter().map(|path| {
            Started::open(path).and_then(only_sound).with_context(|| path.display().to_string())
        });
        let added = added.collect::<Result<Vec<_>>>()?;
        let mut told = HashSet::new();
        if sounds.len() == 1 {
            return work(job, self.grid(job, sounds.remove(0), &added, &mut told)?);
        }
        let count = sounds.len();
        ensure!(
            job.output != STANDARD_OUTPUT,
            "it holds {count} sounds ({names}); choose one with --sound"
        );
        let outputs = outputs(job.output, &sounds);
        job.note(&format!(
            "it holds {count} sounds, which go to {} and so on",
            outputs[0].display()
        ));
        sounds.into_iter().zip(&outputs).try_for_each(|(sound, output)| {
            let name = sound.name.clone().unwrap_or_default();
            let grid = self.grid(job, sound, &added, &mut told);
            grid.and_then(|grid| work(&job.writing_to(output), grid))
                .context(format!("sound {name:?}"))
        })
    }

    /// What has been `told` of another sound is not repeated.
    fn grid(
        &self,
        job: &Job,
        mut sound: Import,
        added: &[Import],
        told: &mut HashSet<String>,
    ) -> Result<Grid> {
        added.iter().try_for_each(|other| sound.add(other.clone()))?;
        if self.trim {
            sound.trim();
        }
        let mut is_new = |text: &&String| told.insert(text.to_string());
        sound.notes.iter().filter(&mut is_new).for_each(|note| job.note(note));
        sound.warnings().iter().filter(is_new).for_each(|warning| job.warn(warning));
        let grid = sound.into_grid();
        if !self.as_stored
            && let Cow::Owned(followed) = copy::follow_edits(&grid)?
        {
            job.note(
                "F1 to F3 were edited, and the rest of the copy follows; --as-stored stops that",
            );
            return Ok(followed);
        }
        Ok(grid)
    }
}

fn only_sound(file: Started) -> Result<Import> {
    Ok(import::read_one(&file.grid_bytes()?)?)
}

/// Reads the one grid of a file that an option or `morph` names, and tells how it was read.
pub fn read_one(file: Started, report: &dyn Report) -> Result<Grid> {
    let sound = only_sound(file)?;
    sound.notes.iter().for_each(|note| report.note(note));
    sound.warnings().iter().for_each(|warning| report.warn(warning));
    Ok(sound.into_grid())
}

/// Names that are safe on every system, and differ in more than letter case.
fn outputs(output: &Path, sounds: &[Import]) -> Vec<PathBuf> {
    const LONGEST_NAME: usize = 48;
    let safe = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
    let mut taken = HashSet::new();
    let path = |(number, sound): (usize, &Import)| {
        let name = sound.name.iter().flat_map(|name| name.chars());
        let mut name: String = name.map(safe).take(LONGEST_NAME).collect();
        while !taken.insert(name.to_lowercase()) {
            name += &format!("-{number}");
        }
        let mut file = output.file_stem().unwrap_or_default().to_owned();
        file.push(format!("-{name}"));
        output.extension().inspect(|extension| file.extend([".".as_ref(), *extension]));
        output.with_file_name(file)
    };
    (1..).zip(sounds).map(path).collect()
}
