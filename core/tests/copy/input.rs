//! The sides of a stereo input.

use klattice_core::params::{InputChannel, Param};

use crate::signals::*;
use crate::{RATE, assert_near, engine};

fn stereo_copy(mut left: Vec<f32>, mut right: Vec<f32>, channel: InputChannel) -> Vec<f32> {
    engine(RATE, &[(Param::InputChannel, channel.into())]).process(&mut left, &mut right);
    left.split_off(count(0.15))
}

#[test]
fn either_side_of_a_stereo_input_can_be_the_voice() {
    for (channel, pitch_hz) in [(InputChannel::Left, 130.0), (InputChannel::Right, 300.0)] {
        let output = stereo_copy(vowel(130.0, AH, 0.4), vowel(300.0, EE, 0.4), channel);
        assert!(harmonicity_db(&output, pitch_hz, 60.0, 1500.0) > 20.0);
        assert_near(level_db(&output), LEVEL_DB, 1.0, "level");
    }
}

#[test]
fn sides_in_opposite_phase_do_not_cancel() {
    let voice = vowel(130.0, AH, 0.4);
    let opposite = voice.iter().map(|sample| -sample).collect();
    assert_near(
        level_db(&stereo_copy(voice, opposite, InputChannel::Both)),
        LEVEL_DB,
        1.0,
        "level",
    );
}
