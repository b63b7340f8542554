//! What is sung on one note.

use super::phone::{Phone, Phone::*, Sound};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Syllable {
    pub onset: Vec<Sound>,
    /// A vowel, or the consonant that is held in a word such as "mm".
    pub nucleus: Sound,
    /// After a tie, this has a vowel too.
    pub coda: Vec<Sound>,
    pub starts_word: bool,
    /// It goes on with the vowel of the note before.
    pub is_hold: bool,
    /// The next note goes on with its vowel, so a diphthong waits with its glide.
    pub is_held: bool,
}

impl Syllable {
    pub fn of(onset: &[Sound], nucleus: Sound, coda: &[Sound], starts_word: bool) -> Self {
        let (onset, coda) = (onset.into(), coda.into());
        Self { onset, nucleus, coda, starts_word, is_hold: false, is_held: false }
    }

    /// What a hold sings when no word comes before it.
    pub fn ah() -> Self {
        Self::of(&[], Aa.into(), &[], true)
    }

    /// The next note of a melisma, which takes the coda over.
    pub fn hold(&mut self) -> Self {
        let coda = std::mem::take(&mut self.coda);
        let is_held = std::mem::replace(&mut self.is_held, true);
        Self { coda, is_hold: true, is_held, ..Self::of(&[], self.nucleus, &[], false) }
    }

    /// Sings `next` at the end of this one's note.
    pub fn tie(&mut self, next: Self) {
        // Where two words' vowels meet in Italian or Spanish, the second has the note, unless it can glide.
        let is_elided = next.starts_word && self.coda.is_empty() && next.onset.is_empty();
        if is_elided
            && !self.is_hold
            && next.nucleus.own.is_some()
            && matches!(next.nucleus.phone, Aa | Eh | Ao)
        {
            let first = std::mem::replace(&mut self.nucleus, next.nucleus);
            self.onset.extend((first != next.nucleus).then_some(first));
            (self.coda, self.is_held) = (next.coda, false);
            return;
        }
        let nucleus = (!next.is_hold).then_some(next.nucleus);
        self.coda.extend(next.onset.into_iter().chain(nucleus).chain(next.coda));
        self.is_held = false;
    }

    /// Its phones by name.
    pub fn names(&self) -> String {
        let nucleus = if self.is_hold { "_" } else { self.nucleus.name() };
        let names = |sounds: &[Sound]| sounds.iter().map(|it| it.name()).collect::<Vec<_>>();
        [names(&self.onset), vec![nucleus], names(&self.coda)].concat().join(" ")
    }
}

/// Gives each vowel as many of the consonants before it as can start an English word.
pub(crate) fn divide(sounds: &[Sound]) -> Vec<Syllable> {
    let mut nuclei: Vec<usize> = (0..sounds.len()).filter(|&at| sounds[at].is_nucleus()).collect();
    if nuclei.is_empty() && !sounds.is_empty() {
        let can_last =
            |it: &Sound| !it.phone.is_stop() && !it.phone.is_affricate() && it.phone != Q;
        let hummed = sounds.iter().rposition(|it| can_last(it) && !it.phone.is_voiceless());
        match hummed.or_else(|| sounds.iter().rposition(can_last)) {
            Some(at) => nuclei.push(at),
            None => return vec![Syllable::of(sounds, Ax.into(), &[], true)],
        }
    }
    let (mut syllables, mut start) = (Vec::new(), 0);
    for (index, &at) in nuclei.iter().enumerate() {
        let end = nuclei.get(index + 1).map_or(sounds.len(), |&next| {
            (at + 1..next).find(|&cut| can_start(&sounds[cut..next])).unwrap_or(next)
        });
        syllables.push(Syllable::of(
            &sounds[start..at],
            sounds[at],
            &sounds[at + 1..end],
            index == 0,
        ));
        start = end;
    }
    syllables
}

fn can_start(cluster: &[Sound]) -> bool {
    let pair = |first: Phone, second: Phone| match second {
        R => first.is_stop() || matches!(first, F | Th | Sh),
        L => matches!(first, P | B | K | G | F | S),
        W => matches!(first, T | D | K | G | S | Th),
        Y => matches!(first, P | B | K | G | F | V | M | Hh),
        P | T | K | M | N => first == S,
        _ => false,
    };
    match *cluster {
        [only] => only.phone != Ng,
        [first, second] => pair(first.phone, second.phone),
        [first, second, third] => {
            first.phone == S && matches!(second.phone, P | T | K) && pair(second.phone, third.phone)
        }
        _ => false,
    }
}
