//! Cuts text into words and marks.

use std::ops::Range;

use deunicode::deunicode_char;

/// A longer run of letters is cut into several words.
const LONGEST_WORD: usize = 48;

#[derive(Debug, PartialEq)]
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

#[derive(Debug, Default, PartialEq)]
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
    matches!(letter, '\'' | '’' | '‘' | '`' | '´')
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
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (length, token) = match first {
            '\n' | '\r' => (1, Some(Token::LineEnd)),
            '~' | '‿' => (first.len_utf8(), Some(Token::Tie)),
            '_' => (1, Some(Token::Hold)),
            // Between two letters or hyphens it is a dash, as in "wait--no".
            '-' if rest.trim_start_matches('-').starts_with(starts_word) => (1, None),
            '-' => (1, Some(Token::Hold)),
            '[' => match rest[1..].find([']', '[', '\n', '\r']) {
                Some(end) if rest[1 + end..].starts_with(']') => {
                    (end + 2, Some(Token::Phones(rest[1..=end].into())))
                }
                _ => (1, None),
            },
            _ if starts_word(first) => {
                let (length, spelling) = word(rest);
                (length, Some(Token::Word(spelling)))
            }
            _ => (first.len_utf8(), None),
        };
        tokens.extend(token.map(|token| (at..at + length, token)));
        at += length;
    }
    tokens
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
            '.' | ',' if part.ends_with(is_digit) && later.starts_with(is_digit) => {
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
