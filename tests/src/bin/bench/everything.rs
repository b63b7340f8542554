//! The "everything on" voice: a grid in which every tier moves ten times a second.

use klattice_core::grid::{Bank, Grid, Tier, TierId};

pub fn grid(duration_s: u32) -> Grid {
    use TierId::*;
    let wobbling = |value: f64, pace: f64| -> Tier {
        let steps = (0..=10 * duration_s).map(f64::from);
        steps.map(|step| (step / 10.0, value * (1.0 + 0.15 * (step * pace).sin()))).collect()
    };
    let mut grid = Grid::new(0.0, duration_s.into());
    let singles = [
        (Pitch, 120.0),
        (VoicingAmplitude, 80.0),
        (Flutter, 0.3),
        (OpenPhase, 0.6),
        (Power1, 2.5),
        (Power2, 4.0),
        (CollisionPhase, 0.03),
        (DoublePulsing, 0.1),
        (SpectralTilt, 8.0),
        (AspirationAmplitude, 45.0),
        (BreathinessAmplitude, 50.0),
        (FricationAmplitude, 50.0),
        (FricationBypass, -20.0),
    ];
    for (id, value) in singles {
        *grid.tier_mut(id) = wobbling(value, 1.0);
    }
    let mut formant = |bank, number, frequency_hz, bandwidth_hz, pace| {
        *grid.tier_mut(TierId::frequency(bank, number)) = wobbling(frequency_hz, pace);
        *grid.tier_mut(TierId::bandwidth(bank, number)) = wobbling(bandwidth_hz, pace);
        if bank == Bank::Frication {
            *grid.tier_mut(TierId::amplitude(bank, number)) = wobbling(-6.0, pace);
        }
    };
    formant(Bank::Nasal, 1, 270.0, 100.0, 1.0);
    formant(Bank::NasalAnti, 1, 400.0, 100.0, 1.0);
    formant(Bank::Tracheal, 1, 1550.0, 200.0, 1.0);
    formant(Bank::TrachealAnti, 1, 1450.0, 200.0, 1.0);
    formant(Bank::Delta, 1, 50.0, 100.0, 1.0);
    for number in 1..=6 {
        let order = number as f64;
        formant(Bank::Oral, number, 1000.0 * order - 500.0, 40.0 + 30.0 * order, order);
        if number > 1 {
            formant(Bank::Frication, number, 1200.0 * order, 100.0 * order, 1.0);
        }
    }
    grid
}
