//! Guesses the sounds of a word that the dictionary lacks.

use super::dictionary::Dictionary;
use super::phone::{Phone::*, Sound, count_vowels};

const RULES: &str = include_str!("spelling.txt");
const LENGTHENING_ENDINGS: [&[u8]; 9] =
    [b"e", b"es", b"ed", b"er", b"ers", b"ing", b"ely", b"y", b"in'"];
const CONTRACTIONS: [&str; 6] = ["s", "ll", "ve", "re", "m", "t"];
/// Shorter words turn up by chance inside longer ones.
const SHORTEST_PART: usize = 4;

/// `word` has small letters and apostrophes.
pub(crate) fn guess(word: &str, dictionary: &Dictionary) -> Vec<Sound> {
    dropped_g(word, dictionary)
        .or_else(|| british(word, dictionary))
        .or_else(|| drawn_out(word, dictionary))
        .or_else(|| compound(word, dictionary))
        .unwrap_or_else(|| match by_rules(&without_runs(word, 2)) {
            sounds if count_vowels(&sounds) == 0 && without_runs(word, 2) == word => {
                dictionary.spell_out(word)
            }
            sounds => sounds,
        })
}

/// As in "singin'".
pub(crate) fn dropped_g(word: &str, dictionary: &Dictionary) -> Option<Vec<Sound>> {
    let stem = word.trim_end_matches('\'').strip_suffix("in").filter(|stem| stem.len() > 1)?;
    let mut sounds = dictionary.look_up(&format!("{stem}ing"))?;
    *sounds.last_mut()? = N.into();
    Some(sounds)
}

/// As in "heav'n", "lov'd" and "ne'er": the whole word, without what the apostrophe stands for.
pub(crate) fn elided(word: &str, dictionary: &Dictionary) -> Option<Vec<Sound>> {
    let (head, tail) = word.split_once('\'').filter(|it| !CONTRACTIONS.contains(&it.1))?;
    let lacks_v = head.ends_with(['e', 'o']) && (tail.starts_with("er") || tail == "en");
    let mut letters = if lacks_v { "v" } else { "eoaiu" }.chars();
    let mut sounds = letters.find_map(|it| dictionary.look_up(&format!("{head}{it}{tail}")))?;
    let earlier = head.split(|it| !"aeiouy".contains(it)).filter(|it| !it.is_empty()).count();
    let Some(at) = (0..sounds.len()).filter(|&at| sounds[at].phone.is_vowel()).nth(earlier) else {
        return Some(sounds);
    };
    match sounds[at].phone {
        Er => sounds[at] = R.into(),
        Ax | Ix => _ = sounds.remove(at),
        _ => return Some(sounds),
    }
    if lacks_v && let [.., vowel, _] = &mut sounds[..at] {
        vowel.phone = if vowel.phone == Ow { Ao } else { vowel.phone };
        sounds.remove(at - 1);
    }
    Some(sounds)
}

/// As in "saviour", "realise" and "metre".
fn british(word: &str, dictionary: &Dictionary) -> Option<Vec<Sound>> {
    [("our", "or"), ("ise", "ize"), ("tre", "ter")].iter().find_map(|(british, american)| {
        let (head, tail) = word.rsplit_once(british).filter(|it| it.0.len() > 1)?;
        dictionary.look_up(&format!("{head}{american}{tail}"))
    })
}

/// As in "loooove".
fn drawn_out(word: &str, dictionary: &Dictionary) -> Option<Vec<Sound>> {
    let [single, double] = [1, 2].map(|most| without_runs(word, most));
    if double == word {
        return None;
    }
    dictionary.look_up(&double).or_else(|| dictionary.look_up(&single))
}

fn without_runs(word: &str, most: usize) -> String {
    let runs = word.as_bytes().chunk_by(|a, b| a == b);
    let kept = runs.flat_map(|run| &run[..if run.len() > 2 { most } else { run.len() }]);
    kept.map(|&letter| char::from(letter)).collect()
}

/// As in "starfall".
fn compound(word: &str, dictionary: &Dictionary) -> Option<Vec<Sound>> {
    (SHORTEST_PART..=word.len().checked_sub(SHORTEST_PART)?).find_map(|cut| {
        // What starts with a vowel is more likely an ending than a word.
        word[cut..].starts_with(|it| !"aeiou".contains(it)).then_some(())?;
        Some([dictionary.look_up(&word[..cut])?, dictionary.look_up(&word[cut..])?].concat())
    })
}

pub(crate) fn by_rules(word: &str) -> Vec<Sound> {
    let (word, mut at, mut sounds) = (word.as_bytes(), 0, Vec::new());
    let rules = RULES.lines().filter(|line| !line.starts_with('#'));
    let rules: Vec<Vec<&str>> = rules.map(|line| line.split('|').collect()).collect();
    while at < word.len() {
        let earlier: Vec<u8> = word[..at].iter().rev().copied().collect();
        let rule = rules.iter().find(|rule| {
            word[at..].strip_prefix(rule[1].as_bytes()).is_some_and(|later| {
                fits(&rule[0].bytes().rev().collect::<Vec<_>>(), &earlier)
                    && fits(rule[2].as_bytes(), later)
            })
        });
        sounds.extend(rule.map(|rule| Sound::list(rule[3])).unwrap_or_default());
        at += rule.map_or(1, |rule| rule[1].len());
    }
    sounds.dedup_by(|a, b| a == b && !a.phone.is_vowel());
    sounds
}

/// Both run away from the letters that a rule reads.
fn fits(context: &[u8], letters: &[u8]) -> bool {
    let is_vowel = |letter: &u8| b"aeiouy".contains(letter);
    let Some((&class, context)) = context.split_first() else { return true };
    let next = |is_met: &dyn Fn(&u8) -> bool| {
        letters.first().is_some_and(is_met) && fits(context, &letters[1..])
    };
    match class {
        b'$' => letters.is_empty(),
        b'M' => LENGTHENING_ENDINGS.contains(&letters),
        b'*' => fits(context, &letters[letters.iter().take_while(|it| !is_vowel(it)).count()..]),
        b'V' => next(&is_vowel),
        b'C' => next(&|letter| letter.is_ascii_alphabetic() && !is_vowel(letter)),
        b'F' => next(&|letter| b"eiy".contains(letter)),
        _ => next(&|&letter| letter == class),
    }
}
