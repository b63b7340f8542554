//! Which of a song's MIDI channels `play` sings.

use anyhow::{Result, ensure};
use klattice_core::formats::midi::Song;

use crate::job::Job;

/// Whether each is sung, from channel 1.
pub type Channels = [bool; 16];

const DRUMS: usize = 9;

/// A list such as `1,3-5`, or `all`.
pub fn parse(text: &str) -> Result<Channels, String> {
    let number =
        |digits: &str| digits.trim().parse::<usize>().ok().filter(|n| (1..=16).contains(n));
    let mut channels = [false; _];
    for part in text.split(',') {
        let (from, to) =
            if part == "all" { ("1", "16") } else { part.split_once('-').unwrap_or((part, part)) };
        let range = number(from).zip(number(to)).filter(|(from, to)| from <= to);
        let (from, to) = range.ok_or("expected channels from 1 to 16, such as 1,3-5, or all")?;
        channels[from - 1..to].fill(true);
    }
    Ok(channels)
}

/// Keeps the `chosen` channels, or else all but the drums. In MPE there are no drums.
pub fn choose(job: &Job, song: &mut Song, chosen: Option<Channels>, is_mpe: bool) -> Result<()> {
    let used = song.channels_with_notes();
    if let Some(chosen) = chosen {
        let numbers: Vec<u8> = (1..).zip(used).filter(|it| it.1).map(|it| it.0).collect();
        ensure!(
            numbers.is_empty() || used.iter().zip(chosen).any(|(&used, chosen)| used && chosen),
            "the chosen channels have no notes; those that have are {numbers:?}"
        );
        song.keep_channels(chosen);
    } else if used[DRUMS] && used.iter().filter(|&&it| it).count() > 1 && !is_mpe && !song.is_mpe()
    {
        job.note("the drums on channel 10 were left out; --channels all sings them too");
        song.keep_channels(std::array::from_fn(|channel| channel != DRUMS));
    }
    Ok(())
}
