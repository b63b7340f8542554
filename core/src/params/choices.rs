//! The options of the parameters that offer a choice.

macro_rules! choices {
    ($($(#[$doc:meta])* $name:ident { $($(#[$about:meta])* $option:ident,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($(#[$about])* $option,)*
        }

        impl $name {
            pub(super) const NAMES: &[&str] = &[$(stringify!($option),)*];
            pub(super) const ALL: &[Self] = &[$(Self::$option,)*];
        }

        /// The parameter value that chooses the option.
        impl From<$name> for f32 {
            fn from(option: $name) -> f32 {
                f32::from(option as u8)
            }
        }
    )*};
}

choices! {
    /// How overlapping notes are played.
    VoiceMode {
        /// Each has its own voice.
        Poly,
        /// One voice, started again by each note.
        Mono,
        /// One voice, which slurs between overlapping notes.
        Legato,
    }
    /// What sets the pitch of a copy or a drone.
    PitchSource {
        /// Notes while any is held, else the pitch tier.
        Auto,
        /// The pitch tier; notes are ignored.
        Voice,
        /// Notes only.
        Notes,
    }
    /// Which automation lanes are written.
    LaneSet {
        /// All that the copy needs.
        Full,
        /// A few that are easy to edit, and need no patch.
        Small,
    }
    /// Which side of a stereo input is the voice.
    InputChannel {
        /// Their mean. A side in opposite phase is turned over.
        Both,
        /// The left side.
        Left,
        /// The right side.
        Right,
    }
    /// How the stored grid is played.
    ClipMode {
        /// Not at all: notes play the parameters.
        Off,
        /// Each note plays it once.
        Once,
        /// Each note loops it.
        Loop,
        /// Each note holds it at the clip position.
        Scrub,
        /// It plays with the host's transport, at its own times and without a note.
        Timeline,
    }
    /// The pitch of a note that plays the stored grid.
    ClipPitch {
        /// The grid's, moved by the note's distance from middle C.
        Transposed,
        /// The grid's.
        Own,
        /// The note's.
        Note,
    }
    /// The vocal tract model of the stored grid.
    ClipModel {
        /// Parallel if F1 has an amplitude tier.
        Auto,
        /// Formants in series.
        Cascade,
        /// Formants side by side.
        Parallel,
    }
}

/// The lengths of a cycle of the vowel LFO: a name, and beats of a quarter note.
pub(crate) const LFO_LENGTHS: [(&str, f64); 14] = [
    ("4/1", 16.0),
    ("2/1", 8.0),
    ("1/1", 4.0),
    ("1/2 dotted", 3.0),
    ("1/2", 2.0),
    ("1/4 dotted", 1.5),
    ("1/2 triplet", 4.0 / 3.0),
    ("1/4", 1.0),
    ("1/8 dotted", 0.75),
    ("1/4 triplet", 2.0 / 3.0),
    ("1/8", 0.5),
    ("1/8 triplet", 1.0 / 3.0),
    ("1/16", 0.25),
    ("1/32", 0.125),
];

pub(super) const fn names_of<T, const N: usize>(
    rows: &[(&'static str, T); N],
) -> [&'static str; N] {
    let (mut names, mut index) = ([""; N], 0);
    while index < N {
        names[index] = rows[index].0;
        index += 1;
    }
    names
}
