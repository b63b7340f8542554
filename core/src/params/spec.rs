//! What is known about one parameter: its range, its scale and its text.

use super::scales::KEY_NAMES;
use crate::grid::TierId;

/// The section of the instrument that a parameter belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Group {
    /// The glottal source.
    Phonation,
    /// Oral formants.
    VocalTract,
    /// Nasal formants and antiformants.
    Nasal,
    /// Tracheal and delta formants.
    Coupling,
    /// Frication noise and its formants.
    Frication,
    /// Notes, envelope and controllers.
    Playing,
    /// Movement around the formant parameters.
    Vowel,
    /// Playback of a stored grid.
    Clip,
    /// Singing the input back.
    Copy,
    /// Writing the copy down.
    Recording,
    /// What leaves the plugin.
    Output,
    /// What recorded lanes play besides the tiers.
    Lanes,
    /// The room and the wiring, which no preset knows.
    Input,
    /// What a singer adds to a plain KlattGrid voice.
    Human,
    /// Singing words.
    Lyrics,
    /// Tuning the copy to a scale.
    Tune,
    /// More voices beside the copy, and the balance of them all.
    Harmony,
}

impl Group {
    /// The name that hosts and the manual show.
    pub fn name(self) -> &'static str {
        match self {
            Self::Phonation => "Phonation",
            Self::VocalTract => "Vocal Tract",
            Self::Nasal => "Nasal",
            Self::Coupling => "Coupling",
            Self::Frication => "Frication",
            Self::Playing => "Playing",
            Self::Vowel => "Vowel",
            Self::Clip => "Clip",
            Self::Copy => "Copy",
            Self::Recording => "Recording",
            Self::Output => "Output",
            Self::Lanes => "Lanes",
            Self::Input => "Input",
            Self::Human => "Human",
            Self::Lyrics => "Lyrics",
            Self::Tune => "Tune",
            Self::Harmony => "Harmony",
        }
    }
}

/// Which values a parameter takes between its minimum and maximum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scale {
    /// Any value, evenly spread over a control's travel.
    Linear,
    /// Any value, with this one at the middle of a control's travel.
    Centred(f32),
    /// Whole numbers.
    Count,
    /// 0 for off, 1 for on.
    Switch,
    /// The index of one of these names.
    Choice(&'static [&'static str]),
}

/// The declaration of one parameter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Spec {
    /// Names the parameter in projects, presets and tables. It never changes.
    pub id: &'static str,
    /// The name that users see.
    pub name: &'static str,
    /// Its section.
    pub group: Group,
    /// Its unit, or empty.
    pub unit: &'static str,
    /// Its lowest value.
    pub min: f32,
    /// Its highest value.
    pub max: f32,
    /// Its value in a new instance.
    pub default: f32,
    /// How values are spread over the range.
    pub scale: Scale,
    /// The longest that the sound takes to reach a new value, in milliseconds.
    pub smoothing_ms: f32,
    /// The grid tier that it plays, if it is a tier.
    pub tier: Option<TierId>,
    /// What it does, in plain words.
    pub help: &'static str,
}

impl Spec {
    /// Whether the parameter takes whole numbers only.
    pub fn is_stepped(&self) -> bool {
        !matches!(self.scale, Scale::Linear | Scale::Centred(_))
    }

    /// The nearest allowed value. NaN gives the default.
    pub fn constrain(&self, value: f32) -> f32 {
        if value.is_nan() {
            return self.default;
        }
        let value = value.clamp(self.min, self.max);
        if self.is_stepped() { value.round() } else { value }
    }

    /// The power that maps a share of the range to a control's travel.
    pub fn skew(&self) -> f32 {
        match self.scale {
            Scale::Centred(middle) => 0.5f32.log((middle - self.min) / (self.max - self.min)),
            _ => 1.0,
        }
    }

    /// Where `value` lies on a control's travel, from 0 to 1. Hosts store this.
    pub fn normalize(&self, value: f32) -> f32 {
        ((self.constrain(value) - self.min) / (self.max - self.min)).powf(self.skew())
    }

    /// The inverse of [`Self::normalize`].
    pub fn denormalize(&self, normalized: f32) -> f32 {
        let share = normalized.clamp(0.0, 1.0).powf(self.skew().recip());
        self.constrain(self.min + share * (self.max - self.min))
    }

    /// `value` as text, without the unit.
    pub fn format_bare(&self, value: f32) -> String {
        let value = self.constrain(value);
        let decimals = match self.scale {
            Scale::Switch => return if value > 0.0 { "On" } else { "Off" }.to_owned(),
            Scale::Choice(names) => return names[value as usize].to_owned(),
            Scale::Count => 0,
            _ if self.max > 100.0 => 1,
            _ if self.max > 2.0 => 2,
            _ => 3,
        };
        let step = 10f64.powi(decimals);
        // Adding zero turns a rounded "-0" into "0".
        ((f64::from(value) * step).round() / step + 0.0).to_string()
    }

    /// `value` as text, such as `730 Hz`.
    pub fn format(&self, value: f32) -> String {
        let text = format!("{} {}", self.format_bare(value), self.unit);
        text.trim_end().to_owned()
    }

    /// Reads text such as `730 Hz`, `1,2 kHz`, `A3`, `on` or `Parallel`. It may lie outside the range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        let text = text.trim().to_lowercase();
        match self.scale {
            Scale::Switch => match text.as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
            Scale::Choice(names) => {
                let index = names.iter().position(|name| name.to_lowercase() == text);
                let class =
                    || pitch_class(&text).filter(|it| it.1.is_empty() && names == KEY_NAMES);
                index.map(|index| index as f32).or_else(|| Some(class()?.0.rem_euclid(12) as f32))
            }
            _ if self.unit == "Hz" => self.parse_number(&text).or_else(|| note_hz(&text)),
            _ => self.parse_number(&text),
        }
    }

    fn parse_number(&self, text: &str) -> Option<f32> {
        let text = text.replace('−', "-");
        let number = text.trim_end_matches(|c: char| !c.is_ascii_digit() && c != '.');
        let factor = match (self.unit, text[number.len()..].trim()) {
            ("Hz", "khz" | "k") | ("ms", "s") => 1000.0,
            ("", "%") => 0.01,
            (own, typed) if typed.is_empty() || own.to_lowercase() == typed => 1.0,
            _ => return None,
        };
        // "1,200" could be twelve hundred or one and a fifth, so it is neither.
        if number.split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3) {
            return None;
        }
        let value = number.replace(',', ".").parse::<f32>().ok()? * factor;
        value.is_finite().then_some(value)
    }
}

/// The semitones above C of a note in lower case, such as `a`, `f#` or `bb`, and what follows it.
fn pitch_class(text: &str) -> Option<(i32, &str)> {
    let mut letters = text.chars();
    let step = "c d ef g a b".find(letters.next().filter(char::is_ascii_lowercase)?)? as i32;
    let rest = letters.as_str();
    Some(match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(rest), _) => (step + 1, rest),
        (_, Some(rest)) => (step - 1, rest),
        _ => (step, rest),
    })
}

/// The frequency of such a note with its octave. Middle C is `c4`.
fn note_hz(text: &str) -> Option<f32> {
    let (class, octave) = pitch_class(text)?;
    let octave = octave.parse::<i32>().ok().filter(|octave| (-1..=9).contains(octave))?;
    Some(440.0 * ((12 * (octave + 1) + class - 69) as f32 / 12.0).exp2())
}
