//! What the voices are asked to sound like by the end of the current block.

use super::VOICES;
use crate::grid::Bank;
use crate::lanes::VoiceLanes;
use crate::signal::Place;

/// One value for each voice.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    values: [f32; VOICES],
    /// All voices take the first value, which saves writing the rest.
    shared: bool,
}

impl Row {
    pub fn all(value: f32) -> Self {
        Self { values: [value; VOICES], shared: true }
    }

    pub fn share(&mut self, value: f32) {
        (self.values[0], self.shared) = (value, true);
    }

    /// The values, to be set one by one.
    pub fn each(&mut self) -> &mut [f32; VOICES] {
        self.shared = false;
        &mut self.values
    }

    pub fn get(&self, voice: usize) -> f32 {
        self.values[if self.shared { 0 } else { voice % VOICES }]
    }

    #[inline(always)]
    pub(super) fn load<V: VoiceLanes>(&self, zero: V, first_voice: usize) -> V {
        if self.shared {
            zero.splat(self.values[0].into())
        } else {
            zero.load_f32(&self.values[first_voice..])
        }
    }
}

/// One formant or antiformant.
#[derive(Clone)]
pub(crate) struct FormantTargets {
    pub frequency_hz: Row,
    pub bandwidth_hz: Row,
    /// Its peak gain in a parallel bank.
    pub gain: Row,
    pub delta_frequency_hz: Row,
    pub delta_bandwidth_hz: Row,
    /// From 1 to 0 the filter melts into a wire in cascade, and into silence in parallel.
    pub presence: f32,
    /// False promises that the deltas are zero.
    pub coupled: bool,
    /// False promises that leaving the filter out of the cascade changes nothing.
    pub matters_in_cascade: bool,
    /// False promises that the gain is zero.
    pub matters_in_parallel: bool,
}

/// Where a formant is plugged into the signal path. One formant can have several sockets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Socket {
    pub place: Place,
    /// Its bank and its index in [`Targets::formants`]; `None` passes a parallel bank's input.
    pub formant: Option<(Bank, usize)>,
    pub sign: f64,
}

#[derive(Clone)]
pub(crate) struct Targets {
    /// A bit for each voice that sounds.
    pub sounding: u32,
    pub pitch_hz: Row,
    pub flutter: Row,
    pub double_pulsing: Row,
    pub open_phase: Row,
    pub collision_phase: Row,
    pub power1: Row,
    pub power2: Row,
    pub tilt_db: Row,
    pub voicing_pa: Row,
    pub breathiness_pa: Row,
    pub aspiration_pa: Row,
    pub frication_pa: Row,
    pub bypass_gain: Row,
    /// False promises that breathiness and aspiration are zero.
    pub noisy: bool,
    /// False promises that frication is zero.
    pub fricating: bool,
    pub cascade_gain: f32,
    pub parallel_gain: f32,
    pub formants: Vec<FormantTargets>,
    /// Gains into the left and right outputs.
    pub outputs: [Row; 2],
}

impl Targets {
    /// Silence, with values that are safe to render.
    pub fn new(formant_count: usize) -> Self {
        let zero = Row::all(0.0);
        let formant = FormantTargets {
            frequency_hz: Row::all(1000.0),
            bandwidth_hz: Row::all(100.0),
            gain: zero,
            delta_frequency_hz: zero,
            delta_bandwidth_hz: zero,
            presence: 1.0,
            coupled: false,
            matters_in_cascade: true,
            matters_in_parallel: true,
        };
        Self {
            sounding: 0,
            pitch_hz: Row::all(100.0),
            flutter: zero,
            double_pulsing: zero,
            open_phase: Row::all(0.7),
            collision_phase: zero,
            power1: Row::all(3.0),
            power2: Row::all(4.0),
            tilt_db: zero,
            voicing_pa: zero,
            breathiness_pa: zero,
            aspiration_pa: zero,
            frication_pa: zero,
            bypass_gain: zero,
            noisy: false,
            fricating: false,
            cascade_gain: 0.0,
            parallel_gain: 0.0,
            formants: vec![formant; formant_count],
            outputs: [zero; 2],
        }
    }
}
