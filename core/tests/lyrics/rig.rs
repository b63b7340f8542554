//! An engine that sings, under an allocation guard, and measurements of what comes out.

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use assert_no_alloc::assert_no_alloc;
use klattice_core::analysis::{Fourier, Frame, analyze};
use klattice_core::engine::Engine;
use klattice_core::instrument::{Event, Note};
use klattice_core::lyrics::Lyrics;
use klattice_core::params::{Param, Patch};
use klattice_core::presets;

pub const RATE_HZ: f64 = 32_000.0;
pub const VOWEL_HZ: Range<f64> = 350.0..1400.0;
pub const HISS_HZ: Range<f64> = 4800.0..9000.0;

pub type Timed = (f64, Event);

/// Keeps the dictionary loaded from test to test.
pub fn lyrics(text: &str) -> Arc<Lyrics> {
    static FIRST: LazyLock<Lyrics> = LazyLock::new(|| Lyrics::new("ah"));
    LazyLock::force(&FIRST);
    Lyrics::new(text).into()
}

pub fn preset(name: &str) -> Patch {
    presets::factory().into_iter().find(|preset| preset.name == name).unwrap().patch
}

pub fn singer(patch: &Patch, text: &str, has_lead: bool) -> Engine {
    let mut engine = Engine::new(RATE_HZ);
    engine.set_patch(patch);
    engine.set(Param::LyricsLead, has_lead.into());
    engine.swap_lyrics(&mut Some(lyrics(text)));
    engine.reset();
    engine
}

/// Each note is a key, a start and an end.
pub fn notes(notes: &[(u8, f64, f64)]) -> Vec<Timed> {
    let both = |&(key, start_s, end_s)| {
        [(start_s, Event::NoteOn(Note::key(key), 0.8)), (end_s, Event::NoteOff(Note::key(key)))]
    };
    let mut events: Vec<Timed> = notes.iter().flat_map(both).collect();
    events.sort_by(|a, b| a.0.total_cmp(&b.0));
    events
}

pub fn samples(time_s: f64) -> usize {
    (time_s * RATE_HZ).round() as usize
}

/// The mean of the sides, in buffers of at most `buffer` samples.
pub fn run(engine: &mut Engine, events: &[Timed], duration_s: f64, buffer: usize) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; samples(duration_s)], vec![0.0; samples(duration_s)]);
    let (mut done, mut events) = (0, events.iter().peekable());
    assert_no_alloc(|| {
        while done < left.len() {
            while let Some(&(_, event)) = events.next_if(|event| samples(event.0) <= done) {
                engine.handle(event);
            }
            let next = events.peek().map_or(usize::MAX, |event| samples(event.0));
            let span = done..left.len().min(done + buffer).min(next);
            done = span.end;
            engine.process(&mut left[span.clone()], &mut right[span]);
        }
    });
    left.iter().zip(right).map(|(left, right)| (left + right) / 2.0).collect()
}

/// The same with the lead taken off, as a host does.
pub fn sing(mut engine: Engine, events: &[Timed], duration_s: f64) -> Vec<f32> {
    let lead = engine.instrument().lead_samples();
    run(&mut engine, events, duration_s + lead as f64 / RATE_HZ, 512).split_off(lead)
}

/// The level in a band, in dB re full scale.
pub fn band_db(sound: &[f32], span_s: Range<f64>, band_hz: Range<f64>) -> f64 {
    let part = &sound[samples(span_s.start)..samples(span_s.end)];
    let part = &part[..part.len() & !1];
    let length = part.len() as f64;
    let hann = |index: usize| (std::f64::consts::PI * (index as f64 + 0.5) / length).sin().powi(2);
    let windowed: Vec<f32> = part.iter().enumerate().map(|(at, &x)| hann(at) as f32 * x).collect();
    let mut fft = Fourier::new(part.len());
    let mut spectrum = fft.make_bins();
    fft.apply(&windowed, &mut spectrum);
    let bins = spectrum
        .iter()
        .enumerate()
        .filter(|(bin, _)| band_hz.contains(&(*bin as f64 * RATE_HZ / length)));
    10.0 * (1e-20
        + bins.map(|(_, it)| f64::from(it.norm_sqr())).sum::<f64>() * 16.0 / 3.0 / length / length)
        .log10()
}

/// When, within `span_s`, a band first comes within `below_db` of the most that it reaches there.
pub fn onset_s(sound: &[f32], span_s: Range<f64>, band_hz: Range<f64>, below_db: f64) -> f64 {
    let times_s =
        (0..).map(|step| span_s.start + 0.002 * f64::from(step)).take_while(|it| *it < span_s.end);
    let levels: Vec<_> =
        times_s.map(|it| (it, band_db(sound, it - 0.01..it + 0.01, band_hz.clone()))).collect();
    let most_db = levels.iter().map(|level| level.1).fold(f64::MIN, f64::max);
    levels.iter().find(|level| level.1 > most_db - below_db).unwrap().0
}

pub fn frame_at(sound: &[f32], time_s: f64) -> Frame {
    analyze(sound, RATE_HZ).into_iter().find(|frame| frame.time_s >= time_s).unwrap()
}

pub fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}
