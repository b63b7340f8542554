//! English words that are written alike and said differently.

use super::phone::Sound;

/// After a word, this picks its other reading, as in the CMU dictionary.
pub const SECOND_READING: &str = "(2)";

/// Each with the reading that it gets by itself, and the other.
#[rustfmt::skip]
const HETERONYMS: &[(&str, &str, &str)] = &[
    ("wind", "w ih n d", "w ay n d"), ("winds", "w ih n d z", "w ay n d z"), ("wound", "w uw n d", "w aw n d"),
    ("live", "l ih v", "l ay v"), ("lives", "l ih v z", "l ay v z"), ("read", "r iy d", "r eh d"),
    ("lead", "l iy d", "l eh d"), ("tear", "t ih r", "t eh r"), ("tears", "t ih r z", "t eh r z"),
    ("tearing", "t eh r ix ng", "t ih r ix ng"), ("close", "k l ow z", "k l ow s"), ("dove", "d ah v", "d ow v"),
    ("use", "y uw z", "y uw s"), ("bass", "b ey s", "b ae s"), ("sow", "s ow", "s aw"), ("sows", "s ow z", "s aw z"),
    ("bow", "b aw", "b ow"), ("bows", "b aw z", "b ow z"), ("bowed", "b aw d", "b ow d"),
    ("minute", "m ih n ax t", "m ay n uw t"), ("desert", "d eh z er0 t", "d ix z er t"),
    ("present", "p r eh z ax n t", "p r iy0 z eh n t"), ("presents", "p r eh z ax n t s", "p r iy0 z eh n t s"),
    ("record", "r ix k ao r d", "r eh k er0 d"), ("records", "r ix k ao r d z", "r eh k er0 d z"),
    ("refuse", "r ix f y uw z", "r eh f y uw s"), ("excuse", "ix k s k y uw s", "ix k s k y uw z"),
    ("abuse", "ax b y uw s", "ax b y uw z"), ("content", "k aa n t eh n t", "k ax n t eh n t"),
    ("object", "aa b jh eh k t", "ax b jh eh k t"), ("rebel", "r eh b ax l", "r ix b eh l"),
    ("produce", "p r ax d uw s", "p r ow d uw s"), ("progress", "p r aa g r eh s", "p r ax g r eh s"),
    ("project", "p r aa jh eh k t", "p r ax jh eh k t"), ("separate", "s eh p er0 ey t", "s eh p er0 ix t"),
    ("blessed", "b l eh s t", "b l eh s ix d"), ("beloved", "b ix l ah v d", "b ix l ah v ix d"),
    ("learned", "l er n d", "l er n ix d"), ("aged", "ey jh d", "ey jh ix d"),
];

/// `word` has small letters.
pub(crate) fn of(word: &str) -> Option<[Vec<Sound>; 2]> {
    HETERONYMS.iter().find(|it| it.0 == word).map(|it| [it.1, it.2].map(Sound::list))
}
