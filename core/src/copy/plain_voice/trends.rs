//! How real vowels depart from a cascade of their formants.

/// The vowel at which only the first of a trend's terms counts, and how far in log ratio the trends
/// are followed from there, downwards and upwards. Beyond the vowels that they came from they level off.
const CENTRE_HZ: [f32; 3] = [550.0, 1600.0, 2800.0];
const REACH: [(f32, f32); 3] = [(-0.8, 0.7), (-0.8, 0.7), (-0.6, 0.4)];

/// What has a trend. Each is in the steps of a colour lane.
#[derive(Clone, Copy)]
pub(super) enum Trend {
    F4,
    Nasality,
    B2,
    B3,
    A2,
    A3,
    A4,
    Bass,
    Middle,
}

/// For each [`Trend`], the weights of 1, x, y, z, x², y² and xy, where x, y and z are the logarithms
/// of F1, F2 and F3 over [`CENTRE_HZ`].
#[derive(Clone)]
pub(crate) struct Trends(pub [[f32; 7]; 9]);

impl Trends {
    /// Learned by `eval/train/trends.py` from the vowels of Hillenbrand, Getty, Clark and Wheeler (1995).
    pub const LEARNED: Self = Self(include!("trends.in"));

    /// The trends of a vowel.
    pub(super) fn at(&self, formants_hz: [f32; 3]) -> impl Fn(Trend) -> f32 + use<> {
        let [x, y, z] = std::array::from_fn(|index| {
            (formants_hz[index] / CENTRE_HZ[index]).ln().clamp(REACH[index].0, REACH[index].1)
        });
        let terms = [1.0, x, y, z, x * x, y * y, x * y];
        let steps: [f32; 9] =
            self.0.map(|weights| weights.iter().zip(terms).map(|(a, b)| a * b).sum());
        move |trend| steps[trend as usize]
    }
}
