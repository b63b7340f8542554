//! From a word to its syllables, in a language whose spelling is regular.

use unicode_normalization::UnicodeNormalization;

use super::language::Language;
use super::phone::{Phone::*, Sound};
use super::syllable::Syllable;

/// A word of no vowel, such as "l'", has only `loose` sounds.
#[derive(Default)]
pub(super) struct Reading {
    pub syllables: Vec<Syllable>,
    pub loose: Vec<Sound>,
    /// The letters that no rule knows.
    pub unread: String,
}

/// `parts` are what stands between the word's hyphens.
pub(super) fn read(parts: &[&str], language: Language) -> Reading {
    let description = language.description();
    let (mut letters, mut origins) = (Vec::new(), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        let mut own = Vec::from_iter(part.nfkc().flat_map(char::to_lowercase));
        let is_vowel = |it: &&mut char| description.rules.is_vowel(**it) || !it.is_ascii();
        if let [only] = &mut Vec::from_iter(own.iter_mut().filter(is_vowel))[..]
            && let Some(pair) = description.syllabic.iter().find(|it| it.0 == **only)
            && parts.len() > 1
        {
            **only = pair.1;
        }
        origins.extend(own.iter().map(|_| index));
        letters.extend(own);
    }
    let mut respelt = Vec::new();
    for (at, result) in description.respelling.apply(&letters) {
        let new = result.map_or_else(|| letters[at].into(), String::from);
        respelt.extend(new.chars().filter(|&it| it != '\'').map(|it| (it, origins[at])));
    }
    let (letters, origins): (Vec<char>, Vec<usize>) = respelt.into_iter().unzip();

    let (mut reading, mut last_part) = (Reading::default(), None);
    for (at, result) in description.rules.apply(&letters) {
        let letter = letters[at].to_string();
        for name in result.unwrap_or(&letter).split_whitespace() {
            let syllable = match language.sound(name) {
                Some(sound) if sound.is_nucleus() => reading.start_syllable(sound),
                Some(sound) => {
                    reading.loose.push(sound);
                    continue;
                }
                None if name != "_" => {
                    reading.unread += name;
                    continue;
                }
                None => match reading.syllables.last_mut() {
                    Some(last) => last.hold(),
                    None => continue,
                },
            };
            // Vowels that meet between two hyphens share a note.
            let is_shared = parts.len() > 1 && last_part.replace(origins[at]) == Some(origins[at]);
            match reading.syllables.last_mut() {
                Some(last) if is_shared && syllable.onset.is_empty() => last.tie(syllable),
                _ => reading.syllables.push(syllable),
            }
        }
    }
    if let Some(last) = reading.syllables.last_mut() {
        last.coda.append(&mut reading.loose);
    }
    reading
}

impl Reading {
    /// Shares the consonants since the last nucleus out.
    fn start_syllable(&mut self, nucleus: Sound) -> Syllable {
        let mut onset = std::mem::take(&mut self.loose);
        if let Some(last) = self.syllables.last_mut() {
            let leans_on = |before: Sound, it: Sound| match it.phone {
                W | Y => !matches!(before.phone, W | Y),
                L | R | Q => !matches!(before.phone, W | Y | L | R | M | N | S),
                _ => false,
            };
            let start = (1..onset.len()).rfind(|&at| !leans_on(onset[at - 1], onset[at]));
            last.coda.extend(onset.drain(..start.unwrap_or(0)));
        }
        Syllable::of(&onset, nucleus, &[], self.syllables.is_empty())
    }
}
