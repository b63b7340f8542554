//! Looks words up in the CMU Pronouncing Dictionary, and says them as singers do.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use piper_plus_g2p::Phonemizer;
use piper_plus_g2p::english::EnglishPhonemizer;

use super::phone::{Phone, Phone::*, Sound, count_vowels};
use super::readings;

/// How the crate writes each phone. Longer symbols come first.
#[rustfmt::skip]
const IPA: [(&str, Phone); 41] = [
    ("aʊ", Aw), ("aɪ", Ay), ("eɪ", Ey), ("oʊ", Ow), ("ɔɪ", Oy), ("tʃ", Ch), ("dʒ", Jh),
    ("ɑ", Aa), ("æ", Ae), ("ʌ", Ah), ("ə", Ax), ("ɔ", Ao), ("ɛ", Eh), ("ɚ", Er), ("ɜ", Er), ("ɪ", Ih),
    ("i", Iy), ("ʊ", Uh), ("u", Uw), ("b", B), ("d", D), ("ð", Dh), ("f", F), ("ɡ", G), ("h", Hh),
    ("k", K), ("l", L), ("m", M), ("n", N), ("ŋ", Ng), ("p", P), ("ɹ", R), ("s", S), ("ʃ", Sh),
    ("t", T), ("θ", Th), ("v", V), ("w", W), ("j", Y), ("z", Z), ("ʒ", Zh),
];

/// The start of no word.
const NONSENSE: &str = "qxq";

/// Words that songs use in another way than the dictionary's first entry, or that it lacks or has wrong.
#[rustfmt::skip]
const AS_SUNG: &[(&str, &str)] = &[
    ("every", "eh v r iy0"), ("everything", "eh v r iy0 th ih ng"), ("everyone", "eh v r iy0 w ah n"),
    ("everywhere", "eh v r iy0 w eh r"), ("everybody", "eh v r iy0 b aa d iy0"), ("everyday", "eh v r iy0 d ey"),
    ("evening", "iy v n ix ng"), ("different", "d ih f r ax n t"), ("several", "s eh v r ax l"),
    ("favorite", "f ey v r ix t"), ("favourite", "f ey v r ix t"), ("camera", "k ae m r ax"),
    ("our", "aw r"), ("ours", "aw r z"), ("and", "ae n d"), ("an", "ae n"), ("was", "w ah z"),
    ("does", "d ah z"),
    ("just", "jh ah s t"), ("us", "ah s"), ("am", "ae m"),
    ("ah", "aa"), ("aah", "aa"), ("oo", "uw"), ("ooh", "uw"), ("ee", "iy"), ("mm", "m"), ("hmm", "hh m"),
    ("shh", "sh"), ("la", "l aa"), ("na", "n aa"), ("da", "d aa"), ("ba", "b aa"), ("fa", "f aa"),
    ("whoa", "w ow"), ("gonna", "g ah n ax"), ("cause", "k ah z"), ("ok", "ow k ey"),
    ("lived", "l ih v d"), ("reading", "r iy d ix ng"), ("readings", "r iy d ix ng z"),
    ("o'er", "ao r"), ("labour", "l ey b er0"),
    ("challenged", "ch ae l ax n jh d"), ("somebody's", "s ah m b aa d iy0 z"), ("jagged", "jh ae g ix d"),
    ("immaculate", "ix m ae k y ax l ix t"), ("complexion", "k ax m p l eh k sh ax n"), ("ave", "aa v ey"),
    ("se", "s ey"), ("est", "eh s t"), ("gen", "jh eh n"), ("sh", "sh"), ("hmmm", "hh m"),
];

/// It takes about 25 MB, which all lyrics share and the last of them frees.
pub(crate) struct Dictionary(Option<EnglishPhonemizer>);

impl Dictionary {
    pub fn shared() -> Arc<Self> {
        static LOADED: Mutex<Weak<Dictionary>> = Mutex::new(Weak::new());
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        loaded.upgrade().unwrap_or_else(|| {
            let dictionary = Arc::new(Self(EnglishPhonemizer::new_bundled().ok()));
            *loaded = Arc::downgrade(&dictionary);
            dictionary
        })
    }

    /// `word` has small letters and apostrophes.
    pub fn look_up(&self, word: &str) -> Option<Vec<Sound>> {
        if let Some((_, names)) = AS_SUNG.iter().find(|entry| entry.0 == word) {
            return Some(Sound::list(names));
        }
        if let Some([usual, _]) = readings::of(word) {
            return Some(usual);
        }
        let mut sounds = self.ask(word);
        // The crate does not say that it lacks a word: it spells it out.
        let phones = |sounds: &[Sound]| sounds.iter().map(|it| it.phone).collect::<Vec<_>>();
        if word.len() > 1 && phones(&sounds) == phones(&self.spell_out(word)) {
            return None;
        }
        mend_ending(word, &mut sounds);
        join_r(word, &mut sounds);
        Some(sounds).filter(|sounds| !sounds.is_empty())
    }

    /// Whether the word itself is listed, and not only its stem. The crate takes one ending off a word
    /// that it lacks, and never two.
    pub fn lists(&self, word: &str) -> bool {
        let stems = [word.to_owned(), word.replace('\'', "")];
        word.len() < 2
            || AS_SUNG.iter().any(|entry| entry.0 == word)
            || stems.iter().any(|stem| self.look_up(&format!("{stem}ly")).is_some())
    }

    /// The names of the letters.
    pub fn spell_out(&self, word: &str) -> Vec<Sound> {
        let spelled = self.ask(&format!("{NONSENSE}{word}"));
        spelled.get(self.ask(NONSENSE).len()..).unwrap_or_default().to_vec()
    }

    fn ask(&self, word: &str) -> Vec<Sound> {
        let symbols = self.0.as_ref().and_then(|it| it.phonemize_with_prosody(word).ok());
        let ipa = symbols.map(|(symbols, _)| symbols.concat()).unwrap_or_default();
        let (mut rest, mut sounds, mut is_stressed) = (ipa.as_str(), Vec::new(), false);
        while let Some(first) = rest.chars().next() {
            let known = IPA.iter().find(|(symbol, _)| rest.starts_with(symbol));
            sounds.extend(known.map(|&(_, phone)| Sound { phone, is_stressed, own: None }));
            is_stressed = matches!(first, 'ˈ' | 'ˌ');
            rest = &rest[known.map_or(first.len_utf8(), |(symbol, _)| symbol.len())..];
        }
        if count_vowels(&sounds) > 1 {
            let weak = sounds.iter_mut().filter(|sound| **sound == Sound::weak(Ih));
            weak.for_each(|sound| sound.phone = Ix);
        }
        sounds
    }
}

/// To a stem that it knows, the crate adds "iz", "z" and "d" whatever the stem ends in.
fn mend_ending(word: &str, sounds: &mut Vec<Sound>) {
    if let [.., before, vowel, last] = sounds[..]
        && (vowel.phone, last.phone) == (Ix, Z)
        && word.ends_with("es")
        && !word.ends_with("ies")
        && !before.phone.is_sibilant()
    {
        sounds.remove(sounds.len() - 2);
    }
    let [.., before, last] = sounds[..] else { return };
    let at = sounds.len() - 1;
    match (before.phone, last.phone) {
        (T | D, D) => sounds.insert(at, Ix.into()),
        (before, Z) if before.is_sibilant() => sounds.insert(at, Ix.into()),
        (before, Z) if before.is_voiceless() => sounds[at] = S.into(),
        (before, D) if before.is_voiceless() => sounds[at] = T.into(),
        _ => {}
    }
}

/// "Fire" and "hour" take one note, and "higher" and "flower" two.
fn join_r(word: &str, sounds: &mut [Sound]) {
    for at in 1..sounds.len() {
        let is_one = match sounds[at - 1].phone {
            Ay => ["ire", "iring", "yre"].iter().any(|letters| word.contains(letters)),
            Aw => word.contains("our"),
            _ => false,
        };
        if is_one && sounds[at] == Sound::weak(Er) {
            sounds[at] = R.into();
        }
    }
}
