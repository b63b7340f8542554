//! Plays a MIDI file in the stand-alone app, whose timeline it is meanwhile.

use std::sync::Arc;

use klattice_core::formats::midi::Song;
use klattice_core::instrument::Event;
use klattice_core::timeline::HostTime;

/// The transport rolls on for this long, so that the last note is heard to its end.
const TAIL_S: f64 = 1.0;

#[derive(Default)]
pub(crate) struct SongPlayer {
    pub song: Option<Arc<Song>>,
    /// While it plays: its time, and its next event.
    place: Option<(f64, usize)>,
    was_playing: bool,
}

impl SongPlayer {
    pub fn play(&mut self, is_on: bool) {
        self.place = is_on.then_some((0.0, 0));
    }

    pub fn is_playing(&self) -> bool {
        self.place.is_some()
    }

    /// Hands over the events of the next buffer with their sample times. Returns the time at its
    /// start, unless it stands still as before.
    pub fn advance(
        &mut self,
        samples: usize,
        rate_hz: f64,
        mut add: impl FnMut(i64, Event),
    ) -> Option<HostTime> {
        self.place
            .take_if(|place| self.song.as_ref().is_none_or(|it| place.0 > it.duration_s + TAIL_S));
        let was_playing = std::mem::replace(&mut self.was_playing, self.place.is_some());
        let (Some(song), Some((time_s, next))) = (&self.song, &mut self.place) else {
            return was_playing.then(HostTime::default);
        };
        let start_s = std::mem::replace(time_s, *time_s + samples as f64 / rate_hz);
        while let Some(event) = song.events.get(*next).filter(|event| event.time_s < *time_s) {
            let offset = ((event.time_s - start_s) * rate_hz) as i64;
            Event::from_midi(event.message).into_iter().for_each(|event| add(offset, event));
            *next += 1;
        }
        let tempos = &song.tempos[..song.tempos.partition_point(|tempo| tempo.time_s <= start_s)];
        Some(HostTime {
            playing: true,
            position_s: Some(start_s),
            position_beats: Some(song.beats_at(start_s)),
            tempo_bpm: tempos.last().map(|tempo| tempo.bpm),
            ..HostTime::default()
        })
    }
}
