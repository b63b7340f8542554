//! One song, played through its singers' engines.

use anyhow::{Result, ensure};
use klattice_core::engine::{Engine, Limiter};
use klattice_core::formats::midi::{self, Song};
use klattice_core::grid::Grid;
use klattice_core::instrument::{Event, Transport};
use klattice_core::params::Param;

use super::take::{self, SungTake};
use crate::job::Report;

const BLOCK_FRAMES: u64 = 1024;
/// Longer than the longest release.
const LONGEST_TAIL_S: f64 = 30.0;

/// Takes the left and the right samples in turn.
type Write<'a> = &'a mut dyn FnMut(&[f32]) -> Result<()>;

/// An engine, with what it plays and its gain on each side.
pub struct Singer {
    pub engine: Engine,
    pub events: Vec<midi::Event>,
    pub gains: [f32; 2],
}

pub struct Performance<'a> {
    /// All have the same lead. The first is the one that a take follows.
    singers: Vec<Singer>,
    limiter: Limiter,
    rate_hz: f64,
    /// How many the engine has made. Those of its lead are left out of the file, as a host would.
    frames: u64,
    take: Option<SungTake>,
    report: &'a dyn Report,
    song: Song,
}

impl<'a> Performance<'a> {
    /// With `keeps_take`, the words of the top voice become a grid.
    pub fn new(
        (singers, rate_hz): (Vec<Singer>, f64),
        song: Song,
        keeps_take: bool,
        report: &'a dyn Report,
    ) -> Result<Self> {
        ensure!(
            !keeps_take || song.duration_s <= take::MAX_DURATION_S,
            "the song lasts {:.0} s, and --grid takes at most {} s",
            song.duration_s,
            take::MAX_DURATION_S
        );
        let (limiter, take) = (Limiter::new(rate_hz), keeps_take.then(SungTake::default));
        Ok(Self { singers, limiter, rate_hz, frames: 0, take, report, song })
    }

    pub fn duration_s(&self) -> f64 {
        self.song.duration_s
    }

    /// Returns the take, if one is kept.
    pub fn record(mut self, write: Write) -> Result<Option<Grid>> {
        let tempos = std::mem::take(&mut self.song.tempos);
        let singers = self.singers.iter().enumerate();
        let mut events =
            Vec::from_iter(singers.flat_map(|(at, it)| it.events.iter().map(move |&it| (it, at))));
        events.sort_by(|a, b| a.0.time_s.total_cmp(&b.0.time_s));
        let mut events = events.into_iter().peekable();
        let mut transport = Transport { playing: true, ..Transport::default() };
        for (index, tempo) in tempos.iter().enumerate() {
            transport.position_beats +=
                (tempo.time_s - transport.position_s) * transport.tempo_bpm / 60.0;
            transport.position_s = tempo.time_s;
            transport.tempo_bpm = tempo.bpm;
            self.run_until(self.frame_at(tempo.time_s), write)?;
            self.singers.iter_mut().for_each(|it| it.engine.set_transport(transport));
            let next_s = tempos.get(index + 1).map_or(f64::INFINITY, |next| next.time_s);
            while let Some((event, singer)) = events.next_if(|it| it.0.time_s < next_s) {
                self.run_until(self.frame_at(event.time_s), write)?;
                Event::from_midi(event.message)
                    .into_iter()
                    .for_each(|event| self.singers[singer].engine.handle(event));
            }
        }
        self.run_until(self.frame_at(self.song.duration_s), write)?;
        self.ring_out(write)?;
        self.take.map(SungTake::into_grid).transpose()
    }

    /// Lets go of whatever still sounds, and runs until it has faded.
    fn ring_out(&mut self, write: Write) -> Result<()> {
        for Singer { engine, .. } in &mut self.singers {
            engine.set_transport(Transport { playing: false, ..engine.instrument().transport() });
            engine.set(Param::Drone, 0.0);
        }
        let sounds = |it: &Singer| it.engine.instrument().voices().next().is_some();
        self.run_until(self.frames + self.lead_frames(), write)?;
        let limit = self.frames + self.frame_at(LONGEST_TAIL_S);
        while self.frames < limit && self.singers.iter().any(sounds) {
            self.run_until(self.frames + BLOCK_FRAMES, write)?;
        }
        Ok(())
    }

    fn frame_at(&self, time_s: f64) -> u64 {
        (time_s * self.rate_hz).round() as u64
    }

    fn lead_frames(&self) -> u64 {
        self.singers[0].engine.instrument().lead_samples() as u64
    }

    fn mix(&mut self, len: usize) -> [Vec<f32>; 2] {
        let mut mix = [vec![0.0; len], vec![0.0; len]];
        for singer in &mut self.singers {
            // The engine's input is what the buffers hold: silence.
            let (mut left, mut right) = (vec![0.0; len], vec![0.0; len]);
            singer.engine.process(&mut left, &mut right);
            for ((mix, own), gain) in mix.iter_mut().zip([left, right]).zip(singer.gains) {
                mix.iter_mut().zip(own).for_each(|(sum, own)| *sum += gain * own);
            }
        }
        mix
    }

    fn run_until(&mut self, end: u64, write: Write) -> Result<()> {
        let step = if self.take.is_some() { self.frame_at(take::STEP_S) } else { u64::MAX };
        while self.frames < end {
            let len = (end - self.frames).min(step - self.frames % step).min(BLOCK_FRAMES);
            let [mut left, mut right] = self.mix(len as usize);
            self.limiter.process(&mut left, &mut right);
            let early = self.lead_frames().saturating_sub(self.frames) as usize;
            let frames =
                Vec::from_iter(left.into_iter().zip(right).skip(early).map(<[f32; 2]>::from));
            write(frames.as_flattened())?;
            self.frames += len;
            let time_s = self.frames.saturating_sub(self.lead_frames()) as f64 / self.rate_hz;
            if let Some(take) = self.take.as_mut().filter(|_| self.frames.is_multiple_of(step)) {
                take.add(time_s, self.singers[0].engine.instrument().sung_tiers());
            }
            self.report.progress((time_s / self.song.duration_s).min(1.0));
        }
        Ok(())
    }
}
