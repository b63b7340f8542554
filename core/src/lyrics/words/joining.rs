//! Finds the words in syllables that are written apart.

use std::ops::Range;
use std::sync::Arc;

use super::dictionary::Dictionary;
use super::language::Language;
use super::phone::count_vowels;
use super::spelling::elided;
use super::text::{self, Spelling, Token};

const MAX_SYLLABLES: usize = 7;
/// What a reading costs for each word in it, for a piece that is no word, and for a word with a
/// syllable more or less than its pieces. So two words are not joined into one that does not fit.
const WORD_COST: u32 = 2;
const FRAGMENT_COST: u32 = 6;
const MISFIT_COST: u32 = 5;

/// The dictionary lists these as names or letters.
#[rustfmt::skip]
const ENDINGS: [&str; 16] = [
    "ing", "ed", "er", "ers", "y", "ly", "ry", "ty", "es", "est", "eth", "en", "el", "le", "re", "e",
];
/// Two of these in a row often spell a name, as "is on" and "in a" do.
#[rustfmt::skip]
const FUNCTION_WORDS: [&str; 48] = [
    "a", "an", "and", "are", "as", "at", "all", "am", "if", "in", "is", "it", "of", "on", "or", "our", "us",
    "up", "i", "o", "oh", "be", "but", "by", "can", "do", "for", "go", "has", "he", "her", "him", "his", "me",
    "my", "no", "not", "she", "so", "the", "to", "was", "we", "who", "will", "with", "you", "out",
];
const THEIR_COMPOUNDS: [&str; 6] = ["into", "onto", "upon", "within", "without", "cannot"];

/// `pieces` may have hyphens of their own, and punctuation at the word's ends.
fn cost(pieces: &[String], dictionary: &Dictionary) -> Option<u32> {
    let typed = pieces.join("-");
    let typed = typed.trim_matches(|it: char| !it.is_alphanumeric()).replace('’', "'");
    let lower = typed.to_ascii_lowercase();
    let parts = Vec::from_iter(lower.split('-').filter(|it| !it.is_empty()));
    let whole = parts.concat();
    let is_plain =
        whole.len() < 40 && whole.bytes().all(|it| it.is_ascii_lowercase() || it == b'\'');
    let sounds_of = |word: &str| dictionary.look_up(word).or_else(|| elided(word, dictionary));
    let sounds = is_plain.then(|| sounds_of(&whole)).flatten();
    if pieces.len() == 1 {
        let is_word = sounds.is_some() && !ENDINGS.contains(&whole.as_str());
        return Some(if is_word { WORD_COST } else { FRAGMENT_COST });
    }
    let misfit = count_vowels(&sounds?).abs_diff(parts.len());
    let has_capital = typed.contains(char::is_lowercase)
        && typed.split('-').skip(1).any(|it| it.starts_with(char::is_uppercase));
    let is_function = |word: &str| FUNCTION_WORDS.contains(&word);
    let is_vowel = |it: char| "aeiouy".contains(it);
    // As in "call us": a syllable would more often take the consonant along.
    let is_phrase = matches!(parts[..], [first, second] if is_function(second)
        && second.starts_with(is_vowel)
        && !first.ends_with(is_vowel)
        && sounds_of(first).is_some());
    let is_phrase = (is_phrase || parts.iter().all(|it| is_function(it)))
        && !THEIR_COMPOUNDS.contains(&whole.as_str());
    (misfit < 2 && !has_capital && !is_phrase).then_some(if misfit == 0 {
        WORD_COST
    } else {
        MISFIT_COST
    })
}

/// How many of the pieces each word takes, in the reading with the fewest words and fragments.
pub(crate) fn word_lengths(pieces: &[String], dictionary: &Dictionary) -> Vec<usize> {
    // From the end: the cost of the best reading of the last so many pieces, and its first length.
    let mut best = vec![(0, 0)];
    for start in (0..pieces.len()).rev() {
        let left = pieces.len() - start;
        let readings = (1..=left.min(MAX_SYLLABLES)).filter_map(|length| {
            Some((cost(&pieces[start..][..length], dictionary)? + best[left - length].0, length))
        });
        best.push(readings.min().unwrap_or((0, 1)));
    }
    let (mut lengths, mut left) = (Vec::new(), pieces.len());
    while left > 0 {
        lengths.push(best[left].1);
        left -= best[left].1;
    }
    lengths
}

type Tokens = Vec<(Range<usize>, Token)>;

/// Whether only `dash` stands between the word at an index and the next.
fn is_linked(tokens: &Tokens, at: usize, text: &str, dash: &str) -> bool {
    matches!(
        tokens.get(at..at + dash.len() + 2),
        Some([(first, Token::Word(_)), (_, Token::Hold), .., (last, Token::Word(_))])
            if text[first.end..last.start].trim() == dash
    )
}

/// Joins words across `dash`, into as many as `lengths` says.
fn join(
    tokens: &Tokens,
    [text, dash]: [&str; 2],
    mut lengths: impl FnMut(&[Spelling]) -> Vec<usize>,
) -> Tokens {
    let (mut joined, mut at, step) = (Tokens::new(), 0, dash.len() + 1);
    let spelling = |at: usize| match &tokens[at].1 {
        Token::Word(spelling) => spelling.clone(),
        _ => Spelling::default(),
    };
    while at < tokens.len() {
        let links =
            (at..).step_by(step).take_while(|&it| is_linked(tokens, it, text, dash)).count();
        if links == 0 {
            joined.push(tokens[at].clone());
            at += 1;
            continue;
        }
        let (first, end) = (at, at + links * step + 1);
        let pieces = Vec::from_iter((at..end).step_by(step).map(spelling));
        for length in lengths(&pieces) {
            if at > first {
                joined.extend_from_slice(&tokens[at - dash.len()..at]);
            }
            let last = at + (length - 1) * step;
            let parts = (at..=last).step_by(step).flat_map(|it| spelling(it).parts).collect();
            let word = Token::Word(Spelling { parts, ..spelling(last) });
            joined.push((tokens[at].0.start..tokens[last].0.end, word));
            at = last + step;
        }
        at = end;
    }
    joined
}

/// The tokens of a text. `--` is a score's hyphen, and so is a lone `-` where that makes a word.
pub(crate) fn joined_tokens(
    text: &str,
    language: Language,
    dictionary: &mut Option<Arc<Dictionary>>,
) -> Tokens {
    let all = |pieces: &[Spelling]| pieces.chunks(MAX_SYLLABLES).map(<[_]>::len).collect();
    let tokens = join(&text::tokens(text, language), [text, "--"], all);
    let mut tokens = join(&tokens, [text, "-"], |pieces| {
        if pieces.iter().any(|it| it.language != Language::ENGLISH) {
            // With no dictionary, only a capital shows that a word starts.
            let goes_on = |it: &Spelling| it.parts[0].starts_with(char::is_lowercase);
            return pieces.chunk_by(|_, next| goes_on(next)).map(<[_]>::len).collect();
        }
        let pieces = Vec::from_iter(pieces.iter().map(|it| it.ascii_parts().join("-")));
        word_lengths(&pieces, dictionary.get_or_insert_with(Dictionary::shared))
    });
    // Kana that are written one by one are no words, so a は among them is no particle.
    let is_kana = |part: &String| part.chars().count() == 1 && Language::of_script(part).is_some();
    tokens.dedup_by(|(span, next), (joined, last)| match (last, next) {
        (Token::Word(last), Token::Word(next))
            if last.parts.len() < 32 && last.parts.iter().chain(&next.parts).all(is_kana) =>
        {
            last.parts.append(&mut next.parts);
            joined.end = span.end;
            true
        }
        _ => false,
    });
    tokens
}

/// The same text with `_` for each hyphen between words, so that it is a hold whatever they are.
pub fn with_hyphens_as_holds(text: &str) -> String {
    let (tokens, mut held) = (text::tokens(text, Language::ENGLISH), text.to_owned());
    for dash in ["-", "--"] {
        for at in (0..tokens.len()).filter(|&at| is_linked(&tokens, at, text, dash)) {
            let holds = tokens[at + 1..][..dash.len()].iter();
            holds.for_each(|(span, _)| held.replace_range(span.clone(), "_"));
        }
    }
    held
}
