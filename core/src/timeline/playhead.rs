//! Turns what a host says of its time into the place of the notes that come with it.

use super::Transport;

/// A loop wraps this much early, so that no rounding in the host puts its first note at its end.
const WRAP_EARLY_S: f64 = 0.001;
/// A host whose position trails may also run this far past the loop, for the plugins that follow.
const MAX_OVERRUN_S: f64 = 2.0;
const SHORTEST_LOOP_S: f64 = 0.01;

/// What a host says of its timeline. Beats are quarter notes.
#[derive(Clone, Copy, Debug, Default)]
pub struct HostTime {
    /// Whether it is rolling.
    pub playing: bool,
    /// Its position, in seconds.
    pub position_s: Option<f64>,
    /// Its position, in beats.
    pub position_beats: Option<f64>,
    /// Beats per minute.
    pub tempo_bpm: Option<f64>,
    /// The start and the end of the loop, while it is on.
    pub loop_beats: Option<[f64; 2]>,
    /// The length of a bar.
    pub beats_per_bar: Option<f64>,
    /// How far the position trails the notes. In Ardour that is the plugin's own latency.
    pub trail_s: Option<f64>,
}

/// Follows a host through its latency and its loops, which may wrap inside a buffer.
#[derive(Default)]
pub struct Playhead {
    last_position_s: Option<f64>,
    /// The loop that the playhead is in, or is heading for.
    loop_beats: Option<[f64; 2]>,
}

impl Playhead {
    /// The transport for a report. What the host leaves out goes on as `expected`.
    pub fn follow(&mut self, host: HostTime, expected: Transport) -> Transport {
        let has_moved =
            std::mem::replace(&mut self.last_position_s, host.position_s) != host.position_s;
        // Some hosts roll without moving their clock.
        let is_stuck = !has_moved && host.playing && expected.playing;
        let tempo_bpm = host.tempo_bpm.unwrap_or(expected.tempo_bpm);
        let beats_per_s = tempo_bpm / 60.0;
        let trail_s = host.trail_s.filter(|_| host.playing).unwrap_or(0.0);
        let (position_s, position_beats) = match is_stuck {
            true => (None, None),
            false => (host.position_s, host.position_beats),
        };
        let overrun_s = host.trail_s.map_or(0.0, |_| MAX_OVERRUN_S);
        self.loop_beats = host.loop_beats.filter(|&[start, end]| {
            let is_before_end = |beats| beats < end + overrun_s * beats_per_s;
            host.playing
                && beats_per_s > 0.0
                && (end - start) / beats_per_s >= SHORTEST_LOOP_S
                && position_beats.is_some_and(is_before_end)
        });
        self.wrapped(Transport {
            playing: host.playing,
            position_s: position_s.map_or(expected.position_s, |it| it + trail_s),
            position_beats: position_beats
                .map_or(expected.position_beats, |it| it + trail_s * beats_per_s),
            tempo_bpm,
        })
    }

    /// How many samples from `now` the loop wraps, and the transport then.
    pub fn next_wrap(&self, now: Transport, rate_hz: f64) -> Option<(usize, Transport)> {
        let [_, end] = self.loop_beats?;
        let left_s = (end - now.position_beats) * 60.0 / now.tempo_bpm - WRAP_EARLY_S;
        let samples = (left_s * rate_hz).clamp(0.0, 1e9) as usize + 1;
        Some((samples, self.wrapped(now.after(samples as f64 / rate_hz))))
    }

    fn wrapped(&self, transport: Transport) -> Transport {
        let Some([start, end]) = self.loop_beats else { return transport };
        let s_per_beat = 60.0 / transport.tempo_bpm;
        let beats = transport.position_beats + WRAP_EARLY_S / s_per_beat;
        let passes = ((beats - start) / (end - start)).floor().max(0.0);
        transport.after(-passes * (end - start) * s_per_beat)
    }
}
