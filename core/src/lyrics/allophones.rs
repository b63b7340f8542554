//! Chooses the segments of the phones between two vowels, and how long each lasts.
//!
//! The factors on durations are chosen.

use super::posture::{ASPIRATION, FRICATION, VOICING};
use super::segments::{Allophone, Part, Segment, Segments};
use super::words::phone::{Phone, Phone::*, Sound};
use super::words::syllable::Syllable;

const IN_CLUSTER: f32 = 0.8;
const INSIDE_WORD: f32 = 0.9;
/// The aspiration of a stop before a weak vowel inside a word.
const BEFORE_WEAK_VOWEL: f32 = 0.6;
const PHRASE_FINAL: f32 = 1.25;
/// Each half of a doubled consonant, as in "this side".
const DOUBLED: f32 = 0.75;
/// Before a silence or a vowel, a final stop is released with some breath.
const FINAL_BURST: f32 = 2.0;
const ELIDED_S: f32 = 0.07;
/// A weak syllable that has a whole note is still a little softer: about 1.5 dB.
const UNSTRESSED_VOICING: f32 = 0.85;

/// Which of two neighbours keeps its formants up to their boundary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Vowel,
    Glide,
    Approximant,
    Consonant,
}

/// A phone as it is said in its place.
#[derive(Clone, Copy)]
pub(super) struct Gesture {
    pub rank: Rank,
    pub hold: Segment,
    /// The burst and the aspiration, during which the formants are already on their way.
    pub release: [Option<Segment>; 2],
}

impl Gesture {
    fn of(sound: Sound, allophone: Allophone, segments: &Segments) -> Option<Self> {
        let phone = sound.phone;
        let rank = match phone {
            _ if phone.is_vowel() => Rank::Vowel,
            _ if phone.is_approximant() => Rank::Approximant,
            _ => Rank::Consonant,
        };
        let release = [Part::Release, Part::Aspiration]
            .map(|part| segments.get(sound, allophone, part).filter(|_| rank != Rank::Vowel));
        Some(Self { rank, hold: segments.get(sound, allophone, Part::Hold)?, release })
    }

    fn glide(vowel: Sound, segments: &Segments) -> Option<Self> {
        let hold = segments.get(vowel, Allophone::default(), Part::Release);
        Some(Self {
            rank: Rank::Glide,
            hold: hold.filter(|_| vowel.phone.is_vowel())?,
            release: [None; 2],
        })
    }

    /// What lasts as long as the note.
    pub fn nucleus(syllable: &Syllable, segments: &Segments) -> Option<Self> {
        let mut hold = Self::of(syllable.nucleus, Allophone::default(), segments)?.hold;
        if !syllable.nucleus.is_stressed {
            hold.posture[VOICING] *= UNSTRESSED_VOICING;
        }
        Some(Self { rank: Rank::Vowel, hold, release: [None; 2] })
    }

    pub fn duration_s(&self) -> f32 {
        self.hold.duration_s + self.release.iter().flatten().map(|it| it.duration_s).sum::<f32>()
    }

    pub fn is_silent(&self) -> bool {
        let posture = &self.hold.posture;
        posture[ASPIRATION] + posture[FRICATION].iter().sum::<f32>() + posture[VOICING] == 0.0
    }
}

/// The glide and the coda of a syllable. `next` follows it without a pause.
pub(super) fn ending(
    syllable: &Syllable,
    next: Option<&Syllable>,
    segments: &Segments,
) -> Vec<Gesture> {
    let (nucleus, coda) = (syllable.nucleus.phone, &syllable.coda);
    // An r takes the place of the glide, except after a wide diphthong.
    let has_glide =
        !syllable.is_held && (coda.first() != Some(&R.into()) || matches!(nucleus, Ay | Aw | Oy));
    let mut gestures =
        Vec::from_iter(Gesture::glide(syllable.nucleus, segments).filter(|_| has_glide));
    let following = next.map(|next| next.onset.first().unwrap_or(&next.nucleus).phone);
    let allophone = Allophone { is_coda: true, is_front: nucleus.ends_front() };
    for (at, &sound) in coda.iter().enumerate() {
        let Some(mut gesture) = Gesture::of(sound, allophone, segments) else { continue };
        let (phone, after) = (sound.phone, coda.get(at + 1).map(|it| it.phone).or(following));
        let in_cluster = coda.len() > 1 || following.is_some_and(|it| !it.is_vowel());
        gesture.hold.duration_s *= match after {
            None if at == 0 => PHRASE_FINAL,
            None => 1.0,
            Some(after) if after == phone && sound.own.is_none() => DOUBLED,
            _ if in_cluster => IN_CLUSTER,
            _ => 1.0,
        };
        gesture.release[1] = None;
        if phone.is_stop() && after.is_some_and(|after| shares_place(phone, after)) {
            gesture.release[0] = None;
        }
        let is_clear = phone.is_stop() && after.is_none_or(Phone::is_vowel);
        if let (true, Some(burst)) = (is_clear, &mut gesture.release[0]) {
            burst.duration_s *= FINAL_BURST;
            burst.fall_s *= FINAL_BURST;
        }
        gestures.push(gesture);
        gestures.extend(Gesture::glide(sound, segments));
    }
    gestures
}

/// The onset of a syllable. `before` comes before it without a pause.
pub(super) fn beginning(
    syllable: &Syllable,
    before: Option<&Syllable>,
    segments: &Segments,
) -> Vec<Gesture> {
    let (mut onset, catch) = (&syllable.onset[..], [Q.into()]);
    // An English word that starts with a vowel is set off from the one before. In other languages
    // only a vowel that comes twice is.
    let is_set_off = |before: &Syllable| match syllable.nucleus.own {
        None => syllable.starts_word,
        Some(_) => {
            !syllable.is_hold && before.coda.is_empty() && before.nucleus == syllable.nucleus
        }
    };
    if onset.is_empty() && before.is_some_and(is_set_off) {
        onset = &catch;
    }
    let preceding = before.and_then(|before| Some(before.coda.last()?.phone));
    let mut gestures = Vec::new();
    for (at, &sound) in onset.iter().enumerate() {
        let after = onset.get(at + 1).unwrap_or(&syllable.nucleus).phone;
        let allophone = Allophone { is_coda: false, is_front: after.starts_front() };
        let Some(mut gesture) = Gesture::of(sound, allophone, segments) else { continue };
        // A vowel that shares its note with the next is only touched.
        if sound.phone.is_vowel() {
            (gesture.rank, gesture.hold.duration_s) = (Rank::Approximant, ELIDED_S);
        }
        gesture.hold.duration_s *= match preceding {
            Some(preceding) if at == 0 && preceding == sound.phone => DOUBLED,
            _ if onset.len() > 1 || preceding.is_some() => IN_CLUSTER,
            _ if !syllable.starts_word => INSIDE_WORD,
            _ => 1.0,
        };
        if at > 0 && onset[at - 1].phone == S || !(after.is_vowel() || after.is_approximant()) {
            gesture.release[1] = None;
        }
        if let (false, false, Some(aspiration)) =
            (syllable.starts_word, syllable.nucleus.is_stressed, &mut gesture.release[1])
        {
            aspiration.duration_s *= BEFORE_WEAK_VOWEL;
        }
        gestures.push(gesture);
    }
    gestures
}

/// Whether the closure of a stop lasts into the next consonant, so that it has no burst.
fn shares_place(stop: Phone, next: Phone) -> bool {
    match stop {
        P | B => matches!(next, P | B | M),
        T | D => matches!(next, T | D | N | Ch | Jh | S | Z),
        _ => matches!(next, K | G),
    }
}
