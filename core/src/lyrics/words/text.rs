//! Cuts text into words and marks.

use std::ops::Range;

use deunicode::deunicode_char;

use super::remarks;

/// A longer run of letters is cut into several words.
const LONGEST_WORD: usize = 48;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Token {
    Word(Spelling),
    /// What stands between square brackets.
    Phones(String),
    /// `-` or `_`: the last vowel takes another note.
    Hold,
    /// `~`: the last two syllables share a note.
    Tie,
    LineEnd,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Spelling {
    /// What stands between hyphens, in ASCII. An empty part is a `_` inside the word.
    pub parts: Vec<String>,
    /// The last letter is an accented e, which is not silent.
    pub ends_in_accent: bool,
}

fn is_hyphen(letter: char) -> bool {
    matches!(letter, '-' | '‐' | '‑' | '\u{ad}')
}

fn is_apostrophe(letter: char) -> bool {
    matches!(letter, '\'' | '’' | '‘' | '`' | '´' | 'ʼ' | '‛' | '′' | '＇')
}

fn is_accent(letter: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&letter)
}

fn starts_word(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '&' | '$' | '%')
}

/// Each token, with its bytes in the text.
pub(crate) fn tokens(text: &str) -> Vec<(Range<usize>, Token)> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    let (has_lines, mut starts_line) = (text.trim().contains(['\n', '\r']), true);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, token) = match first {
            _ if let Some(length) = remarks::length(rest, starts_line, has_lines) => (length, None),
            '\n' | '\r' => (1, Some(Token::LineEnd)),
            '~' | '‿' => (first.len_utf8(), Some(Token::Tie)),
            '_' => (1, Some(Token::Hold)),
            // Between two letters or hyphens it is a dash, as in "wait--no".
            '-' if rest.trim_start_matches('-').starts_with(starts_word) => (1, None),
            '-' => (1, Some(Token::Hold)),
            _ if let Some(names) = remarks::bracketed(rest, ['[', ']']) => {
                (names.len() + 2, Some(Token::Phones(names.into())))
            }
            _ if starts_word(first) => {
                let (length, mut spelling) = word(rest);
                if let [only] = &mut spelling.parts[..]
                    && let Some(full) = written_out(only, &rest[length..])
                {
                    *only = full.into();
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
    for _ in 0..LONGEST_WORD {
        let Some(letter) = text[at..].chars().next() else { break };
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
            _ if is_accent(letter) => spelling.ends_in_accent = part.ends_with(['e', 'E']),
            _ if letter.is_alphanumeric() => {
                let plain = deunicode_char(letter).unwrap_or_default();
                part.extend(plain.chars().filter(char::is_ascii_alphanumeric));
                spelling.ends_in_accent = matches!(letter, 'é' | 'É' | 'ë' | 'è');
            }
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
