//! Registered parameters, MPE zones, the lesser pedals, and notes that meet on one key.

use klattice_core::instrument::{Event, Expression, Instrument, Note};
use klattice_core::params::Param::*;
use klattice_core::params::VoiceMode::{Legato, Mono, Poly};

use crate::measure::level_db;
use crate::rig::{LATER, NEUTRAL, formants, lift, listen, midi, pitches_after, press, with};

const FULL_BEND: [u8; 2] = [0x7f, 0x7f];

fn control(synth: &mut Instrument, channel: u8, changes: &[[u8; 2]]) {
    changes.iter().for_each(|&[number, data]| midi(synth, [0xb0 + channel, number, data]));
}

fn rpn(synth: &mut Instrument, channel: u8, number: u8, [coarse, fine]: [u8; 2]) {
    let changes = [[101, 0], [100, number], [6, coarse], [38, fine], [101, 127], [100, 127]];
    control(synth, channel, &changes);
}

fn bend(synth: &mut Instrument, channel: u8) {
    midi(synth, [0xe0 + channel, FULL_BEND[0], FULL_BEND[1]]);
}

#[test]
fn rpn_0_sets_a_channels_bend_range_until_the_knob_moves() {
    let mut synth = with([]);
    rpn(&mut synth, 0, 0, [11, 100]);
    for channel in [0, 1] {
        midi(&mut synth, [0x90 + channel, 57, 100]);
        bend(&mut synth, channel);
    }
    assert_eq!(pitches_after(&mut synth, 4800), [247, 440]);
    // Data for no parameter, and for an unregistered one.
    control(&mut synth, 0, &[[6, 1], [101, 0], [100, 0], [99, 1], [98, 8], [6, 1], [121, 0]]);
    bend(&mut synth, 0);
    assert_eq!(pitches_after(&mut synth, 4800), [247, 440]);
    synth.set(BendRange, 7.0);
    assert_eq!(pitches_after(&mut synth, 4800), [330, 330]);
}

#[test]
fn rpn_1_and_2_tune_a_channel() {
    let mut synth = with([]);
    press(&mut synth, 69);
    rpn(&mut synth, 0, 1, [96, 0]);
    assert_eq!(pitches_after(&mut synth, 4800), [453]);
    rpn(&mut synth, 0, 2, [52, 0]);
    assert_eq!(pitches_after(&mut synth, 4800), [226]);
}

#[test]
fn rpn_6_sets_up_both_mpe_zones() {
    let mut synth = with([]);
    rpn(&mut synth, 0, 6, [15, 0]);
    rpn(&mut synth, 15, 6, [3, 0]);
    for (channel, key) in [(11, 33), (12, 81)] {
        midi(&mut synth, [0x90 + channel, key, 100]);
    }
    bend(&mut synth, 15);
    assert_eq!(pitches_after(&mut synth, 4800), [55, 988], "the upper master bends its own");
    midi(&mut synth, [0xe0 + 11, 0, 0x60]);
    assert_eq!(pitches_after(&mut synth, 4800), [220, 988], "half of 48 semitones");
    rpn(&mut synth, 1, 0, [24, 0]);
    assert_eq!(pitches_after(&mut synth, 4800), [110, 988], "members share their range");
    control(&mut synth, 15, &[[123, 0]]);
    assert_eq!(pitches_after(&mut synth, LATER), [110]);
    rpn(&mut synth, 0, 6, [0, 0]);
    assert_eq!(pitches_after(&mut synth, 4800), [58], "no zone, so half of 2 semitones");
}

#[test]
fn timbre_rests_at_64_in_mpe_only() {
    let f2_hz = |changes: &[_], timbres: &[u8]| {
        let mut synth = with(changes.iter().copied());
        timbres.iter().for_each(|&timbre| control(&mut synth, 1, &[[74, timbre]]));
        midi(&mut synth, [0x91, 45, 100]);
        listen(&mut synth, 4800);
        formants(&synth)[0][1]
    };
    assert_eq!([&[][..], &[64], &[127]].map(|it| f2_hz(&[(Mpe, 1.0)], it)), [1150, 1150, 2322]);
    let halfway = [(Mpe, 1.0), (VowelMorph, 0.5)];
    // A first 0 is a host's resting value.
    assert_eq!([&[0][..], &[64], &[64, 0]].map(|it| f2_hz(&halfway, it)), [1736, 1736, 1150]);
    assert_eq!(f2_hz(&[], &[64]), 1741);
    assert_eq!(f2_hz(&[(Mpe, 1.0), (MpeTimbreCentred, 0.0)], &[64]), 1741);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    for (mpe, channel) in [(0.0, 0), (1.0, 3)] {
        let mut synth = with([(Mpe, mpe)]);
        midi(&mut synth, [0x90 + channel, 45, 100]);
        control(&mut synth, 0, &[[66, 127]]);
        midi(&mut synth, [0x90 + channel, 69, 100]);
        // A pedal that keeps sending catches nothing more.
        control(&mut synth, 0, &[[66, 120]]);
        [45, 69].into_iter().for_each(|key| midi(&mut synth, [0x80 + channel, key, 0]));
        assert_eq!(pitches_after(&mut synth, LATER), [110]);
        control(&mut synth, 0, &[[64, 127], [66, 0]]);
        assert_eq!(pitches_after(&mut synth, LATER), [110]);
        control(&mut synth, 0, &[[64, 0]]);
        assert_eq!(pitches_after(&mut synth, LATER), [0; 0]);
    }
}

#[test]
fn the_soft_pedal_softens_the_notes_that_are_struck_under_it() {
    let [plain, soft, earlier] = [[0, 0], [127, 127], [0, 127]].map(|[before, after]| {
        let mut synth = with([]);
        control(&mut synth, 0, &[[67, before]]);
        press(&mut synth, 57);
        control(&mut synth, 0, &[[67, after]]);
        level_db(&listen(&mut synth, 9600))
    });
    assert!((2.0..9.0).contains(&(plain - soft)) && earlier == plain, "{plain} {soft} {earlier}");
}

#[test]
fn a_key_struck_just_before_its_earlier_note_off_sounds_on_and_does_not_stick() {
    for mode in [Poly, Mono, Legato] {
        for offs in [1, 2] {
            let mut synth = with([(VoiceMode, mode.into())]);
            press(&mut synth, 57);
            listen(&mut synth, 1000);
            press(&mut synth, 57);
            (0..offs).for_each(|_| lift(&mut synth, 57));
            assert_eq!(pitches_after(&mut synth, LATER), [220][..2 - offs], "{mode:?}");
            lift(&mut synth, 57);
            assert_eq!(pitches_after(&mut synth, LATER), [0; 0]);

            // A note of no length, and two strikes with one late note-off.
            press(&mut synth, 57);
            lift(&mut synth, 57);
            for _ in 0..2 {
                press(&mut synth, 60);
                listen(&mut synth, 1);
            }
            lift(&mut synth, 60);
            assert_eq!(pitches_after(&mut synth, LATER), [0; 0]);
        }
    }
}

#[test]
fn in_the_mono_modes_a_note_ends_once_and_only_after_its_key_is_up() {
    let note = |key: u8| Note { id: Some(key.into()), ..Note::key(key) };
    for mode in [Mono, Legato] {
        let mut synth = with([(VoiceMode, mode.into())]);
        let mut ended_after = |event| {
            synth.handle(event);
            listen(&mut synth, LATER);
            std::iter::from_fn(|| synth.next_finished_note()).collect::<Vec<_>>()
        };
        for key in [50, 55, 60] {
            assert_eq!(ended_after(Event::NoteOn(note(key), NEUTRAL)), []);
        }
        for key in [55, 60, 50] {
            assert_eq!(ended_after(Event::NoteOff(note(key))), [note(key)]);
        }
    }
}

#[test]
fn a_notes_own_offset_takes_the_place_of_the_shared_one() {
    let mut synth = with([(VowelMorph, 0.5)]);
    synth.set_shared_offset(VowelMorph, 0.5);
    [45, 47].into_iter().for_each(|key| press(&mut synth, key));
    synth.handle(Event::Expression(Note::key(47), Expression::Offset(VowelMorph), 0.0));
    listen(&mut synth, 4800);
    assert_eq!(formants(&synth).iter().map(|hz| hz[1]).collect::<Vec<_>>(), [1736, 1150]);
}
