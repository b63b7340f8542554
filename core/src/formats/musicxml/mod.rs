//! MusicXML scores, as songs: a track for each singer, with the repeats played out.

mod bars;
mod dynamics;
mod part;
mod verses;
mod voices;
mod xml;

use std::collections::HashMap;

use super::midi::{DRUMS, Event, LyricEvent, MAX_BYTES, Song, Tempo};
use super::{Error, text};
use crate::grid::MAX_DURATION_S;
use bars::{Bar, Visit};
use dynamics::Velocities;
use part::Part;
use verses::Worded;
use voices::Voice;
use xml::Element;

const MAX_PARTS: usize = 128;
const MAX_VERSES: usize = 32;
/// Of notes and syllables in all parts and verses, with the repeats played out.
const MAX_EVENTS: usize = 1_000_000;
const MAX_SYLLABLE_LETTERS: usize = 200;
const ARCHIVE: &[u8] = b"PK\x03\x04";

/// Whether a file starts as a score does.
pub fn is_score(bytes: &[u8]) -> bool {
    let start = text::decode(&bytes[..bytes.len().min(256)]);
    bytes.starts_with(ARCHIVE)
        || ["<?xml", "<!DOCTYPE", "<!--", "<score-"]
            .iter()
            .any(|it| start.trim_start().starts_with(it))
}

/// Reads a `.musicxml`, `.xml` or `.mxl` file, by parts or by bars.
pub fn read(bytes: &[u8]) -> Result<Song, Error> {
    if bytes.len() > MAX_BYTES {
        return Err(Error::new("the file is past the size limit of 64 MiB"));
    }
    let root = if bytes.starts_with(ARCHIVE) {
        xml::read(&xml::unpack(bytes)?)?
    } else {
        xml::read(bytes)?
    };
    let measures = measures_by_part(&root)?;
    let mut bars = vec![Bar::default(); measures.iter().map(|it| it.1.len()).max().unwrap_or(0)];
    let (mut parts, nameless) = (Vec::new(), Element::default());
    for (id, measures) in &measures {
        let mut part = Part::default();
        measures.iter().enumerate().for_each(|(at, it)| part.read_bar(it, &mut bars[at..]));
        let mut listed = root.all("part-list").flat_map(|it| it.all("score-part"));
        let description = listed.find(|it| it.attribute("id") == *id).unwrap_or(&nameless);
        let name = Vec::from_iter(description.text_of("part-name").split_whitespace()).join(" ");
        parts.push((voices::is_sung(&part, description), name.replace(char::is_control, ""), part));
    }
    let visits = bars::unfold(&bars)?;
    let mut player = Player::new(&bars, &visits, &root);
    if player.song.duration_s > MAX_DURATION_S {
        let duration_s = player.song.duration_s;
        return Err(Error::new(format!(
            "a duration of {duration_s:.0} s is past the limit of {MAX_DURATION_S} s"
        )));
    }
    for (is_sung, name, part) in &parts {
        let velocities = Velocities::of(part, &visits);
        for voice in voices::of_part(part, name, *is_sung) {
            player.play(&voice, &part.lines, &velocities)?;
            player.song.singers.extend(is_sung.then_some(player.song.track_names.len()));
        }
    }
    let mut song = player.song;
    if song.events.is_empty() {
        return Err(Error::new("the score has no notes"));
    }
    // A note ends before the next one starts.
    song.events.sort_by(|a, b| {
        a.time_s.total_cmp(&b.time_s).then((a.message[0] >> 4).cmp(&(b.message[0] >> 4)))
    });
    song.lyrics.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
    Ok(song)
}

type Measures<'a> = Vec<(Option<&'a str>, Vec<&'a Element>)>;

fn measures_by_part(root: &Element) -> Result<Measures<'_>, Error> {
    if !matches!(&*root.name, "score-partwise" | "score-timewise") {
        return Err(Error::new("not a MusicXML score; export it as MusicXML"));
    }
    let by_parts = root.all("part").flat_map(|part| part.all("measure").map(move |it| (part, it)));
    let by_bars = root.all("measure").flat_map(|it| it.all("part")).map(|it| (it, it));
    let mut parts = Measures::new();
    for (id, measure) in by_parts.chain(by_bars).map(|(part, it)| (part.attribute("id"), it)) {
        match parts.iter().position(|it| it.0 == id) {
            Some(at) => parts[at].1.push(measure),
            None if parts.len() < MAX_PARTS => parts.push((id, vec![measure])),
            None => return Err(Error::new(format!("it is past the limit of {MAX_PARTS} parts"))),
        }
    }
    Ok(parts)
}

/// Adds voices to a song.
struct Player<'a> {
    song: Song,
    visits: &'a [Visit],
    /// Where each of the song's tempos starts.
    tempo_beats: Vec<f64>,
    /// The score's marks of language, each for one line of words or for all.
    languages: Vec<(Option<&'a str>, &'a str)>,
}

impl<'a> Player<'a> {
    fn new(bars: &[Bar], visits: &'a [Visit], root: &'a Element) -> Self {
        let marks = root.all("defaults").flat_map(|it| it.all("lyric-language")).take(MAX_VERSES);
        let languages = marks.filter_map(|it| {
            Some((it.attribute("number").or(it.attribute("name")), it.attribute("xml:lang")?))
        });
        let mut player = Self {
            song: Song::empty(),
            visits,
            tempo_beats: vec![0.0],
            languages: languages.collect(),
        };
        // After a jump, the tempo is the one that is written before that bar.
        let mut written_bpm = player.song.tempos[0].bpm;
        let mut tempos_of = |bar: &Bar| {
            let mut tempos = Vec::from_iter(
                [(0.0, written_bpm)].iter().chain(&bar.tempos_bpm).take(32).copied(),
            );
            tempos.sort_by(|a, b| a.0.total_cmp(&b.0));
            written_bpm = tempos[tempos.len() - 1].1;
            tempos
        };
        let tempos = Vec::from_iter(bars.iter().map(&mut tempos_of));
        for visit in visits {
            for &(beats, bpm) in &tempos[visit.bar] {
                player.set_tempo(visit.start_beats + beats, bpm);
            }
        }
        let end_beats = visits.last().map_or(0.0, |last| last.start_beats + bars[last.bar].beats());
        player.song.duration_s = player.time_s(end_beats);
        player
    }

    fn set_tempo(&mut self, beats: f64, bpm: f64) {
        let (time_s, tempos) = (self.time_s(beats), &mut self.song.tempos);
        match tempos.last_mut() {
            Some(last) if last.bpm == bpm || last.time_s >= time_s => last.bpm = bpm,
            _ => {
                tempos.push(Tempo { time_s, bpm });
                self.tempo_beats.push(beats);
            }
        }
    }

    /// To the microsecond, so that the end of a triplet meets the next note.
    fn time_s(&self, beats: f64) -> f64 {
        let at = self.tempo_beats.partition_point(|&it| it <= beats).max(1) - 1;
        let Tempo { time_s, bpm } = self.song.tempos[at];
        ((time_s + (beats - self.tempo_beats[at]) * 60.0 / bpm) * 1e6).round() / 1e6
    }

    fn check_room(&self) -> Result<(), Error> {
        let is_full = self.song.events.len() / 2 + self.song.lyrics.len() > MAX_EVENTS;
        let cause = || {
            format!(
                "with its repeats and verses it is past the limit of {MAX_EVENTS} notes and syllables"
            )
        };
        if is_full { Err(Error::new(cause())) } else { Ok(()) }
    }

    fn play(
        &mut self,
        voice: &Voice,
        lines: &[String],
        velocities: &Velocities,
    ) -> Result<(), Error> {
        self.song.track_names.push(voice.name.clone());
        let track = self.song.track_names.len();
        let channel = ((track - 1) % 15) as u8;
        let channel = channel + u8::from(channel >= DRUMS);
        // By key, the index of the end of a note that is tied to the next.
        let (mut tied, mut worded) = (HashMap::<u8, usize>::new(), Vec::<Worded>::new());
        for visit in self.visits {
            self.check_room()?;
            for note in voice.notes.get(visit.bar).into_iter().flatten() {
                let beats = visit.start_beats + note.start_beats;
                let [start_s, end_s] =
                    [beats, beats + note.beats].map(|it| self.time_s(it).min(self.song.duration_s));
                let events = &mut self.song.events;
                let goes_on = |&end: &usize| {
                    (events[end].time_s - start_s).abs() < 1e-3 && note.syllables.is_empty()
                };
                let end = tied.remove(&note.key).filter(goes_on).unwrap_or_else(|| {
                    let message = [0x90 | channel, note.key, velocities.at(beats)];
                    events.push(Event { time_s: start_s, message, track });
                    events.push(Event {
                        time_s: end_s,
                        message: [0x80 | channel, note.key, 0],
                        track,
                    });
                    events.len() - 1
                });
                events[end].time_s = end_s;
                tied.extend(note.is_tied_on.then_some((note.key, end)));
                if !note.syllables.is_empty()
                    && worded.last().is_none_or(|last| last.time_s < start_s)
                {
                    let Visit { pass, is_ending, .. } = *visit;
                    worded.push(Worded {
                        time_s: start_s,
                        pass,
                        is_ending,
                        syllables: &note.syllables,
                    });
                }
            }
        }
        let verses = verses::verses_of(lines);
        for verse in verses.iter().max().map_or(0..0, |last| 0..last + 1) {
            for (time_s, syllable) in verses::choose(&worded, &verses, verse) {
                let is_its = |mark: &&(Option<&str>, &str)| {
                    mark.0.is_none_or(|it| it == lines[syllable.line])
                };
                let marked = syllable.language.as_deref().or(self
                    .languages
                    .iter()
                    .find(is_its)
                    .map(|it| it.1));
                self.song.lyrics.push(LyricEvent {
                    time_s,
                    text: syllable.text.chars().take(MAX_SYLLABLE_LETTERS).collect(),
                    // Programs write "en" whatever the words are.
                    language: marked
                        .filter(|it| !it.starts_with("en"))
                        .map(|it| it.chars().take(16).collect()),
                    track,
                    channel: None,
                    verse: Some(verse),
                });
            }
            self.check_room()?;
        }
        Ok(())
    }
}
