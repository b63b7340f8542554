//! Cuts text into words and marks.

use std::ops::Range;

use deunicode::deunicode_char;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::language::Language;
use super::readings::{self, SECOND_READING};
use super::remarks;
use crate::lyrics::parts::channel_of_heading;

/// A longer run of letters is cut into several words.
const LONGEST_WORD: usize = 48;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Word(Spelling),
    /// What stands between square brackets.
    Phones(String, Language),
    /// `[Channel 2]`.
    Channel(usize),
    /// `-` or `_`: the last vowel takes another note.
    Hold,
    /// `~`: the last two syllables share a note.
    Tie,
    /// `‿`: the next syllable shares the last one's note.
    Elision,
    LineEnd,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spelling {
    /// What stands between hyphens. An empty part is a `_` inside the word.
    pub parts: Vec<String>,
    pub language: Language,
    pub is_second_reading: bool,
}

impl Spelling {
    /// The parts as English reads them.
    pub fn ascii_parts(&self) -> Vec<String> {
        let plain = |letter: char| match deunicode_char(letter).unwrap_or_default() {
            plain if letter.is_ascii() => plain.into(),
            plain => plain.replace(|it: char| !it.is_ascii_alphanumeric(), ""),
        };
        self.parts
            .iter()
            .map(|part| part.chars().map(plain).collect::<Vec<String>>().concat())
            .collect()
    }

    /// An accented e is not silent.
    pub fn ends_in_accent(&self) -> bool {
        let last = self.parts.last().map(|part| part.nfc().collect::<String>());
        last.is_some_and(|last| last.ends_with(['é', 'É', 'ë', 'è']))
    }
}

fn is_hyphen(letter: char) -> bool {
    matches!(letter, '-' | '‐' | '‑' | '\u{ad}')
}

fn is_apostrophe(letter: char) -> bool {
    matches!(letter, '\'' | '’' | '‘' | '`' | '´' | 'ʼ' | '‛' | '′' | '＇')
}

/// A kanji, or the same character in Chinese.
pub fn is_kanji(letter: char) -> bool {
    matches!(letter, '々' | '\u{3400}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

fn starts_word(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '&' | '$' | '%')
}

/// Each token, with its bytes in the text. It is in the language `given`, unless it names another.
pub(crate) fn tokens(text: &str, given: Language) -> Vec<(Range<usize>, Token)> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    // Those of this line and of the lines to come, and that above the first channel's words.
    let (mut language, mut lasting, mut shared) = (given, given, None);
    let of_kanji = Language::of_script(text);
    let (has_lines, mut starts_line) = (text.trim().contains(['\n', '\r']), true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, token) = match first {
            _ if let Some(length) = remarks::length(rest, starts_line, has_lines) => (length, None),
            '\n' | '\r' => {
                language = lasting;
                (1, Some(Token::LineEnd))
            }
            // In English, "flower~bed" ties the two syllables before it.
            '~' | '‿'
                if rest[first.len_utf8()..]
                    .starts_with(|it| starts_word(it) || is_apostrophe(it))
                    && (first == '‿'
                        || language != Language::ENGLISH
                        || text[..at].ends_with(' ')) =>
            {
                (first.len_utf8(), Some(Token::Elision))
            }
            '~' | '‿' => (first.len_utf8(), Some(Token::Tie)),
            '_' => (1, Some(Token::Hold)),
            // Between two letters or hyphens it is a dash, as in "wait--no".
            '-' if rest.trim_start_matches('-').starts_with(starts_word) => (1, None),
            '-' => (1, Some(Token::Hold)),
            _ if let Some(names) = remarks::bracketed(rest, ['[', ']']) => {
                let token = if let Some(named) = Language::named(names) {
                    let later = rest[names.len() + 2..].split(['\n', '\r']).next();
                    let is_heading = later.is_none_or(|it| it.trim().is_empty());
                    (language, lasting) = (named, if is_heading { named } else { lasting });
                    None
                } else if let Some(channel) = channel_of_heading(names) {
                    (language, lasting) = [*shared.get_or_insert(lasting); 2].into();
                    Some(Token::Channel(channel))
                } else {
                    Some(Token::Phones(names.into(), language))
                };
                (names.len() + 2, token)
            }
            _ if starts_word(first) => {
                let (mut length, mut spelling) = word(rest);
                let letters = spelling.parts.concat().to_lowercase();
                let of_kanji = of_kanji.filter(|_| letters.contains(is_kanji));
                spelling.language = Language::of_script(&letters).or(of_kanji).unwrap_or(language);
                if spelling.language == Language::ENGLISH {
                    if let [only] = &mut spelling.parts[..]
                        && let Some(full) = written_out(only, &rest[length..])
                    {
                        *only = full.into();
                    }
                    if rest[length..].starts_with(SECOND_READING)
                        && readings::of(&letters).is_some()
                    {
                        spelling.is_second_reading = true;
                        length += SECOND_READING.len();
                    }
                }
                (length, Some(Token::Word(spelling)))
            }
            _ => (first.len_utf8(), None),
        };
        starts_line = token.as_ref().map_or(starts_line, |it| *it == Token::LineEnd);
        tokens.extend(token.map(|token| (at..at + length, token)));
        at += length;
    }
    tokens
}

/// What an abbreviation stands for. `later` is the text after it.
fn written_out(word: &str, later: &str) -> Option<&'static str> {
    let is_before_name = later.trim_start_matches(['.', ' ']).starts_with(char::is_uppercase);
    match word {
        "Dr" | "DR" => Some("doctor"),
        "St" | "ST" => Some(if is_before_name { "saint" } else { "street" }),
        "Mt" => Some("mount"),
        "a" | "A" if later.starts_with(".m.") || later.starts_with(".M.") => Some("ay"),
        _ => None,
    }
}

/// The word that `text` starts with, and its length in bytes.
fn word(text: &str) -> (usize, Spelling) {
    let (mut spelling, mut part, mut at) = (Spelling::default(), String::new(), 0);
    for count in 0..2 * LONGEST_WORD {
        let Some(letter) = text[at..].chars().next() else { break };
        // A line of kana has no spaces.
        if count >= LONGEST_WORD && letter.is_ascii_alphanumeric() {
            break;
        }
        let later = &text[at + letter.len_utf8()..];
        let is_digit = |it: char| it.is_ascii_digit();
        if is_hyphen(letter) || letter == '_' {
            let Some(joint) = joint(&text[at..]) else {
                // The hyphen of "ri- -" is no hold.
                at += if is_hyphen(letter) && !later.starts_with('-') {
                    letter.len_utf8()
                } else {
                    0
                };
                break;
            };
            spelling.parts.push(std::mem::take(&mut part));
            let holds = joint.matches('_').count() + joint.matches(" -").count();
            spelling.parts.extend(std::iter::repeat_n(String::new(), holds));
            at += joint.len();
            continue;
        }
        match letter {
            '&' | '%' if at > 0 => break,
            '&' | '%' => {
                spelling.parts.push(if letter == '&' { "and" } else { "percent" }.into());
                return (1, spelling);
            }
            '$' => part.push('$'),
            '[' if let Some(chord) = remarks::bracketed(&text[at..], ['[', ']'])
                && remarks::is_chord(chord)
                && later[chord.len() + 1..]
                    .starts_with(|it: char| it.is_lowercase() || is_hyphen(it)) =>
            {
                at += chord.len() + 1
            }
            // As in "blessèd".
            'è' if at > 0
                && later.strip_prefix('d').is_some_and(|it| !it.starts_with(starts_word)) =>
            {
                spelling.parts.extend(Some(std::mem::take(&mut part)).filter(|it| !it.is_empty()));
                part.push('e');
            }
            '.' | ',' | ':' if part.ends_with(is_digit) && later.starts_with(is_digit) => {
                part.push(letter)
            }
            _ if is_apostrophe(letter) => part.push('\''),
            _ if letter.is_alphanumeric() || is_combining_mark(letter) => part.push(letter),
            _ => break,
        }
        at += letter.len_utf8();
    }
    spelling.parts.push(part);
    (at, spelling)
}

/// What joins two parts of a word, such as the `-` of "riv-er" or the `- _ ` of "riv- _ er".
fn joint(text: &str) -> Option<&str> {
    let allows_space = text.starts_with(is_hyphen);
    let is_part = |it: char| is_hyphen(it) || it == '_' || allows_space && it == ' ';
    let later = text.trim_start_matches(is_part);
    let joint = &text[..text.len() - later.len()];
    let goes_on = later.starts_with(|it: char| it.is_alphanumeric() || is_apostrophe(it));
    (goes_on && !joint.contains("--")).then_some(joint)
}
