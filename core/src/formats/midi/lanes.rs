//! Writes a grid as 14-bit MIDI controller lanes.

use midly::num::u7;
use midly::{MetaMessage, MidiMessage, TrackEventKind};

use super::track::{TICKS_PER_BEAT, write_track};
use crate::grid::{Grid, Live, MAX_DURATION_S};
use crate::params::Param;

/// The controller that carries each parameter's high 7 bits. The one 32 above has the low 7.
///
/// A value of 0 to 16383 is the parameter's travel, as [`crate::params::Spec::normalize`] gives it.
pub const LANES: [(u8, Param); 12] = [
    (20, Param::Pitch),
    (21, Param::VoicingAmplitude),
    (22, Param::F1),
    (23, Param::F2),
    (24, Param::F3),
    (25, Param::F4),
    (26, Param::B1),
    (27, Param::B2),
    (28, Param::B3),
    (29, Param::AspirationAmplitude),
    (30, Param::FricationAmplitude),
    (31, Param::BreathinessAmplitude),
];

const LOW_BITS_OFFSET: u8 = 32;
const MAX_VALUE: f32 = 16_383.0;
const BEAT_US: u32 = 500_000;
const TICKS_PER_S: f64 = TICKS_PER_BEAT as f64 * 1e6 / BEAT_US as f64;
/// About 5 ms.
const STEP_TICKS: usize = 10;

/// A type 0 MIDI file at 120 bpm with the [`LANES`] of a grid of live values on channel 1, and no notes.
///
/// A tier without points has no lane. A value is sent when it changes, at most every 5 ms.
pub fn write_lanes(grid: &Grid<Live>) -> Vec<u8> {
    let mut events = vec![(0, TrackEventKind::Meta(MetaMessage::Tempo(BEAT_US.into())))];
    let end_tick = (grid.duration_s().clamp(0.0, MAX_DURATION_S) * TICKS_PER_S).round() as u32;
    let lane = |&(controller, param): &(u8, Param)| {
        Some((controller, param.spec(), grid.tier(param.spec().tier?), None))
    };
    let mut lanes: Vec<_> = LANES.iter().filter_map(lane).collect();
    for tick in (0..end_tick).step_by(STEP_TICKS).chain([end_tick]) {
        let time_s = grid.start_s + f64::from(tick) / TICKS_PER_S;
        for (controller, spec, tier, sent) in &mut lanes {
            let Some(value) = tier.value_at(time_s) else { continue };
            let value = (spec.normalize(value as f32) * MAX_VALUE).round() as u16;
            // Receivers clear the low bits when the high ones arrive, so both go, high first.
            if sent.replace(value) != Some(value) {
                events.push((tick, control_change(*controller, value >> 7)));
                events.push((tick, control_change(*controller + LOW_BITS_OFFSET, value & 0x7f)));
            }
        }
    }
    write_track("Klattice lanes", events, end_tick)
}

fn control_change(controller: u8, value: u16) -> TrackEventKind<'static> {
    let message =
        MidiMessage::Controller { controller: controller.into(), value: u7::new(value as u8) };
    TrackEventKind::Midi { channel: 0.into(), message }
}
