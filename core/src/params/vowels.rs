//! Mean formants of twelve American English vowels.
//!
//! From J. Hillenbrand, L. A. Getty, M. J. Clark and K. Wheeler (1995), "Acoustic characteristics
//! of American English vowels", JASA 97(5), 3099-3111.

/// The speaker groups, in the order of the `speaker` parameter.
pub const SPEAKERS: [&str; 3] = ["Man", "Woman", "Child"];
/// A word with each vowel, in the order of the parameters that choose one.
pub const WORDS: [&str; 12] = [
    "heed", "hid", "hayed", "head", "had", "hod", "hawed", "hoed", "hood", "who'd", "hud", "heard",
];
/// The IPA symbol of each vowel.
pub const SYMBOLS: [&str; 12] = ["i", "ɪ", "e", "ɛ", "æ", "ɑ", "ɔ", "o", "ʊ", "u", "ʌ", "ɝ"];

/// By speaker group, formant and vowel.
const MEANS_HZ: [[[u16; 12]; 3]; 3] = [
    [
        [342, 427, 476, 580, 588, 768, 652, 497, 469, 378, 623, 474],
        [2322, 2034, 2089, 1799, 1952, 1333, 997, 910, 1122, 997, 1200, 1379],
        [3000, 2684, 2691, 2605, 2601, 2522, 2538, 2459, 2434, 2343, 2550, 1710],
    ],
    [
        [437, 483, 536, 731, 669, 936, 781, 555, 519, 459, 753, 523],
        [2761, 2365, 2530, 2058, 2349, 1551, 1136, 1035, 1225, 1105, 1426, 1588],
        [3372, 3053, 3047, 2979, 2972, 2815, 2824, 2828, 2827, 2735, 2933, 1929],
    ],
    [
        [452, 511, 564, 749, 717, 1002, 803, 597, 568, 494, 749, 586],
        [3081, 2552, 2656, 2267, 2501, 1688, 1210, 1137, 1490, 1345, 1546, 1719],
        [3702, 3403, 3323, 3310, 3289, 2950, 2982, 2987, 3072, 2988, 3145, 2143],
    ],
];

/// F1 to F3 of a vowel, by index into [`SPEAKERS`] and [`WORDS`]. An index past the end is the last.
pub fn formants_hz(speaker: usize, vowel: usize) -> [f32; 3] {
    let means = &MEANS_HZ[speaker.min(SPEAKERS.len() - 1)];
    means.each_ref().map(|formant| formant[vowel.min(WORDS.len() - 1)].into())
}
