//! Writes a MIDI file of one track.

use midly::{Format, Header, MetaMessage, Timing, TrackEvent, TrackEventKind};

pub(super) const TICKS_PER_BEAT: u16 = 960;

/// `events` are in order, each with its tick. The track lasts at least until `end_tick`.
pub(super) fn write_track(
    name: &str,
    events: Vec<(u32, TrackEventKind)>,
    end_tick: u32,
) -> Vec<u8> {
    let first = (0, TrackEventKind::Meta(MetaMessage::TrackName(name.as_bytes())));
    let last = (end_tick, TrackEventKind::Meta(MetaMessage::EndOfTrack));
    let track = [first].into_iter().chain(events).chain([last]).scan(0, |now, (tick, kind)| {
        let delta = tick.saturating_sub(*now);
        *now += delta;
        Some(TrackEvent { delta: delta.into(), kind })
    });
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into()));
    let mut bytes = Vec::new();
    midly::write_std(&header, [&Vec::from_iter(track)], &mut bytes).expect("a day is under 4 GiB");
    bytes
}
