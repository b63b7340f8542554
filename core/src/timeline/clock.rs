//! A host's timeline, carried on between its reports.

use super::Transport;

#[derive(Clone, Copy)]
pub(crate) struct Clock {
    rate_hz: f64,
    transport: Transport,
    /// The sample time that it was given at.
    since: u64,
}

impl Clock {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, transport: Transport::default(), since: 0 }
    }

    pub fn at(&self, time: u64) -> Transport {
        self.transport.after((time - self.since) as f64 / self.rate_hz)
    }

    pub fn jump(&mut self, transport: Transport, now: u64) {
        self.transport = transport;
        self.since = now;
    }

    /// Takes a report. Returns it, made sane, if it says anything new.
    pub fn follow(&mut self, transport: Transport, now: u64) -> Option<Transport> {
        let before = self.at(now);
        let sane = |value: f64, otherwise| if value.abs() < 1e12 { value } else { otherwise };
        let transport = Transport {
            playing: transport.playing,
            position_s: sane(transport.position_s, 0.0),
            position_beats: if transport.playing {
                sane(transport.position_beats, 0.0)
            } else {
                before.position_beats
            },
            tempo_bpm: sane(transport.tempo_bpm, 120.0),
        };
        // Rounding in the host's clock must not make the sound depend on its buffer size.
        let agrees = |a: f64, b: f64| (a - b).abs() < 1e-6;
        let as_expected = (before.playing, before.tempo_bpm)
            == (transport.playing, transport.tempo_bpm)
            && agrees(before.position_s, transport.position_s)
            && agrees(before.position_beats, transport.position_beats);
        if as_expected {
            return None;
        }
        self.jump(transport, now);
        Some(transport)
    }
}
