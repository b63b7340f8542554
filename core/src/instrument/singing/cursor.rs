//! Says which syllable each note sings, and finds the place again after a jump.

use std::sync::Arc;

use crate::instrument::notes::event::{Note, Transport};
use crate::lyrics::{CHORD_S, Lyrics, Mark, TimelineMap, ticks_of};

/// A move of the playhead by more than this is a loop or a seek.
const JUMP_S: f64 = 0.02;
/// How far hosts' clocks and files may disagree on a note's place, in ticks.
const ROUNDING: u32 = 8;
/// A remembered note that starts less than this after a played one is the same note, moved a little.
const NUDGE: u32 = 60;

/// A chord's turn to sing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Turn {
    /// The sample time of the chord's first note.
    pub time: u64,
    pub syllable: usize,
}

#[derive(Default)]
pub(crate) struct LyricCursor {
    pub places: Option<Arc<TimelineMap>>,
    /// How many syllables of the whole text have been sung.
    in_text: usize,
    /// The line that the last note was sung with, and how many notes in a row were.
    in_line: (usize, usize),
    last: Option<Turn>,
    /// The tick from which no note has been met, while the transport rolls.
    passed_from: Option<u32>,
    has_jumped: bool,
    /// The slot of the last chord's mark, and a bit for each of its keys that is down.
    open: Option<(usize, u128)>,
}

impl LyricCursor {
    /// Goes back to the first syllable.
    pub fn reset(&mut self) {
        *self = Self { places: self.places.take(), ..Self::default() };
    }

    pub fn follow_transport(&mut self, before: Transport, now: Transport) {
        let has_jumped = !before.playing || (now.position_s - before.position_s).abs() > JUMP_S;
        if now.playing && has_jumped {
            self.passed_from = Some(ticks_of(now.position_beats).saturating_sub(ROUNDING));
            self.has_jumped = true;
            self.last = None;
        }
        if !now.playing {
            self.passed_from = None;
            self.has_jumped = false;
        }
        if has_jumped || !now.playing {
            self.open = None;
        }
    }

    /// The syllable that the next note sings, unless the transport jumps first. `line` counts from 1.
    pub fn next(&self, lyrics: &Lyrics, line: usize) -> Option<usize> {
        let Some(index) = line.checked_sub(1) else {
            return self.in_text.checked_rem(lyrics.syllable_count());
        };
        let syllables = lyrics.lines().get(index).or(lyrics.lines().last())?;
        let sung = if self.in_line.0 == line { self.in_line.1 } else { 0 };
        Some(syllables.start + sung.checked_rem(syllables.len())?)
    }

    pub fn seek(&mut self, lyrics: &Lyrics, line: usize, syllable: usize) {
        self.has_jumped = false;
        match line
            .checked_sub(1)
            .and_then(|index| lyrics.lines().get(index).or(lyrics.lines().last()))
        {
            Some(syllables) if syllables.contains(&syllable) => {
                self.in_line = (line, syllable - syllables.start);
            }
            _ => self.in_text = syllable,
        }
    }

    /// A key goes down at sample time `now`, which is `position_beats` on the timeline.
    pub fn press(
        &mut self,
        (lyrics, line): (&Lyrics, usize),
        note: Note,
        (now, rate_hz): (u64, f64),
        position_beats: f64,
    ) -> Option<Turn> {
        if let Some(turn) = self.last.filter(|last| (now - last.time) as f64 <= CHORD_S * rate_hz) {
            self.open.iter_mut().for_each(|(_, keys)| *keys |= note.key_bit());
            return Some(turn);
        }
        let tick = ticks_of(position_beats);
        let is_chased = std::mem::take(&mut self.has_jumped) && self.find_place(tick, line);
        if let (Some(places), Some(from), false) = (&self.places, self.passed_from, is_chased) {
            self.open.inspect(|&(slot, _)| places.end(slot, tick));
            let mark = Mark { start: tick, length: 0, line: line as u16 };
            self.open =
                places.put(mark, from.min(tick)..tick + NUDGE).map(|slot| (slot, note.key_bit()));
            self.passed_from = Some(tick + 1);
        }
        self.last = self.next(lyrics, line).map(|syllable| Turn { time: now, syllable });
        // A picked line is an interjection: the whole text goes on afterwards from where it was.
        self.in_text += usize::from(line == 0);
        self.in_line = (line, if self.in_line.0 == line { self.in_line.1 + 1 } else { 1 });
        self.last
    }

    pub fn lift(&mut self, note: Note, position_beats: f64) {
        let Some((slot, keys)) = &mut self.open else { return };
        *keys &= if note.key.is_some() { !note.key_bit() } else { 0 };
        if *keys == 0 {
            self.places.iter().for_each(|places| places.end(*slot, ticks_of(position_beats)));
            self.open = None;
        }
    }

    /// Counts the notes before the playhead. Returns whether the note at `tick` is the last of those,
    /// which the host has started again in its middle.
    fn find_place(&mut self, tick: u32, line: usize) -> bool {
        let (Some(places), Some(from)) = (&self.places, self.passed_from) else { return false };
        let from = from.min(tick);
        let earlier = || places.marks().filter(|mark| mark.start < from);
        let is_of_line = |mark: &Mark| usize::from(mark.line) == line;
        let is_chased = tick <= from + 2 * ROUNDING
            && earlier().max().is_some_and(|last| {
                is_of_line(&last) && last.start + last.length > tick + ROUNDING
            })
            && !places.marks().any(|mark| (from..tick + ROUNDING).contains(&mark.start));
        let run_start =
            earlier().filter(|mark| !is_of_line(mark)).max().map_or(0, |mark| mark.start);
        let in_run = earlier().filter(|mark| is_of_line(mark) && mark.start > run_start).count();
        let in_text = earlier().filter(|mark| mark.line == 0).count();
        self.in_text = in_text.saturating_sub(usize::from(is_chased && line == 0));
        self.in_line = (line, in_run.saturating_sub(is_chased.into()));
        is_chased
    }
}
