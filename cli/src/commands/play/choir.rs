//! A practice track: each part of a song is sung by a singer of its own.

use anyhow::{Result, ensure};
use klattice_core::formats::midi::Song;

use super::channels::{is_named, list_tracks};

const MAX_SINGERS: usize = 32;
/// The presets, each with the middle key from which it is chosen.
const VOICES: [(&str, u8); 4] = [("Bass", 0), ("Tenor", 57), ("Alto", 63), ("Soprano", 69)];
/// The other parts together, beside a louder one: -10 dB.
const BACKING_GAIN: f32 = 0.32;
/// How far to the side the outer parts stand, from 0 to 1.
const WIDTH: f32 = 0.4;

pub struct Seat {
    /// With this part's notes alone.
    pub song: Song,
    pub name: String,
    /// The preset that suits its range.
    pub voice: &'static str,
    pub middle_key: u8,
    /// It needs more than one voice.
    pub has_chords: bool,
    /// On the left and on the right.
    pub gains: [f32; 2],
}

impl Seat {
    fn new(song: Song, track: usize) -> Self {
        let notes = song.notes();
        let mut keys = Vec::from_iter(notes.iter().map(|it| it.2));
        keys.sort_unstable();
        let middle_key = keys.get(keys.len() / 2).copied().unwrap_or(60);
        let name = Some(song.track_names[track - 1].clone()).filter(|it| !it.is_empty());
        let name = name.unwrap_or(track.to_string());
        let by_range = VOICES.iter().rposition(|it| middle_key >= it.1).unwrap_or(0);
        // Ranges overlap, so the part's name decides between neighbours.
        let by_name =
            VOICES.iter().position(|it| name.to_lowercase().starts_with(&it.0[..3].to_lowercase()));
        let voice = VOICES[by_name.filter(|it| it.abs_diff(by_range) == 1).unwrap_or(by_range)].0;
        let has_chords = notes.array_windows().any(|[a, b]| b.0.start < a.0.end - 0.1);
        Self { song, name, voice, middle_key, has_chords, gains: [1.0; 2] }
    }
}

/// The song's parts, from left to right. `louder` names a track, or else a voice.
pub fn seat(song: &Song, louder: Option<&str>) -> Result<Vec<Seat>> {
    let parts = Vec::from_iter(song.parts().into_keys());
    let count = parts.len();
    ensure!(
        count <= MAX_SINGERS,
        "{count} parts are past the limit of {MAX_SINGERS}; choose some with --tracks"
    );
    let mut seats = Vec::from_iter(parts.iter().map(|&part| {
        let mut alone = song.clone();
        alone.keep_parts(|it| it == part);
        Seat::new(alone, part.track)
    }));
    let mut is_louder = vec![false; count];
    if let Some(name) = louder {
        is_louder = parts.iter().map(|it| is_named(song, it.track, name)).collect();
        if !is_louder.contains(&true) {
            is_louder = seats.iter().map(|it| it.voice.eq_ignore_ascii_case(name.trim())).collect();
        }
        ensure!(
            is_louder.contains(&true),
            "no part {name:?} is sung; those that are: {}",
            list_tracks(song)
        );
    }
    let leads = is_louder.iter().filter(|&&it| it).count();
    for (at, (seat, is_louder)) in seats.iter_mut().zip(is_louder).enumerate() {
        let pan = if is_louder || count == 1 {
            0.0
        } else {
            WIDTH * (2.0 * at as f32 / (count - 1) as f32 - 1.0)
        };
        let gain = match is_louder {
            true => (leads as f32).sqrt().recip(),
            false => (if leads > 0 { BACKING_GAIN } else { 1.0 }) / ((count - leads) as f32).sqrt(),
        };
        seat.gains = [gain * (1.0 - pan).sqrt(), gain * (1.0 + pan).sqrt()];
    }
    Ok(seats)
}
