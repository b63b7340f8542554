//! Says which syllable each note of a part sings.

use crate::instrument::notes::event::Note;
use crate::lyrics::{CHORD_S, Chords, Follower, Lyrics, Mark, Onset, ROUNDING, Sung, TimelineMap};

/// A chord's turn to sing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Turn {
    /// The sample time of the chord's first note, and its place.
    pub time: u64,
    pub note: Mark,
    pub syllable: usize,
    /// It goes on with the vowel of that syllable.
    pub is_hold: bool,
    pub is_passing: bool,
}

/// What a syllable is chosen from.
#[derive(Clone, Copy)]
pub(crate) struct Words<'a> {
    pub lyrics: &'a Lyrics,
    pub places: Option<&'a TimelineMap>,
    pub part: usize,
    /// The value of `Lyrics Line`, which counts from 1.
    pub line: usize,
}

/// One pass of the transport.
struct Pass {
    from: u32,
    follower: Follower,
    /// How many syllables had a place when it began, and the mark of the last note.
    had_marks: usize,
    open_mark: Option<usize>,
    /// No note has come yet.
    is_new: bool,
}

#[derive(Default)]
pub(crate) struct LyricCursor {
    pub chords: Chords<Note>,
    /// The next syllable of the whole text. `None` is its first.
    in_text: Option<usize>,
    /// The line that the last note was sung with, and how many notes in a row were.
    in_line: (usize, usize),
    last: Option<Turn>,
    pass: Option<Pass>,
}

impl Words<'_> {
    /// The syllables of the line that is picked, if this part has it.
    fn picked(&self) -> Option<std::ops::Range<usize>> {
        let line = self.line.min(self.lyrics.lines().len()).checked_sub(1)?;
        self.lyrics
            .lines_of(self.part)
            .any(|it| it == line)
            .then(|| self.lyrics.lines()[line].clone())
    }
}

impl LyricCursor {
    /// The transport starts or jumps to a tick, or with `None` it stops.
    pub fn start_pass(&mut self, words: Option<Words>, tick: Option<u32>) {
        self.chords.break_off();
        self.last = None;
        let marks = words.and_then(|words| Some(&words.places?.syllables[words.part]));
        self.pass = tick.map(|from| Pass {
            from,
            follower: Follower::starting_at(from),
            had_marks: marks.map_or(0, |marks| marks.len()),
            open_mark: None,
            is_new: true,
        });
        if let (Some(words), Some(marks), Some(tick)) = (words, marks, tick) {
            self.in_text = Follower::syllable_from(marks, tick, words.lyrics);
        }
    }

    /// The syllable that the next note sings, unless its place says otherwise.
    pub fn next(&self, words: Words) -> Option<usize> {
        let Some(syllables) = words.picked() else {
            let is_its = |&syllable: &usize| words.lyrics.has_syllable(words.part, syllable);
            return self.in_text.filter(is_its).or_else(|| words.lyrics.first_syllable(words.part));
        };
        Some(syllables.start + self.notes_in_a_row(words.line).checked_rem(syllables.len())?)
    }

    /// How many of the latest notes were sung with this value of `Lyrics Line`.
    fn notes_in_a_row(&self, line: usize) -> usize {
        if self.in_line.0 == line { self.in_line.1 } else { 0 }
    }

    /// Until the next jump, notes go on from this syllable wherever they are.
    pub fn seek(&mut self, words: Words, syllable: usize) {
        self.pass = None;
        match words.picked().filter(|syllables| syllables.contains(&syllable)) {
            Some(syllables) => self.in_line = (words.line, syllable - syllables.start),
            None => self.in_text = Some(syllable),
        }
    }

    /// A key goes down at sample time `now`. The turn may be that of earlier keys too.
    pub fn press(
        &mut self,
        words: Words,
        (note, mark): (Note, Mark),
        (now, rate_hz): (u64, f64),
    ) -> Option<Turn> {
        let places = words.places.filter(|_| self.pass.is_some() && words.picked().is_none());
        let has_syllable = places
            .is_some_and(|it| Follower::mark_under(&it.syllables[words.part], mark).is_some());
        let time_s = now as f64 / rate_hz;
        let onset = self.chords.press(note, [mark.channel, mark.key], time_s, has_syllable);
        let is_recent = |last: &Turn| (now - last.time) as f64 <= CHORD_S * rate_hz;
        self.last = match (onset, self.last) {
            (Onset::Joins, Some(last)) => Some(last),
            (Onset::Passes, Some(last)) if last.is_passing && is_recent(&last) => Some(last),
            (Onset::Passes, Some(last)) => {
                Some(Turn { time: now, note: mark, is_hold: true, is_passing: true, ..last })
            }
            (Onset::Syllable { since_s }, Some(last)) if since_s < time_s && last.is_passing => {
                self.choose(words, last.time, if has_syllable { mark } else { last.note })
            }
            _ => self.choose(words, now, mark),
        };
        self.last
    }

    /// A key comes up. Returns a turn if the notes that seemed to be passing have one after all.
    pub fn lift(&mut self, words: Words, (note, tick): (Note, u32), time_s: f64) -> Option<Turn> {
        let onset = self.chords.lift(|down| note.picks(&down), time_s);
        if let (Some(places), Some(index)) =
            (words.places, self.pass.as_ref().and_then(|it| it.open_mark))
        {
            let is_its = |mark: &Mark| {
                note.key.is_none_or(|key| key == mark.key) && tick > mark.start + ROUNDING
            };
            let marks = &places.syllables[words.part];
            if marks.get(index).is_some_and(|mark| mark.length == 0 && is_its(&mark)) {
                marks.change(index, |mark| Mark { length: tick - mark.start, ..mark });
            }
        }
        let passing = onset.and(self.last).filter(|last| last.is_passing)?;
        self.last = self.choose(words, passing.time, passing.note);
        self.last
    }

    /// Goes back to before a turn, since `Lyrics Line` has turned out to have changed by then.
    pub fn take_back(&mut self, words: Words, turn: Turn) {
        if words.picked().is_some() {
            return;
        }
        self.in_text = Some(turn.syllable);
        if let (Some(places), Some(pass)) = (words.places, &mut self.pass) {
            let marks = &places.syllables[words.part];
            marks.truncate(marks.count_before(turn.note.start).max(pass.had_marks));
            pass.follower = Follower::starting_at(turn.note.start);
        }
    }

    /// Gives a chord its syllable.
    pub fn choose(&mut self, words: Words, time: u64, note: Mark) -> Option<Turn> {
        let is_first = self.pass.as_mut().is_some_and(|pass| std::mem::take(&mut pass.is_new));
        let sung = if words.picked().is_some() {
            if is_first {
                self.find_place_in_line(words, note.start);
            }
            Sung::Syllable(self.next(words)?)
        } else {
            let sung =
                self.by_place(words, note).or_else(|| self.next(words).map(Sung::Syllable))?;
            let (Sung::Syllable(syllable) | Sung::Hold(syllable)) = sung;
            self.in_text = Some(words.lyrics.after(syllable));
            sung
        };
        self.in_line = (words.line, self.notes_in_a_row(words.line) + 1);
        let (Sung::Syllable(syllable) | Sung::Hold(syllable)) = sung;
        self.last = Some(Turn {
            time,
            note,
            syllable,
            is_hold: sung == Sung::Hold(syllable),
            is_passing: false,
        });
        self.last
    }

    /// What a note sings on the timeline. After the last place it gives the next syllable its own.
    fn by_place(&mut self, Words { lyrics, places, part, .. }: Words, note: Mark) -> Option<Sung> {
        let (places, pass) = (places?, self.pass.as_mut()?);
        let marks = &places.syllables[part];
        let under = Follower::mark_under(marks, note);
        let is_new = under.is_none();
        // In legato a note ends with the next. A pass may have stopped before its last note did.
        if let Some(open) = pass.open_mark {
            marks.change(open, |mark| match mark.length {
                0 => Mark { length: note.start.saturating_sub(mark.start), ..mark },
                _ => mark,
            });
        }
        pass.open_mark = under;
        // An unfinished line that this pass has gone by in silence came from keys that were tried.
        if let Some(first) = Follower::unfinished_line(marks, lyrics).filter(|_| is_new)
            && (pass.from..note.start).contains(&first.start)
            && pass.follower.line_start(marks) != Some(first.start)
        {
            marks.truncate(marks.count_before(first.start));
            pass.had_marks = pass.had_marks.min(marks.len());
        }
        let before = marks.count_before(note.start);
        if before < marks.len() && is_new {
            // A pass that began in mid-song has given the first words to later notes.
            let is_guess = !places.heard().contains(&note.start)
                && marks.len() < lyrics.syllables_in(part)
                && !marks.iter().skip(before).any(|mark| mark.is_pinned);
            let unfinished = Follower::unfinished_line(marks, lyrics);
            if is_guess || unfinished.is_some_and(|first| first.start < note.start) {
                marks.truncate(before);
                pass.had_marks = pass.had_marks.min(before);
            }
        }
        if is_new
            && before == marks.len()
            && places.copy_from_start(part, note) == Some(false)
            && let Some(last) = self.last
        {
            return Some(Sung::Hold(last.syllable));
        }
        if let Some(sung) = pass.follower.follow(marks, note, lyrics) {
            return Some(sung);
        }
        if before < marks.len() {
            return None;
        }
        let next = Follower::syllable_from(marks, u32::MAX, lyrics);
        let syllable = next.or_else(|| lyrics.first_syllable(part))?;
        pass.open_mark = pass.follower.place(marks, note, syllable, lyrics);
        pass.open_mark.map(|_| Sung::Syllable(syllable))
    }

    /// Counts the notes that have sung the picked line just before the playhead.
    fn find_place_in_line(&mut self, words: Words, tick: u32) {
        let (Some(places), Some(pass)) = (words.places, &self.pass) else { return };
        let from = pass.from.min(tick).saturating_sub(ROUNDING);
        let is_own =
            |mark: &Mark| mark.is_first && words.lyrics.part_of_channel(mark.channel) == words.part;
        let earlier = || places.notes.iter().filter(is_own).filter(|mark| mark.start < from);
        let is_of_line = |mark: &Mark| usize::from(mark.line) == words.line;
        // The host may have started the last of them again in its middle.
        let is_chased = tick <= from + 3 * ROUNDING
            && earlier()
                .max()
                .is_some_and(|last| is_of_line(&last) && last.end() > tick + 2 * ROUNDING);
        let run_start =
            earlier().filter(|mark| !is_of_line(mark)).max().map_or(0, |mark| mark.start);
        let in_run = earlier().filter(|mark| is_of_line(mark) && mark.start > run_start).count();
        self.in_line = (words.line, in_run.saturating_sub(is_chased.into()));
    }
}
