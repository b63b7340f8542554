//! Chooses intervals and points from the TextGrid of a recording.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use klattice_core::formats::praat::textgrid::{self, Label, LabelTier};
use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use crate::files::input;

/// The Montreal Forced Aligner's names, which follow "SPEAKER - " where there are several speakers.
const PHONES: &str = "phones";
const WORDS: &str = "words";

#[derive(clap::Args)]
pub struct Options {
    /// The TextGrid's tier, by name or number; may be repeated [default: its only one, or "phones"]
    #[arg(long, value_name = "NAME")]
    pub tier: Vec<String>,
    /// Only labels in which this regular expression is found; ^(i|u)$ is those two alone
    #[arg(long, value_name = "REGEX", value_parser = parse_pattern, allow_hyphen_values = true)]
    pub labels: Option<Regex>,
}

/// An accent matches however it was typed.
fn parse_pattern(text: &str) -> Result<Regex, regex::Error> {
    Regex::new(&text.nfd().collect::<String>()).and(Regex::new(&text.nfc().collect::<String>()))
}

/// A labelled interval or point, in its tier.
pub struct Found<'a> {
    pub tier: &'a LabelTier,
    pub index: usize,
    pub words: Option<&'a LabelTier>,
}

impl Found<'_> {
    pub fn label(&self) -> &Label {
        &self.tier.labels[self.index]
    }
}

/// The TextGrid that lies beside a recording, whether it exists or not.
pub fn beside(recording: &Path) -> PathBuf {
    let names =
        ["TextGrid", "textgrid", "TEXTGRID", "Textgrid"].map(|it| recording.with_extension(it));
    names.iter().find(|it| it.is_file()).unwrap_or(&names[0]).clone()
}

pub fn read(path: &Path) -> Result<Vec<LabelTier>> {
    ensure!(path.exists(), "there is no TextGrid {}", path.display());
    input::parse(path, textgrid::MAX_BYTES, textgrid::read)
}

/// What stands before a name such as "phones" in a tier's name.
fn speaker(tier: &LabelTier, name: &str) -> Option<String> {
    let own = tier.name.to_lowercase();
    let before = own.strip_suffix(name).or(own.strip_suffix(name.trim_end_matches('s')))?;
    (before.is_empty() || before.ends_with(" - ")).then(|| before.into())
}

impl Options {
    fn tiers<'a>(&self, all: &'a [LabelTier]) -> Result<Vec<&'a LabelTier>> {
        let names =
            || Vec::from_iter(all.iter().take(20).map(|it| format!("{:?}", it.name))).join(", ");
        let named = |name: &String| {
            let is_meant = |it: &&LabelTier| it.name.nfc().eq(name.nfc());
            let is_like = |it: &&LabelTier| it.name.to_lowercase() == name.to_lowercase();
            let by_number = || all.get(name.parse::<usize>().ok()?.checked_sub(1)?);
            let found = all.iter().find(is_meant).or(all.iter().find(is_like)).or_else(by_number);
            found.with_context(|| format!("its TextGrid has no tier {name:?}, only {}", names()))
        };
        if !self.tier.is_empty() {
            return self.tier.iter().map(named).collect();
        }
        let usual =
            Vec::from_iter(all.iter().filter(|it| all.len() == 1 || speaker(it, PHONES).is_some()));
        ensure!(!all.is_empty(), "its TextGrid has no tier");
        ensure!(!usual.is_empty(), "choose one of its TextGrid's tiers with --tier: {}", names());
        Ok(usual)
    }

    pub fn find<'a>(&self, all: &'a [LabelTier]) -> Result<Vec<Found<'a>>> {
        let is_wanted = |text: &str| {
            !text.is_empty()
                && self
                    .labels
                    .as_ref()
                    .is_none_or(|it| it.is_match(&text.nfc().collect::<String>()))
        };
        let mut found = Vec::new();
        for tier in self.tiers(all)? {
            let own = speaker(tier, PHONES).or(speaker(tier, WORDS)).unwrap_or_default();
            let words = all.iter().find(|it| speaker(it, WORDS).as_ref() == Some(&own));
            let wanted = (0..tier.labels.len()).filter(|&at| is_wanted(&tier.labels[at].text));
            found.extend(wanted.map(|index| Found { tier, index, words }));
        }
        Ok(found)
    }
}
