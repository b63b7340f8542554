//! One song, played through the engine into its files.

use anyhow::{Context, Result};
use klattice_core::engine::{Engine, LaneEvent, Sink, Take, TakeEvent};
use klattice_core::formats::klattgrid::{self, Form};
use klattice_core::formats::midi::Song;
use klattice_core::grid::Grid;
use klattice_core::instrument::{Event, Transport};
use klattice_core::params::Param;
use klattice_core::player::RenderError;

use crate::job::Job;
use crate::output::Output;
use crate::wav::WavWriter;

const BLOCK_FRAMES: usize = 1024;
/// Longer than the longest release.
const LONGEST_TAIL_S: f64 = 30.0;
/// A vowel at the very start loses half of its attack, which is not missed. More than this is.
const MISSED_S: f64 = 0.03;

#[derive(Default)]
struct TakeSink {
    take: Take,
    finished: Option<Result<Grid, RenderError>>,
}

impl Sink for TakeSink {
    fn write_lane(&mut self, _: usize, _: LaneEvent) -> bool {
        true
    }

    fn write_take(&mut self, event: &TakeEvent) {
        self.finished = self.take.add(event).or(self.finished.take());
    }
}

pub struct Performance<'a> {
    engine: Engine,
    wav: WavWriter,
    rate_hz: f64,
    /// How many the engine has made. Those of its lead are left out of the file, as a host would.
    frames: u64,
    /// The most frames before the song's start that had sound.
    missed_frames: u64,
    sink: TakeSink,
    job: &'a Job<'a>,
    song: &'a Song,
}

impl<'a> Performance<'a> {
    pub fn new(
        (engine, rate_hz): (Engine, f64),
        wav: WavWriter,
        job: &'a Job<'a>,
        song: &'a Song,
    ) -> Self {
        Self {
            engine,
            wav,
            rate_hz,
            frames: 0,
            missed_frames: 0,
            sink: TakeSink::default(),
            job,
            song,
        }
    }

    /// `grid` gets the words as a take.
    pub fn record(mut self, grid: Option<Output>) -> Result<()> {
        let song = self.song;
        self.wav.check_room(self.frame_at(song.duration_s))?;
        if grid.is_some() {
            self.engine.set(Param::KeepTake, 1.0);
        }
        let mut events = song.events.iter().peekable();
        let mut transport = Transport { playing: true, ..Transport::default() };
        for (index, tempo) in song.tempos.iter().enumerate() {
            transport.position_beats +=
                (tempo.time_s - transport.position_s) * transport.tempo_bpm / 60.0;
            transport.position_s = tempo.time_s;
            transport.tempo_bpm = tempo.bpm;
            self.run_until(self.frame_at(tempo.time_s))?;
            self.engine.set_transport(transport);
            let next_s = song.tempos.get(index + 1).map_or(f64::INFINITY, |next| next.time_s);
            while let Some(event) = events.next_if(|event| event.time_s < next_s) {
                self.run_until(self.frame_at(event.time_s))?;
                Event::from_midi(event.message)
                    .into_iter()
                    .for_each(|event| self.engine.handle(event));
            }
        }
        self.run_until(self.frame_at(song.duration_s))?;
        self.ring_out()?;
        let missed_s = self.missed_frames as f64 / self.rate_hz;
        if missed_s > MISSED_S {
            self.job.warn(&format!(
                "the first consonants come {:.0} ms before the song starts and are cut off; start it with a rest",
                1000.0 * missed_s
            ));
        }
        let mut outputs = Vec::new();
        if let Some(file) = grid {
            self.engine.stop_recording(&mut self.sink);
            let take =
                self.sink.finished.context("--grid needs words and notes, and none were sung")?;
            outputs.push(file.finish_with(&klattgrid::write(&take?, Form::LongText))?);
        }
        outputs.push(self.wav.finish()?);
        self.job.commit(outputs)
    }

    /// Lets go of whatever still sounds, and runs until it has faded.
    fn ring_out(&mut self) -> Result<()> {
        let stopped = Transport { playing: false, ..self.engine.instrument().transport() };
        self.engine.set_transport(stopped);
        self.engine.set(Param::Drone, 0.0);
        self.run_until(self.frames + self.lead_frames())?;
        let limit = self.frames + self.frame_at(LONGEST_TAIL_S);
        while self.frames < limit && self.engine.instrument().voices().next().is_some() {
            self.run_until(self.frames + BLOCK_FRAMES as u64)?;
        }
        Ok(())
    }

    fn frame_at(&self, time_s: f64) -> u64 {
        (time_s * self.rate_hz).round() as u64
    }

    fn lead_frames(&self) -> u64 {
        self.engine.instrument().lead_samples() as u64
    }

    fn run_until(&mut self, end: u64) -> Result<()> {
        while self.frames < end {
            let len = (end - self.frames).min(BLOCK_FRAMES as u64) as usize;
            // The engine's input is what the buffers hold: silence.
            let (mut left, mut right) = ([0.0; BLOCK_FRAMES], [0.0; BLOCK_FRAMES]);
            self.engine.process_and_record(&mut left[..len], &mut right[..len], &mut self.sink);
            let frames: [_; BLOCK_FRAMES] =
                std::array::from_fn(|index| [left[index], right[index]]);
            let early = self.lead_frames().saturating_sub(self.frames);
            let skipped = len.min(early as usize);
            if let Some(first) = left[..skipped].iter().position(|&sample| sample != 0.0) {
                self.missed_frames = self.missed_frames.max(early - first as u64);
            }
            self.wav.write(frames[skipped..len].as_flattened())?;
            self.frames += len as u64;
            self.job.progress((self.frames as f64 / self.rate_hz / self.song.duration_s).min(1.0));
        }
        Ok(())
    }
}
