//! VST3's note expressions: what each travel means, and how it reads as text.
#![expect(non_upper_case_globals, reason = "VST3 names its constants so")]

use klattice_core::instrument::Expression;
use vst3::Steinberg::Vst::NoteExpressionTypeID;
use vst3::Steinberg::Vst::NoteExpressionTypeIDs_::*;

/// An expression's value is `span` times the distance of its travel from `zero`.
#[derive(Clone, Copy)]
pub(super) struct Meaning {
    pub expression: Expression,
    span: f64,
    zero: f64,
}

impl Meaning {
    pub fn of(id: NoteExpressionTypeID) -> Option<Self> {
        let (expression, span, zero) = match id as _ {
            kVolumeTypeID => (Expression::Gain, 4.0, 0.0),
            kPanTypeID => (Expression::Pan, 2.0, 0.5),
            kTuningTypeID => (Expression::Tuning, 240.0, 0.5),
            kVibratoTypeID => (Expression::Vibrato, 1.0, 0.0),
            kExpressionTypeID => (Expression::Pressure, 1.0, 0.0),
            kBrightnessTypeID => (Expression::Timbre, 1.0, 0.0),
            _ => return None,
        };
        Some(Self { expression, span, zero })
    }

    pub fn value(self, normalized: f64) -> f64 {
        self.span * (normalized - self.zero)
    }

    fn normalized(self, value: f64) -> f64 {
        (value / self.span + self.zero).clamp(0.0, 1.0)
    }

    fn is_gain(self) -> bool {
        matches!(self.expression, Expression::Gain)
    }

    /// The travel that changes nothing.
    pub fn at_rest(self) -> f64 {
        self.normalized(self.is_gain().into())
    }

    /// A gain is shown in dB.
    pub fn text(self, normalized: f64) -> String {
        let value = self.value(normalized);
        format!("{:.2}", if self.is_gain() { 20.0 * value.log10() } else { value })
    }

    pub fn parse(self, text: &str) -> Option<f64> {
        let number =
            text.split_whitespace().next()?.parse().ok().filter(|it: &f64| !it.is_nan())?;
        Some(self.normalized(if self.is_gain() { 10f64.powf(number / 20.0) } else { number }))
    }
}

#[test]
fn text_and_travel_go_both_ways() {
    for (id, normalized, text) in
        [(0, 0.25, "0.00"), (0, 0.0, "-inf"), (1, 0.0, "-1.00"), (2, 0.55, "12.00")]
    {
        let meaning = Meaning::of(id).unwrap();
        assert_eq!(
            (meaning.text(normalized).as_str(), meaning.parse(text)),
            (text, Some(normalized))
        );
    }
    assert_eq!(Meaning::of(0).unwrap().parse("loud"), None);
}
