//! Which notes of a song sing which of its words.

use std::collections::BTreeMap;

use super::{MAX_VERSES, NEAR_S, events, language_of, text_in};
use crate::formats::midi::{DRUMS, LyricEvent, Part, Song};
use crate::lyrics::Language;

const CHANNELS: u8 = 16;
/// Further parts, and further tracks of words, are not looked at.
const MAX_PARTS: usize = 256;
/// Enough to tell the language by.
const LANGUAGE_PARTS: usize = 6;
/// The share of its words that must have a note for a part to sing them: those of its own track, and
/// those of a track below it, where LilyPond puts them.
const LEAST_COVER: [f64; 2] = [0.8, 0.95];
/// In a score, a singer with fewer than this share of another's syllables reads that one's words,
/// if it has notes for this share of them.
const FEW_WORDS: f64 = 0.34;
const SHARED_RHYTHM: f64 = 0.6;
/// Syllables that are closer than this are one stretch of a singer's own words.
const OWN_STRETCH_S: f64 = 2.5;

struct Voice {
    part: Part,
    starts_s: Vec<f64>,
    verses: Vec<Vec<LyricEvent>>,
}

fn times_s(events: &[LyricEvent]) -> Vec<f64> {
    let written = events.iter().filter(|it| it.has_syllable());
    let mut times_s = Vec::from_iter(written.map(|it| it.time_s));
    times_s.dedup();
    times_s
}

/// Enough syllables to tell verses apart.
fn start_of(events: &[LyricEvent]) -> impl Iterator<Item = &str> {
    events.iter().take(8).map(|it| it.text.as_str())
}

impl Voice {
    /// The share of the syllables that have a note.
    fn cover(&self, words_s: &[f64]) -> f64 {
        let has_note = |&&time_s: &&f64| {
            let next = self.starts_s.partition_point(|&start_s| start_s < time_s - NEAR_S);
            self.starts_s.get(next).is_some_and(|&start_s| start_s <= time_s + NEAR_S)
        };
        words_s.iter().filter(has_note).count() as f64 / words_s.len().max(1) as f64
    }

    /// Dice's coefficient, so that a busy accompaniment does not win by having a note everywhere.
    fn fit(&self, words_s: &[f64]) -> f64 {
        let [words, notes] = [words_s.len(), self.starts_s.len()].map(|it| it as f64);
        let fit = 2.0 * self.cover(words_s) * words / (words + notes);
        if self.part.channel == DRUMS { fit / 2.0 } else { fit }
    }

    /// Where a verse has not begun or is over, as in a refrain, the others' words are sung.
    fn words(&self, verse: usize) -> Vec<LyricEvent> {
        let mut words = self.verses.get(verse).or(self.verses.first()).cloned().unwrap_or_default();
        if words.first().is_some_and(|it| it.verse.is_some()) {
            return words;
        }
        for other in &self.verses {
            let own_s = times_s(&words);
            let is_outside = |it: &&LyricEvent| {
                own_s.first().is_none_or(|&first_s| it.time_s < first_s)
                    || own_s.last().is_some_and(|&last_s| it.time_s > last_s)
            };
            words.extend(other.iter().filter(is_outside).cloned());
            words.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        }
        words
    }
}

/// The first of those with the highest score.
fn best<T>(items: impl DoubleEndedIterator<Item = T>, score: impl Fn(&T) -> f64) -> Option<T> {
    items.rev().map(|it| (score(&it), it)).max_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
}

/// The parts of a song, each with the verses that it sings.
pub struct SongParts {
    voices: Vec<Voice>,
    /// What the words are sung in, whatever the file says.
    pub language: Option<Language>,
}

/// A score says whose each word is. Singers with few or none, as in a hymn, read another staff's.
fn give_written_words(voices: &mut [Voice], song: &Song) {
    for event in &song.lyrics {
        let voice = voices.iter_mut().find(|it| it.part.track == event.track);
        if let Some((voice, verse)) = voice.zip(event.verse) {
            voice.verses.resize(voice.verses.len().max(verse + 1), Vec::new());
            voice.verses[verse].push(event.clone());
        }
    }
    voices.iter_mut().flat_map(|it| &mut it.verses).for_each(|it| events::remove_remarks(it));
    let own_s = Vec::from_iter(
        voices.iter().map(|it| it.verses.first().map_or(Vec::new(), |it| times_s(it))),
    );
    for at in (0..voices.len()).filter(|_| !song.lyrics.is_empty()) {
        let voice = &voices[at];
        if !song.singers.contains(&voice.part.track) {
            continue;
        }
        let leads = (0..voices.len()).filter(|&lead| {
            (own_s[at].len() as f64) < FEW_WORDS * own_s[lead].len() as f64
                && voice.cover(&own_s[lead]) >= SHARED_RHYTHM
        });
        let Some(lead) = best(leads, |&lead| voice.fit(&own_s[lead])) else { continue };
        let verses = voices[lead].verses.iter().enumerate().map(|(verse, shared)| {
            let mut words =
                voice.verses.get(verse).or(voice.verses.last()).cloned().unwrap_or_default();
            let written_s = times_s(&words);
            let is_free = |it: &&LyricEvent| {
                let next = written_s.partition_point(|&time_s| time_s < it.time_s);
                let (before, after) =
                    (next.checked_sub(1).map(|it| written_s[it]), written_s.get(next));
                after != Some(&it.time_s)
                    && before.zip(after).is_none_or(|(a, b)| b - a > OWN_STRETCH_S)
            };
            words.extend(shared.iter().filter(is_free).cloned());
            words.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
            words
        });
        voices[at].verses = verses.collect();
    }
}

impl SongParts {
    /// Give it the whole song, before any notes are left out.
    pub fn of(song: &Song) -> Self {
        let voice = |(part, starts_s)| Voice { part, starts_s, verses: Vec::new() };
        let mut voices = Vec::from_iter(song.parts().into_iter().take(MAX_PARTS).map(voice));
        if !song.singers.is_empty() {
            give_written_words(&mut voices, song);
            return Self { voices, language: None };
        }
        let mut tracks = BTreeMap::<usize, Vec<LyricEvent>>::new();
        song.lyrics.iter().for_each(|it| tracks.entry(it.track).or_default().push(it.clone()));
        tracks.values_mut().for_each(|it| events::remove_remarks(it));
        let most = tracks.values().map(|it| times_s(it).len()).max().unwrap_or(0);
        for (track, words) in tracks.into_iter().take(MAX_PARTS) {
            let words_s = times_s(&words);
            let fittest = |track: Option<usize>| {
                let is_in = |&at: &usize| track.is_none_or(|it| voices[at].part.track == it);
                best((0..voices.len()).filter(is_in), |&at| voices[at].fit(&words_s))
            };
            let Some(any) = fittest(None) else { break };
            let above = voices.iter().map(|it| it.part.track).rfind(|&it| it <= track);
            let is_own = above == Some(track);
            let home = fittest(above).filter(|&at| {
                voices[at].cover(&words_s) >= LEAST_COVER[usize::from(!is_own)]
                    && (is_own || voices[at].fit(&words_s) >= 0.75 * voices[any].fit(&words_s))
            });
            // A track with next to no words has a title or a remark.
            let is_remark =
                8 * words_s.len() < most && !(is_own && home.is_some() && words_s.len() > 2);
            let mut at = home.unwrap_or(any);
            // LilyPond puts words that start after a rest below all staves, in the order of theirs.
            let last_staff = voices[voices.len() - 1].part.track;
            if track > last_staff {
                let least = voices[at].fit(&words_s);
                let is_meant = |voice: &Voice| {
                    let is_other = |verse: &Vec<LyricEvent>| {
                        verse[0].track > last_staff && !start_of(verse).eq(start_of(&words))
                    };
                    voice.verses.iter().all(is_other) && voice.fit(&words_s) >= least
                };
                at = voices.iter().position(is_meant).unwrap_or(at);
            }
            let voice = &mut voices[at];
            if !is_remark && !words_s.is_empty() && voice.verses.len() < MAX_VERSES {
                voice.verses.extend(events::into_verses(words, &voice.starts_s));
            }
        }
        Self { voices, language: None }
    }

    /// The track of each part, in order.
    pub fn tracks(&self) -> impl Iterator<Item = usize> {
        self.voices.iter().map(|it| it.part.track)
    }

    /// How many verses the part with the most has; 0 if none has words.
    pub fn verses(&self) -> usize {
        self.voices.iter().map(|voice| voice.verses.len()).max().unwrap_or(0)
    }

    /// The text of a verse, counted from 0, for [`Lyrics`](crate::lyrics::Lyrics).
    ///
    /// It removes the parts without words from `song`, unless it `keeps_all`: they then sing the
    /// words that fit them best. Parts that share a channel are moved to free ones.
    pub fn arrange(&self, song: &mut Song, verse: usize, keeps_all: bool) -> String {
        let has_words = |voice: &&Voice| !voice.verses.is_empty();
        let leads = Vec::from_iter(self.voices.iter().filter(has_words).map(|lead| {
            let words = lead.words(verse);
            (lead, times_s(&words), words)
        }));
        let singers = song.singers.clone();
        let unmarked = language_of(leads.iter().take(LANGUAGE_PARTS).map(|lead| &lead.2));
        let doubles = |voice: &Voice| {
            singers.contains(&voice.part.track)
                || singers.is_empty()
                    && matches!(&leads[..], [(lead, words_s, _)]
                if voice.part.channel != lead.part.channel && voice.fit(words_s) >= 0.95 * lead.fit(words_s))
        };
        let (present, keeps_all) =
            (song.parts(), keeps_all || song.is_mpe() || leads.is_empty() && singers.is_empty());
        let sung = Vec::from_iter(self.voices.iter().filter(|voice| {
            present.contains_key(&voice.part) && (keeps_all || has_words(voice) || doubles(voice))
        }));
        if !keeps_all {
            song.keep_parts(|part| sung.iter().any(|voice| voice.part == part));
        }
        let words_of = |voice: &Voice| {
            let own = leads.iter().find(|lead| lead.0.part == voice.part);
            let Some(lead) = own.or(best(leads.iter(), |lead| voice.fit(&lead.1))) else {
                return Vec::new();
            };
            if own.is_some() || !singers.contains(&voice.part.track) {
                return lead.2.clone();
            }
            // No words fit this singer's notes.
            let ah = |it: &LyricEvent| LyricEvent {
                time_s: voice.starts_s[0],
                text: "ah ".into(),
                language: None,
                ..*it
            };
            lead.2.first().map(ah).into_iter().collect()
        };
        if leads.len() < if singers.is_empty() { 2 } else { 1 } || sung.len() < 2 {
            song.lyrics = sung.first().map(|voice| words_of(voice)).unwrap_or_default();
            return text_in(song, self.language, unmarked);
        }

        let is_used = |channel: u8, by: &[&Voice]| by.iter().any(|it| it.part.channel == channel);
        let mut free = (0..CHANNELS).filter(|&it| it != DRUMS && !is_used(it, &sung));
        let (mut text, mut lyrics) = (String::new(), Vec::new());
        for (index, voice) in sung.iter().enumerate() {
            let own = voice.part.channel;
            // With no channel left, a part sings the words of the one whose channel it shares.
            let channel = if is_used(own, &sung[..index]) { free.next() } else { Some(own) };
            let Some(channel) = channel else { continue };
            song.move_part(voice.part, channel);
            let mut alone = song.clone();
            alone.keep_parts(|part| part == Part { channel, ..voice.part });
            alone.lyrics = words_of(voice);
            text += &format!(
                "[Channel {}]\n{}\n",
                channel + 1,
                text_in(&alone, self.language, unmarked)
            );
            lyrics.extend(
                alone.lyrics.into_iter().map(|it| LyricEvent { channel: Some(channel), ..it }),
            );
        }
        lyrics.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        song.lyrics = lyrics;
        text.trim_end().into()
    }
}
