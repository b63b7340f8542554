//! The words of a song: its lyric events, or the text events of a `.kar` file.

use crate::formats::text::encoding_of;

/// Fewer text events than this are remarks, unless the file says that it is karaoke.
const FEWEST_SYLLABLES: usize = 8;

/// A syllable, a word or more, with the file's own spaces, hyphens and line breaks.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LyricEvent {
    /// Seconds from the start.
    pub time_s: f64,
    /// What the file has, decoded.
    pub text: String,
    /// The code of its language, if the file gives one.
    pub language: Option<String>,
    pub(crate) track: usize,
    /// From 0, if the file says which it is. Its track is then the one that sings it.
    pub(crate) verse: Option<usize>,
    /// The channel that sings it, where parts have their own words.
    pub(crate) channel: Option<u8>,
}

impl LyricEvent {
    /// Whether it is more than a space, a hold or a line break.
    pub(crate) fn has_syllable(&self) -> bool {
        self.text.contains(char::is_alphanumeric)
    }
}

/// A lyric or a text event, as the file has it.
pub(super) struct RawText<'a> {
    pub is_lyric: bool,
    pub track: usize,
    pub bytes: &'a [u8],
}

/// The lyric events, or else the text events of the track with the most.
pub(super) fn choose(texts: &[(f64, &RawText)]) -> Vec<LyricEvent> {
    let is_header = |text: &RawText| matches!(text.bytes.first(), Some(b'@' | b'%' | b'{'));
    let has_letters =
        |text: &RawText| text.bytes.iter().any(|it| it.is_ascii_alphanumeric() || *it > 127);
    let of_kind = |is_lyric: bool| {
        texts.iter().filter(move |(_, it)| it.is_lyric == is_lyric && !is_header(it))
    };
    let fullest = || {
        let words = of_kind(false).filter(|(_, it)| has_letters(it));
        let mut tracks: Vec<usize> = words.map(|(_, text)| text.track).collect();
        tracks.sort_unstable();
        let track = tracks.chunk_by(|a, b| a == b).rev().max_by_key(|run| run.len())?[0];
        Some(Vec::from_iter(of_kind(false).filter(|(_, text)| text.track == track)))
    };
    let is_karaoke = texts
        .iter()
        .any(|(_, it)| [b"@K", b"@T", b"@L"].iter().any(|tag| it.bytes.starts_with(*tag)));
    let as_karaoke = || {
        fullest().filter(|events| {
            let has_breaks =
                events.iter().any(|(_, it)| matches!(it.bytes.first(), Some(b'/' | b'\\')));
            is_karaoke || has_breaks && events.len() >= FEWEST_SYLLABLES
        })
    };
    let has_lyrics = of_kind(true).any(|(_, it)| has_letters(it));
    let events =
        has_lyrics.then(|| of_kind(true).collect()).or_else(as_karaoke).unwrap_or_default();
    // One syllable is too short to show its encoding.
    let all: Vec<u8> = events.iter().flat_map(|(_, text)| text.bytes).copied().collect();
    let encoding = encoding_of(&all);
    let event = |&&(time_s, text): &&(f64, &RawText)| {
        let (track, text) = (text.track, encoding.decode(text.bytes).0.replace('\0', ""));
        LyricEvent { time_s, text, language: None, track, verse: None, channel: None }
    };
    events.iter().map(event).collect()
}
