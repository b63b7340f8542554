//! Reads a MIDI file into messages timed in seconds.

use midly::live::LiveEvent;
use midly::{EventIter, Fps, MetaMessage, Timing, TrackEventKind};

use super::words::{self, LyricEvent, RawText};
use crate::formats::error::CUT_OFF;
use crate::formats::{Error, text};
use crate::grid::MAX_DURATION_S;

/// The largest file that is read.
pub const MAX_BYTES: usize = 64 << 20;
const HEADER_BYTES: usize = 6;
const DEFAULT_BPM: f64 = 120.0;

/// All tracks of a MIDI file or parts of a score, merged.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Song {
    /// In rising time. Those at one time keep the order of the file.
    pub events: Vec<Event>,
    /// In rising time. The first is at 0 s.
    pub tempos: Vec<Tempo>,
    /// When the longest track ends, in seconds.
    pub duration_s: f64,
    /// The words of all tracks, in rising time.
    pub lyrics: Vec<LyricEvent>,
    /// The name of each track, which may be empty.
    pub track_names: Vec<String>,
    /// The slips in the file that were put right.
    pub warnings: Vec<String>,
    /// The numbers of the tracks that a score gives to singers.
    pub singers: Vec<usize>,
}

impl Song {
    pub(crate) fn empty() -> Self {
        Self {
            events: Vec::new(),
            tempos: vec![Tempo { time_s: 0.0, bpm: DEFAULT_BPM }],
            duration_s: 0.0,
            lyrics: Vec::new(),
            track_names: Vec::new(),
            warnings: Vec::new(),
            singers: Vec::new(),
        }
    }
}

/// One channel message.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    /// Seconds from the start.
    pub time_s: f64,
    /// The status byte and two data bytes. A message with one data byte ends in 0.
    pub message: [u8; 3],
    /// The number of its track, from 1.
    pub track: usize,
}

/// A tempo that holds until the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    /// Seconds from the start.
    pub time_s: f64,
    /// Quarter notes a minute.
    pub bpm: f64,
}

enum Item<'a> {
    Message([u8; 3], usize),
    TrackName(usize, &'a [u8]),
    Tempo { bpm: f64 },
    Text(RawText<'a>),
    End,
}

/// A part of the file. `midly` would hide that one is cut off, and where.
struct Chunk<'a> {
    name: [u8; 4],
    /// The offset of the body in the file.
    start: usize,
    body: &'a [u8],
    is_cut_off: bool,
}

/// Whether a file starts as a MIDI file does.
pub fn is_midi(bytes: &[u8]) -> bool {
    bytes.get(header_offset(bytes)..).is_some_and(|header| header.starts_with(b"MThd"))
}

/// An RMID file has the MIDI file in a wrapper.
fn header_offset(bytes: &[u8]) -> usize {
    if bytes.starts_with(b"RIFF") && bytes.get(8..16) == Some(b"RMIDdata") { 20 } else { 0 }
}

/// Reads a file of type 0 or 1, timed in beats or in SMPTE frames.
pub fn read(bytes: &[u8]) -> Result<Song, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::new("the file is past the size limit of 64 MiB"));
    }
    let start = header_offset(bytes);
    let (timing, stated_tracks) = read_header(bytes.get(start..).unwrap_or_default())
        .map_err(|cause| Error::at("header", cause))?;
    let (mut items, mut warnings) = (Vec::new(), Vec::new());
    let (mut tracks, mut clipped) = (0, 0);
    let header = chunk(bytes, start).ok_or_else(|| Error::at("header", CUT_OFF))?;
    let mut offset = header.start + header.body.len().min(HEADER_BYTES);
    let mut expected = header.start + header.body.len();
    while let Some(track) = next_track(bytes, offset, &mut expected) {
        tracks += 1;
        if track.start - 8 != expected && warnings.is_empty() {
            warnings.push(format!(
                "track {tracks} does not start where the file says; it was found at byte {}",
                track.start - 8
            ));
        }
        offset =
            read_track((&track, tracks), &mut items, &mut clipped).map_err(|(offset, cause)| {
                Error::at(format!("track {tracks}, byte {offset}"), cause)
            })?;
        expected = track.start + track.body.len();
    }
    if tracks < stated_tracks {
        let rest = &bytes[offset..];
        let has_messages = items.iter().any(|item| matches!(item.1, Item::Message(..)));
        if !has_messages || !rest.is_empty() && b"MTrk".starts_with(&rest[..rest.len().min(4)]) {
            return Err(Error::at(format!("track {}", tracks + 1), CUT_OFF));
        }
    }
    if tracks != stated_tracks {
        let doubt = if tracks < stated_tracks { "; it may be cut off" } else { "" };
        warnings.push(format!(
            "the header counts {stated_tracks} tracks, but the file has {tracks}{doubt}"
        ));
    }
    if clipped > 0 {
        warnings.push(format!("data above 127 was taken as 127, in {clipped} of the messages"));
    }
    items.sort_by_key(|item| item.0);
    let song = Song { warnings, ..in_seconds(&items, timing, tracks) };
    if song.duration_s > MAX_DURATION_S {
        let cause = format!(
            "a duration of {:.0} s is past the limit of {MAX_DURATION_S} s",
            song.duration_s
        );
        return Err(Error::new(cause));
    }
    Ok(song)
}

fn chunk(file: &[u8], offset: usize) -> Option<Chunk<'_>> {
    let (&name, rest) = file.get(offset..)?.split_first_chunk()?;
    let (&len, rest) = rest.split_first_chunk()?;
    let whole = rest.get(..u32::from_be_bytes(len) as usize);
    Some(Chunk {
        name,
        start: offset + 8,
        body: whole.unwrap_or(rest),
        is_cut_off: whole.is_none(),
    })
}

/// The first track from `offset` on. `expected` is where it should be, and moves past other chunks.
fn next_track<'a>(file: &'a [u8], offset: usize, expected: &mut usize) -> Option<Chunk<'a>> {
    let found = offset + file[offset..].windows(4).position(|name| name == b"MTrk")?;
    while let Some(other) = chunk(file, *expected).filter(|_| *expected < found)
        && other.name.iter().all(u8::is_ascii_alphanumeric)
        && !other.is_cut_off
    {
        *expected = other.start + other.body.len();
    }
    chunk(file, found)
}

/// A channel message that `midly` refuses: its ticks, its bytes held to 127, and what follows it.
fn clip_message(mut bytes: &[u8], running_status: Option<u8>) -> Option<(u64, [u8; 3], &[u8])> {
    let delta = bytes.split_off(..=bytes.iter().take(4).position(|&byte| byte < 0x80)?)?;
    let ticks = delta.iter().fold(0, |ticks, byte| ticks << 7 | u64::from(byte & 0x7f));
    let status = if *bytes.first()? < 0x80 { running_status? } else { *bytes.split_off_first()? };
    let len = match status {
        0xc0..0xe0 => 1,
        0x80..0xf0 => 2,
        _ => return None,
    };
    let data = bytes.split_off(..len)?;
    Some((ticks, [status, data[0].min(127), data.get(1).map_or(0, |&byte| byte.min(127))], bytes))
}

/// The timing and the number of tracks.
fn read_header(file: &[u8]) -> Result<(Timing, usize), &'static str> {
    if !file.starts_with(b"MThd") {
        return Err(
            "not a MIDI file or a MusicXML score: it does not start with \"MThd\" or \"<?xml\"",
        );
    }
    let fields = file.get(8..).and_then(<[u8]>::first_chunk).ok_or(CUT_OFF)?;
    let &[_, format, tracks_high, tracks_low, high, low] = fields;
    let timing = if high < 0x80 {
        Timing::Metrical(u16::from_be_bytes([high, low]).into())
    } else {
        let fps = Fps::from_int(high.wrapping_neg()).ok_or("this is no SMPTE frame rate")?;
        Timing::Timecode(fps, low)
    };
    match format {
        2 => Err("type 2 holds separate patterns; save it as type 0 or 1"),
        3.. => Err("the type is neither 0 nor 1"),
        _ if tick_s(timing, DEFAULT_BPM).is_infinite() => {
            Err("0 ticks to a beat or a frame is impossible")
        }
        _ => Ok((timing, u16::from_be_bytes([tracks_high, tracks_low]).into())),
    }
}

/// `midly` stops without a word at a fault, so this watches what it leaves unread. Returns where the
/// track ends, and counts the messages that were `clipped`.
fn read_track<'a>(
    (chunk, number): (&Chunk<'a>, usize),
    items: &mut Vec<(u64, Item<'a>)>,
    clipped: &mut usize,
) -> Result<usize, (usize, &'static str)> {
    let (end, is_cut_off) = (chunk.start + chunk.body.len(), chunk.is_cut_off);
    let mut track = EventIter::new(chunk.body);
    let mut tick = 0;
    while !track.unread().is_empty() {
        let (offset, status) = (end - track.unread().len(), track.running_status());
        let unread = track.unread();
        let Some(Ok(event)) = track.next() else {
            let fault = (offset, if is_cut_off { CUT_OFF } else { "this is no valid event" });
            let (ticks, message, rest) = clip_message(unread, status).ok_or(fault)?;
            tick += ticks;
            *clipped += 1;
            items.push((tick, Item::Message(message, number)));
            track = EventIter::new(rest);
            *track.running_status_mut() = Some(message[0]);
            continue;
        };
        tick += u64::from(event.delta.as_int());
        match event.kind {
            TrackEventKind::Midi { channel, message } => {
                let mut bytes = [0; 3];
                let event = LiveEvent::Midi { channel, message };
                event.write_std(&mut bytes[..]).map_err(|_| (offset, "this is no valid event"))?;
                items.push((tick, Item::Message(bytes, number)));
                continue;
            }
            TrackEventKind::Meta(MetaMessage::Tempo(beat_us)) => match beat_us.as_int() {
                0 => return Err((offset, "a tempo with beats of no length is impossible")),
                beat_us => items.push((tick, Item::Tempo { bpm: 60e6 / f64::from(beat_us) })),
            },
            TrackEventKind::Meta(meta @ (MetaMessage::Lyric(bytes) | MetaMessage::Text(bytes))) => {
                let is_lyric = matches!(meta, MetaMessage::Lyric(_));
                items.push((tick, Item::Text(RawText { is_lyric, track: number, bytes })));
            }
            TrackEventKind::Meta(MetaMessage::TrackName(name)) => {
                items.push((0, Item::TrackName(number, name)));
            }
            TrackEventKind::Meta(MetaMessage::EndOfTrack) => {
                items.push((tick, Item::End));
                return Ok(end - track.unread().len());
            }
            _ => {}
        }
        // The standard ends running status here, but many programs write on as if it did not.
        *track.running_status_mut() = status;
    }
    if is_cut_off { Err((end, CUT_OFF)) } else { Ok(end) }
}

fn tick_s(timing: Timing, bpm: f64) -> f64 {
    match timing {
        Timing::Metrical(ticks) => 60.0 / bpm / f64::from(ticks.as_int()),
        Timing::Timecode(Fps::Fps29, ticks) => 1.001 / 30.0 / f64::from(ticks),
        Timing::Timecode(fps, ticks) => 1.0 / f64::from(fps.as_int()) / f64::from(ticks),
    }
}

fn in_seconds(items: &[(u64, Item)], timing: Timing, tracks: usize) -> Song {
    let mut song =
        Song { tempos: Vec::new(), track_names: vec![String::new(); tracks], ..Song::empty() };
    let mut texts = Vec::new();
    let (mut tempo, mut tempo_tick) = (Tempo { time_s: 0.0, bpm: DEFAULT_BPM }, 0);
    for (tick, item) in items {
        let time_s = tempo.time_s + (tick - tempo_tick) as f64 * tick_s(timing, tempo.bpm);
        if !matches!(item, Item::Text(_)) {
            song.duration_s = time_s;
        }
        match *item {
            Item::Message(message, track) => song.events.push(Event { time_s, message, track }),
            Item::TrackName(track, name) => {
                let name = text::decode(name).replace(char::is_control, "");
                song.track_names[track - 1] = name.trim().into();
            }
            Item::Tempo { bpm } => {
                song.tempos.extend((*tick > tempo_tick).then_some(tempo));
                tempo = Tempo { time_s, bpm };
                tempo_tick = *tick;
            }
            Item::Text(ref text) => texts.push((time_s, text)),
            Item::End => {}
        }
    }
    song.tempos.push(tempo);
    song.lyrics = words::choose(&texts);
    song
}
