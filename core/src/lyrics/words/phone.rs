//! The sounds of English, by their ARPAbet names, and those that other languages make of them.

macro_rules! phones {
    ($($variant:ident $name:literal),*) => {
        /// Vowels come first. `Ax` and `Ix` are the weak vowels of "about" and "roses".
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Phone { $($variant,)* }

        impl Phone {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }
        }
    };
}

phones! {
    Iy "iy", Ih "ih", Ix "ix", Ey "ey", Eh "eh", Ae "ae", Aa "aa", Ao "ao", Ow "ow", Uh "uh", Uw "uw",
    Ah "ah", Ax "ax", Er "er", Ay "ay", Aw "aw", Oy "oy",
    W "w", Y "y", R "r", L "l", M "m", N "n", Ng "ng",
    B "b", D "d", G "g", Jh "jh", V "v", Dh "dh", Z "z", Zh "zh",
    P "p", T "t", K "k", Ch "ch", F "f", Th "th", S "s", Sh "sh", Hh "hh", Q "q"
}

use Phone::*;

impl Phone {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|phone| phone.name() == name)
    }

    pub fn is_vowel(self) -> bool {
        self as u8 <= Oy as u8
    }

    pub fn is_approximant(self) -> bool {
        matches!(self, W | Y | R | L)
    }

    pub fn is_stop(self) -> bool {
        matches!(self, B | D | G | P | T | K)
    }

    pub fn is_affricate(self) -> bool {
        matches!(self, Ch | Jh)
    }

    pub fn is_voiceless(self) -> bool {
        self as u8 >= P as u8
    }

    pub fn is_sibilant(self) -> bool {
        matches!(self, S | Z | Sh | Zh | Ch | Jh)
    }

    /// Whether the tongue is forward as it starts.
    pub fn starts_front(self) -> bool {
        matches!(self, Iy | Ih | Ix | Ey | Eh | Ae | Y)
    }

    pub fn ends_front(self) -> bool {
        self.starts_front() || matches!(self, Ay | Oy)
    }
}

/// A phone that a language's file describes.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct OwnPhone {
    pub name: String,
    /// The rules treat it as this one, and its segments start from that one's.
    pub like: Phone,
    /// A consonant that has a note of its own.
    pub is_syllabic: bool,
    /// For each part, the columns that differ, each with its value.
    pub changes: [String; 3],
}

/// A phone of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sound {
    pub phone: Phone,
    /// Only a vowel has stress.
    pub is_stressed: bool,
    pub own: Option<&'static OwnPhone>,
}

impl From<Phone> for Sound {
    fn from(phone: Phone) -> Self {
        Self { phone, is_stressed: phone.is_vowel() && !matches!(phone, Ax | Ix), own: None }
    }
}

impl Sound {
    pub fn weak(phone: Phone) -> Self {
        Self { phone, is_stressed: false, own: None }
    }

    pub fn name(self) -> &'static str {
        self.own.map_or(self.phone.name(), |own| &own.name)
    }

    pub fn is_nucleus(self) -> bool {
        self.phone.is_vowel() || self.own.is_some_and(|own| own.is_syllabic)
    }

    /// A name such as `ow` or `AH0`, where 0 means no stress.
    pub fn parse(name: &str) -> Option<Self> {
        let lower = name.to_ascii_lowercase();
        let phone = match lower.trim_end_matches(['0', '1', '2']) {
            "h" => Hh,
            "j" => Jh,
            name => Phone::named(name)?,
        };
        Some(match (phone, lower.ends_with('0')) {
            (Ah, true) => Ax.into(),
            (Ih, true) => Ix.into(),
            (phone, true) => Self::weak(phone),
            (phone, false) => phone.into(),
        })
    }

    /// Names with spaces between them. Others are left out.
    pub fn list(names: &str) -> Vec<Self> {
        names.split_whitespace().filter_map(Self::parse).collect()
    }
}

pub(crate) fn count_vowels(sounds: &[Sound]) -> usize {
    sounds.iter().filter(|sound| sound.phone.is_vowel()).count()
}
