//! Grids that cannot be rendered, and grids that crash Praat.

use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::player::{RenderOptions, render};

fn voice() -> Grid {
    Grid::new(0.0, 0.2)
        .with(TierId::Pitch, Tier::constant(120.0))
        .with(TierId::VoicingAmplitude, Tier::constant(90.0))
}

#[test]
fn errors_name_the_cause() {
    let unstable = voice()
        .with(TierId::frequency(Bank::Oral, 1), Tier::constant(500.0))
        .with(TierId::bandwidth(Bank::Oral, 1), Tier::constant(-900.0));
    let cases = [
        (voice().with(TierId::Pitch, Tier::new()), "the pitch tier has no points"),
        (voice().with(TierId::Pitch, Tier::constant(-3.0)), "pitch tier is -3 at 0 s"),
        (voice().with(TierId::Pitch, Tier::from_iter([(-1e12, 99.0)])), "far outside"),
        (voice().with(TierId::Pitch, Tier::from_iter([(-8e4, 1.0), (0.0, 9e4)])), "far outside"),
        (voice().with(TierId::Power1, Tier::constant(4.0)), "below power2"),
        (voice().with(TierId::SpectralTilt, Tier::constant(f64::NAN)), "spectral_tilt tier is NaN"),
        (Grid::new(1.0, 1.0), "lasts 0 s"),
        (unstable, "negative bandwidth"),
    ];
    for (grid, cause) in cases {
        let message = render(&grid, &RenderOptions::default()).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_delta_without_its_formant_is_ignored() {
    let with_delta = voice().with(TierId::frequency(Bank::Delta, 3), Tier::constant(100.0));
    let options = RenderOptions::default();
    assert_eq!(render(&with_delta, &options), render(&voice(), &options));
}
