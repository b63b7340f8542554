//! Stored grids played from notes and from the timeline.

use klattice_core::grid::{Bank, Grid, Tier, TierId};
use klattice_core::instrument::{Clip, FULL_SCALE_PA, Instrument, Transport};
use klattice_core::params::Param::{self, *};
use klattice_core::params::{ClipMode as Mode, ClipPitch as Keys};
use klattice_core::player::{RenderOptions, render};

use crate::measure::{INAUDIBLE_STEP, Spectrum, level_db, peak, sharpness};
use crate::rig::{instrument, listen, pitches_after, press, steady};

const RATE_HZ: f64 = 44_100.0;

/// One second that rises from 100 to 200 Hz, with more formants than there are parameters for.
fn glide() -> Grid {
    let mut grid = Grid::new(2.0, 3.0)
        .with(TierId::Pitch, Tier::from_iter([(2.0, 100.0), (3.0, 200.0)]))
        .with(TierId::VoicingAmplitude, Tier::constant(90.0));
    for number in 1..=12 {
        *grid.tier_mut(TierId::frequency(Bank::Oral, number)) =
            Tier::constant(450.0 * number as f64);
        *grid.tier_mut(TierId::bandwidth(Bank::Oral, number)) = Tier::constant(300.0);
    }
    grid
}

fn loaded(mode: Mode, changes: impl IntoIterator<Item = (Param, f32)>) -> Instrument {
    let mut synth = instrument(&steady().with([(ClipMode, mode.into())]).with(changes), RATE_HZ);
    assert!(synth.swap_clip(&mut Some(Clip::new(&glide(), RATE_HZ).unwrap())));
    synth
}

fn pitch_at(mut synth: Instrument, time_s: f64) -> Vec<i32> {
    press(&mut synth, 72);
    pitches_after(&mut synth, (time_s * RATE_HZ) as usize)
}

#[test]
fn modes_choose_the_time_and_the_pitch() {
    let own = (ClipPitch, Keys::Own.into());
    assert_eq!(pitch_at(loaded(Mode::Once, []), 0.5), [300]);
    assert_eq!(pitch_at(loaded(Mode::Once, [own]), 0.5), [150]);
    assert_eq!(pitch_at(loaded(Mode::Once, [(ClipPitch, Keys::Note.into())]), 0.5), [523]);
    assert_eq!(pitch_at(loaded(Mode::Once, [own, (ClipSpeed, 0.2)]), 0.5), [110]);
    assert_eq!(pitch_at(loaded(Mode::Once, [own]), 1.1), [0; 0]);
    assert_eq!(pitch_at(loaded(Mode::Loop, [own]), 1.3), [130]);
    assert_eq!(pitch_at(loaded(Mode::Scrub, [own, (ClipPosition, 0.8)]), 1.3), [180]);
    assert_eq!(pitch_at(loaded(Mode::Off, [own]), 0.1), [523]);
}

#[test]
fn on_the_timeline_it_sounds_as_praat_renders_it() {
    let mut synth = loaded(Mode::Timeline, []);
    synth.set_transport(Transport { playing: true, position_s: 1.5, ..Transport::default() });
    assert_eq!(peak(&listen(&mut synth, 22_000)), 0.0);
    listen(&mut synth, 50);
    let live: Vec<f64> =
        listen(&mut synth, 44_100).iter().map(|x| x * f64::from(FULL_SCALE_PA)).collect();
    let stored = render(&glide(), &RenderOptions::default()).unwrap();
    for part in [2000..12_000, 32_000..42_000] {
        assert!((level_db(&live[part.clone()]) - level_db(&stored[part])).abs() < 1.0);
    }
    // Formants 9 to 12 add some 15 dB here, and Praat's mirror images 1 dB more.
    let top_db = |sound: &[f64]| Spectrum::new(sound, RATE_HZ, 4096, 2).band_db(2500.0, 3000.0);
    let lift_db = top_db(&stored) - top_db(&live);
    assert!((0.0..2.5).contains(&lift_db), "{lift_db}");
    assert_eq!(peak(&listen(&mut synth, 4000)[2000..]), 0.0);
}

#[test]
fn a_new_clip_waits_for_the_old_one_to_fade() {
    let mut synth = loaded(Mode::Loop, []);
    press(&mut synth, 60);
    let mut sound = listen(&mut synth, 30_000);
    let (undisturbed, mut other) = (sharpness(&sound), None);
    while !synth.swap_clip(&mut other) {
        sound.extend(listen(&mut synth, 64));
    }
    sound.extend(listen(&mut synth, 64));
    assert!(other.is_some() && sound.len() < 30_500);
    assert!(sharpness(&sound) < undisturbed + INAUDIBLE_STEP * peak(&sound));
}

#[test]
fn a_grid_that_cannot_render_is_refused() {
    let error =
        Clip::new(&glide().with(TierId::Power1, Tier::constant(9.0)), RATE_HZ).err().unwrap();
    assert!(error.to_string().contains("power1"));
}
