//! From a word as it is typed to its syllables.

use std::sync::Arc;

use piper_plus_g2p::english::normalize_numbers;

use super::by_rule;
use super::dictionary::Dictionary;
use super::language::Language;
use super::phone::{Phone::*, Sound, count_vowels};
use super::readings;
use super::spelling::{by_rules, dropped_g, elided, guess};
use super::syllable::{Syllable, divide};
use super::text::Spelling;

/// A number with more digits than this is read digit by digit.
const MAX_DIGITS: usize = 12;

#[derive(Default)]
pub(crate) struct Pronunciation {
    pub syllables: Vec<Syllable>,
    pub is_guessed: bool,
    pub has_two_readings: bool,
    /// Consonants that have no vowel, and go with the next word.
    pub loose: Vec<Sound>,
    pub unread: String,
}

impl Pronunciation {
    fn add(&mut self, (sounds, is_guessed): (Vec<Sound>, bool)) {
        self.syllables.extend(divide(&sounds));
        self.is_guessed |= is_guessed;
    }
}

/// Phones by name. What is no name is read as letters, and counts as a guess. With mostly such
/// words it is a remark, such as "Verse 2", and is not sung.
pub(crate) fn of_phones(names: &str, language: Language, dictionary: &Dictionary) -> Pronunciation {
    let parse = |name: &str| language.sound(name).or_else(|| Sound::parse(name));
    let names = names.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    if 2 * names.clone().filter_map(parse).count() <= names.clone().count() {
        return Pronunciation::default();
    }
    let (mut sounds, mut is_guessed) = (Vec::new(), false);
    for name in names {
        let sound = parse(name);
        is_guessed |= sound.is_none();
        let letters = name.chars().filter(char::is_ascii_alphabetic).take(48).collect::<String>();
        sounds.extend(sound.map_or_else(|| sounds_of(&letters, dictionary).0, |sound| vec![sound]));
    }
    Pronunciation { syllables: divide(&sounds), is_guessed, ..Pronunciation::default() }
}

/// Only English loads the dictionary.
pub(crate) fn of_word(
    spelling: &Spelling,
    dictionary: &mut Option<Arc<Dictionary>>,
) -> Pronunciation {
    let is_english = spelling.language == Language::ENGLISH;
    let typed = if is_english { spelling.ascii_parts() } else { spelling.parts.clone() };
    let parts: Vec<&str> = typed.iter().map(String::as_str).filter(|it| !it.is_empty()).collect();
    let mut word = match is_english {
        true => of_english(&parts, spelling, dictionary.get_or_insert_with(Dictionary::shared)),
        false => {
            let by_rule::Reading { mut syllables, loose, unread } =
                by_rule::read(&parts, spelling.language);
            // What cannot be read still takes its note.
            syllables.extend((syllables.is_empty() && !unread.is_empty()).then(Syllable::ah));
            Pronunciation { syllables, loose, unread, ..Pronunciation::default() }
        }
    };
    // Each part takes a note at least, and each `_` holds the part before it.
    for (index, part) in typed.iter().enumerate().skip(1) {
        if part.is_empty() || index >= word.syllables.len() {
            let at = index.min(word.syllables.len());
            let held = at.checked_sub(1).map(|before| word.syllables[before].hold());
            word.syllables.splice(at..at, held);
        }
    }
    word
}

fn of_english(parts: &[&str], spelling: &Spelling, dictionary: &Dictionary) -> Pronunciation {
    let (whole, mut word) = (parts.concat(), Pronunciation::default());
    let is_known = |part: &&str| dictionary.look_up(&part.to_ascii_lowercase()).is_some();
    if whole.contains(|it: char| it.is_ascii_digit() || it == '$') {
        let words = parts.iter().flat_map(|part| numbers_as_words(part));
        words.for_each(|it| word.add(sounds_of(&it, dictionary)));
    } else if parts.len() > 1 && !is_known(&whole.as_str()) && parts.iter().all(is_known) {
        parts.iter().for_each(|part| word.add(sounds_of(part, dictionary)));
    } else {
        let (mut sounds, is_guessed) = sounds_of(&whole, dictionary);
        if let Some([_, second]) = readings::of(&whole.to_ascii_lowercase()) {
            word.has_two_readings = true;
            sounds = if spelling.is_second_reading { second } else { sounds };
        }
        if is_guessed && spelling.ends_in_accent() {
            sounds = by_rules(&format!("{}y", whole.to_ascii_lowercase()));
            sounds.last_mut().into_iter().for_each(|last| *last = Ey.into());
        }
        let sounds_ending = parts.last().is_some_and(|it| it.eq_ignore_ascii_case("ed"));
        if sounds_ending
            && count_vowels(&sounds) < parts.len()
            && let [.., before, last] = &mut sounds[..]
            && !before.phone.is_vowel()
            && matches!(last.phone, D | T)
        {
            *last = Ix.into();
            sounds.push(D.into());
        }
        // A foreign word, as in "Lie-be": a piece that has its own note has a vowel.
        if let [_, .., last] = parts
            && is_guessed
            && count_vowels(&sounds) < parts.len()
            && let Some((head, tail)) = last.split_once('e')
            && !head.is_empty()
            && tail.len() < sounds.len()
        {
            sounds.insert(sounds.len() - tail.len(), Ax.into());
        }
        if parts.len() > 1 {
            fit_count(&mut sounds, parts.len(), !parts.iter().all(is_known));
        }
        word.add((sounds, is_guessed));
    }
    word
}

/// The sounds of letters and apostrophes, and whether they are a guess.
fn sounds_of(typed: &str, dictionary: &Dictionary) -> (Vec<Sound>, bool) {
    let lower = typed.to_ascii_lowercase();
    let word = lower.trim_matches('\'');
    let clipped = lower.ends_with("in'").then(|| dropped_g(word, dictionary)).flatten();
    let is_short = word.contains('\'') && !dictionary.lists(word);
    if let Some(sounds) = clipped.or_else(|| is_short.then(|| elided(word, dictionary)).flatten()) {
        return (sounds, false);
    }
    if let Some(sounds) = dictionary.look_up(word) {
        return (sounds, !dictionary.lists(word));
    }
    let is_initials = typed.len() <= 3 && typed.bytes().all(|it| it.is_ascii_uppercase());
    (if is_initials { dictionary.spell_out(word) } else { guess(word, dictionary) }, true)
}

/// As in "9:00" or "12:05pm".
fn time_as_words(part: &str) -> Option<Vec<String>> {
    let (hours, rest) = part.split_once(':')?;
    let (minutes, later) = rest.split_at_checked(2)?;
    let number =
        |digits: &str| digits.parse::<u8>().ok().map(|it| numbers_as_words(&it.to_string()));
    let minutes = match minutes {
        "00" => Vec::from_iter(later.is_empty().then(|| "o'clock".into())),
        _ if minutes.starts_with('0') => [vec!["oh".into()], number(minutes)?].concat(),
        _ => number(minutes)?,
    };
    Some([number(hours)?, minutes, numbers_as_words(later)].concat())
}

fn numbers_as_words(part: &str) -> Vec<String> {
    if let Some(words) = time_as_words(part) {
        return words;
    }
    let digits = part.bytes().filter(u8::is_ascii_digit).count();
    let is_code = digits > MAX_DIGITS || part.starts_with('0') && !part.contains('.');
    let spaced =
        part.chars().flat_map(|it| [Some(it), (is_code && it.is_ascii_digit()).then_some(' ')]);
    let mut text = normalize_numbers(&spaced.flatten().collect::<String>());
    // Digits that are left stand among letters, as in "b52s".
    for digit in '0'..='9' {
        text = text.replace(digit, &format!(" {} ", normalize_numbers(&digit.to_string())));
    }
    let words = text.split(|it: char| !it.is_ascii_alphabetic() && it != '\'');
    words.filter(|it| !it.is_empty()).map(Into::into).collect()
}

/// Brings a word nearer to the number of syllables that its hyphens ask for: "fi-re", "mem-'ry".
fn fit_count(sounds: &mut Vec<Sound>, wanted: usize, may_shorten: bool) {
    for at in (1..sounds.len()).rev() {
        let (count, next) = (count_vowels(sounds), sounds.get(at + 1).map(|it| it.phone));
        let before_vowel = next.is_some_and(|it| it.is_vowel());
        if count < wanted && !before_vowel {
            match (sounds[at - 1].phone, sounds[at].phone) {
                (Ay | Aw | Oy, R) => sounds[at] = Sound::weak(Er),
                (Ay | Aw | Oy | Iy | Ey, L) => sounds.insert(at, Ax.into()),
                _ => {}
            }
        } else if count > wanted && may_shorten && !sounds[at].is_stressed {
            let later = sounds.get(at + 2).is_some_and(|it| it.phone.is_vowel());
            match (sounds[at].phone, next) {
                (Er, _) if before_vowel => sounds[at] = R.into(),
                (Iy, _) if before_vowel => sounds[at] = Y.into(),
                (Ax | Ix, Some(L | N | R)) if later => drop(sounds.remove(at)),
                _ => {}
            }
        }
    }
}
