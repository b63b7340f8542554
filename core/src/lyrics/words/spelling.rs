//! Guesses the sounds of a word that the dictionary lacks.

use std::sync::LazyLock;

use super::dictionary::Dictionary;
use super::phone::{Phone::*, Sound, count_vowels};
use super::rules::Rules;

const CLASSES: [(char, &str); 4] = [
    ('V', "a e i o u y"),
    ('C', "b c d f g h j k l m n p q r s t v w x z"),
    ('F', "e i y"),
    ('M', "e$ es$ ed$ er$ ers$ ing$ ely$ y$ in'$"),
];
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
    static RULES: LazyLock<Rules> =
        LazyLock::new(|| Rules::read(include_str!("spelling.txt"), CLASSES));
    let steps = RULES.apply(&Vec::from_iter(word.chars()));
    let mut sounds = Vec::from_iter(steps.into_iter().filter_map(|it| it.1).flat_map(Sound::list));
    sounds.dedup_by(|a, b| a == b && !a.phone.is_vowel());
    sounds
}
