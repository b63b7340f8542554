//! Cuts a typed word into syllables for showing. What is sung does not depend on it.

/// The letters of one of a word's syllables, whose phones are `sounds`, with a hyphen if it goes on.
pub(crate) fn of_syllable(typed: &str, sounds: &[String], index: usize) -> String {
    let is_hold = |sounds: &&String| sounds.starts_with('_');
    if sounds.get(index).is_none_or(|sounds| is_hold(&sounds)) {
        return "_".into();
    }
    let count = |sounds: &[String]| sounds.iter().filter(|it| !is_hold(it)).count();
    let (at, count) = (count(&sounds[..index]), count(sounds));
    let parts = Vec::from_iter(typed.split(['-', '_']).map(str::trim).filter(|it| !it.is_empty()));
    let text = match by_vowels(&parts.concat(), count) {
        _ if parts.len() == count => parts[at].into(),
        Some(mut syllables) => syllables.swap_remove(at),
        None if at == 0 => return parts.concat(),
        None => return "…".into(),
    };
    if at + 1 < count { text + "-" } else { text }
}

/// A word in so many parts, or in as many as it has letters.
pub(crate) fn cut(word: &str, count: usize) -> Vec<String> {
    by_vowels(word, count).unwrap_or_else(|| {
        let letters = Vec::from_iter(word.chars());
        let count = count.min(letters.len());
        let part =
            |at: usize| &letters[at * letters.len() / count..(at + 1) * letters.len() / count];
        (0..count).map(|at| part(at).iter().collect()).collect()
    })
}

fn by_vowels(word: &str, count: usize) -> Option<Vec<String>> {
    let letters = Vec::from_iter(word.chars());
    let is_vowel = |letter: char| "aeiouy".contains(letter.to_ascii_lowercase());
    // A later syllable starts with the consonant before its vowel, and takes "le" with it.
    let vowels =
        (1..letters.len()).filter(|&it| is_vowel(letters[it]) && !is_vowel(letters[it - 1]));
    let skipped = usize::from(letters.first().is_some_and(|&first| !is_vowel(first)));
    let is_pair = |it: usize| {
        it > 1
            && (letters[it - 1] == 'h' || letters[it - 1..] == ['l', 'e'])
            && !is_vowel(letters[it - 2])
    };
    let cuts = vowels.skip(skipped).map(|it| it - 1 - usize::from(is_pair(it))).take(count - 1);
    let cuts = Vec::from_iter([0].into_iter().chain(cuts).chain([letters.len()]));
    let syllables = cuts.windows(2).map(|it| letters[it[0]..it[1]].iter().collect());
    (cuts.len() == count + 1 && cuts.is_sorted_by(|a, b| a < b)).then(|| syllables.collect())
}

#[test]
fn words_are_cut_before_the_consonant_of_each_vowel() {
    for (typed, sounds, wanted) in [
        ("Twinkle", &["a", "b"][..], "Twin- kle"),
        ("riv-_-er", &["a", "_", "b"], "riv- _ er"),
        ("above", &["a", "b"], "a- bove"),
        ("lion", &["a", "b"], "lion …"),
    ] {
        let sounds = Vec::from_iter(sounds.iter().map(|it| it.to_string()));
        let all = (0..sounds.len()).map(|index| of_syllable(typed, &sounds, index));
        assert_eq!(Vec::from_iter(all).join(" "), wanted);
    }
}
