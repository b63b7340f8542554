//! Tells vibrato from the melody by the turning points of the pitch: in vibrato they come at a
//! steady pace, and lie about as far above the note as below it.

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

/// The pitch has turned once it has come back this far, in semitones.
const REVERSAL: f32 = 0.15;
/// Half a cycle, from a vibrato of 11 Hz to one of 3.
const HALF_CYCLE_S: Range<f32> = 0.045..0.165;
/// The widest swing from top to bottom, and the most that one swing exceeds the next by.
const MAX_SWING: f32 = 4.8;
const MAX_SWING_RATIO: f32 = 2.3;
/// Jitter is smoothed away with this time constant.
const SMOOTHING_S: f32 = 0.012;
/// Live, the pitch may pass the last swings by this factor before the centre moves.
const HEADROOM: f32 = 1.1;
/// A vibrato is over when no cycle has ended for this long, or the pitch has stood for the second.
const LAPSE_S: [f32; 2] = [0.4, 0.1];
const FADE_S: f32 = 0.025;
/// No voice slides this many semitones a second, so a faster change is a fresh start.
const JUMP_PER_S: f32 = 400.0;
/// The time in which a vibrato leaves its centre and reaches its first turning point.
const QUARTER_CYCLE_S: f32 = 0.046;

/// A time in seconds, and the pitch then.
type Turn = (f32, f32);

#[derive(Clone, Copy)]
struct TurningPoints {
    /// 1 on the way up and -1 on the way down; 0 until the pitch has moved.
    direction: f32,
    furthest: Turn,
}

impl TurningPoints {
    fn new(pitch: f32) -> Self {
        Self { direction: 0.0, furthest: (0.0, pitch) }
    }

    /// Returns the turning point that this pitch confirms.
    fn next(&mut self, now: Turn, reversal: f32) -> Option<Turn> {
        let way = now.1 - self.furthest.1;
        if way * self.direction > 0.0 {
            self.furthest = now;
        } else if way.abs() > reversal {
            let turn = std::mem::replace(&mut self.furthest, now);
            return (std::mem::replace(&mut self.direction, way.signum()) != 0.0).then_some(turn);
        }
        None
    }
}

fn is_cycle([a, b, c]: [Turn; 3]) -> bool {
    let swings = [(b.1 - a.1).abs(), (c.1 - b.1).abs()];
    let [narrow, wide] = [swings[0].min(swings[1]), swings[0].max(swings[1])];
    [b.0 - a.0, c.0 - b.0].iter().all(|half_s| HALF_CYCLE_S.contains(half_s))
        && wide < MAX_SWING_RATIO * narrow
        && narrow < MAX_SWING
}

/// The pitch that a voice swings around, with no look ahead. Without vibrato it is the pitch.
#[derive(Clone, Copy)]
pub(super) struct LiveCentre {
    pub centre: f32,
    /// How far the pitch swings to each side; 0 while there is no vibrato.
    pub extent: f32,
    /// The latest pitch, and the same smoothed.
    pitch: f32,
    now: Turn,
    turns: TurningPoints,
    latest: [Turn; 3],
    cycle_end_s: f32,
}

impl LiveCentre {
    pub fn new(pitch: f32) -> Self {
        Self {
            centre: pitch,
            extent: 0.0,
            pitch,
            now: (0.0, pitch),
            turns: TurningPoints::new(pitch),
            latest: [(f32::MIN, pitch); 3],
            cycle_end_s: 0.0,
        }
    }

    /// Returns whether the pitch has jumped.
    pub fn follow(&mut self, pitch: f32, step_s: f32) -> bool {
        if (pitch - std::mem::replace(&mut self.pitch, pitch)).abs() > JUMP_PER_S * step_s {
            *self = Self::new(pitch);
            return true;
        }
        // Times are kept relative to now, since a drone can go on for hours.
        let turns = self.latest.iter_mut().chain([&mut self.turns.furthest]);
        turns.map(|turn| &mut turn.0).chain([&mut self.cycle_end_s]).for_each(|it| *it -= step_s);
        self.now.1 += (pitch - self.now.1) * step_s / (step_s + SMOOTHING_S);
        if let Some(turn) = self.turns.next(self.now, REVERSAL + 0.1 * self.extent) {
            self.latest = [self.latest[1], self.latest[2], turn];
            let [a, b, c] = self.latest.map(|turn| turn.1);
            if is_cycle(self.latest) {
                self.extent = ((b - a).abs() + (c - b).abs()) / 4.0;
                self.centre = (a + 2.0 * b + c) / 4.0;
                self.cycle_end_s = 0.0;
            } else {
                // The note has changed, and the vibrato is taken to go on around the new one.
                self.centre = c + self.turns.direction * self.extent.min((c - b).abs() / 2.0);
            }
        }
        if -self.cycle_end_s > LAPSE_S[0] || -self.turns.furthest.0 > LAPSE_S[1] {
            self.extent *= f32::from(self.extent > 0.05) * FADE_S / (FADE_S + step_s);
        }
        let reach = HEADROOM * self.extent;
        self.centre = self.centre.max(self.now.1 - reach).min(self.now.1 + reach);
        false
    }
}

/// The vibrato of an unbroken stretch of pitch.
pub(crate) struct Vibrato {
    /// The pitch without it, at each hop.
    pub centres: Vec<f32>,
    /// Its cycles from top to top, in hops.
    pub cycles: Vec<Range<usize>>,
}

impl Vibrato {
    pub fn of(pitches: &[f32], hop_s: f32) -> Self {
        let mut centres = moving_mean(pitches, (SMOOTHING_S / hop_s) as usize);
        let mut finder = TurningPoints::new(centres.first().copied().unwrap_or(0.0));
        let timed = centres.iter().enumerate().map(|(hop, &pitch)| (hop as f32 * hop_s, pitch));
        let turns = Vec::from_iter(timed.filter_map(|now| finder.next(now, REVERSAL)));
        let hop_at = |time_s: f32| (time_s / hop_s).round() as usize;

        // How far each turning point lies from the centre: half of the narrower swing beside it.
        let (mut offsets, mut cycles) = (vec![0.0f32; turns.len()], Vec::new());
        for (first, &[a, b, c]) in turns.array_windows().enumerate().filter(|it| is_cycle(*it.1)) {
            let halves = [(0, a.1 - b.1), (1, b.1 - a.1), (1, b.1 - c.1), (2, c.1 - b.1)];
            for (index, swing) in halves {
                let offset = &mut offsets[first + index];
                if *offset == 0.0 || swing.abs() < 2.0 * offset.abs() {
                    *offset = swing / 2.0;
                }
            }
            if a.1 > b.1 {
                cycles.push(hop_at(a.0)..hop_at(c.0));
            }
        }
        let ends = [(0.0, 0.0), (pitches.len() as f32 * hop_s, 0.0)];
        let inner = turns.iter().zip(offsets).map(|(turn, offset)| (turn.0, offset));
        let marks = Vec::from_iter([ends[0]].into_iter().chain(inner).chain([ends[1]]));
        for &[(from_s, from), (to_s, to)] in marks.array_windows() {
            let leaving = |away_s: f32| (FRAC_PI_2 * (away_s / QUARTER_CYCLE_S).min(1.0)).cos();
            for (hop, centre) in (0..).zip(&mut centres[hop_at(from_s)..hop_at(to_s)]) {
                let (since_s, length_s) = (hop as f32 * hop_s, to_s - from_s);
                *centre -= match from * to < 0.0 && length_s < HALF_CYCLE_S.end {
                    true => from + (to - from) * (1.0 - (PI * since_s / length_s).cos()) / 2.0,
                    false => from * leaving(since_s) + to * leaving(length_s - since_s),
                };
            }
        }
        Self { centres, cycles }
    }
}

/// The mean of the values within `reach` of each.
pub(crate) fn moving_mean(values: &[f32], reach: usize) -> Vec<f32> {
    let near = |at: usize| &values[at.saturating_sub(reach)..values.len().min(at + reach + 1)];
    (0..values.len()).map(near).map(|near| near.iter().sum::<f32>() / near.len() as f32).collect()
}
