//! Which of a song's tracks and MIDI channels `play` sings.

use anyhow::{Result, ensure};
use klattice_core::formats::midi::{self, Song};

use crate::job::Report;

/// Whether each is sung, from channel 1.
pub type Channels = [bool; 16];

const DRUMS: usize = midi::DRUMS as usize;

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

/// The tracks that have notes, as a message lists them.
pub fn list_tracks(song: &Song) -> String {
    let mut tracks = Vec::from_iter(song.parts().into_keys().map(|part| part.track));
    tracks.dedup();
    let named = |track: usize| match song.track_names[track - 1].as_str() {
        "" => track.to_string(),
        name => format!("{track} {name:?}"),
    };
    Vec::from_iter(tracks.into_iter().map(named)).join(", ")
}

/// Whether a track has this number or name.
pub fn is_named(song: &Song, track: usize, name: &str) -> bool {
    let name = name.trim().to_lowercase();
    name.parse() == Ok(track) || song.track_names[track - 1].to_lowercase() == name
}

/// Keeps the tracks with these numbers or names, or all if there are none.
pub fn choose_tracks(song: &mut Song, names: &[String]) -> Result<()> {
    let (mut kept, parts) = (Vec::new(), song.parts());
    for name in names.iter().map(|name| name.trim().to_lowercase()) {
        let is_meant = |&track: &usize| name == "all" || is_named(song, track, &name);
        let meant = Vec::from_iter((1..=song.track_names.len()).filter(is_meant));
        ensure!(
            song.is_mpe() && !meant.is_empty()
                || parts.keys().any(|part| meant.contains(&part.track)),
            "no track {name:?} has notes; those that have are {}",
            list_tracks(song)
        );
        kept.extend(meant);
    }
    if !names.is_empty() {
        song.keep_parts(|part| kept.contains(&part.track));
    }
    Ok(())
}

/// Keeps the `chosen` channels, or else all but the drums. In MPE there are no drums.
pub fn choose(
    report: &dyn Report,
    song: &mut Song,
    chosen: Option<Channels>,
    is_mpe: bool,
) -> Result<()> {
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
        report.note("the drums on channel 10 were left out; --channels all sings them too");
        song.keep_channels(std::array::from_fn(|channel| channel != DRUMS));
    }
    Ok(())
}
