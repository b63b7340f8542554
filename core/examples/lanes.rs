//! Records a voice into lanes, or plays lanes on a fresh engine, for `eval/editing.py`.
//!
//! Standard input and output hold little-endian 32-bit floats.
//!
//! - `lanes record RATE Full|Small [NAME=VALUE...]` reads samples. For each point it writes the
//!   sample time, less the latency, the parameter's index, its value and its place on its travel.
//! - `lanes play RATE SAMPLES value|travel` reads a time, an index and one of those two for each point,
//!   and writes that many samples.

use std::error::Error;
use std::io::{self, Read, Write};

use klattice_core::engine::{Engine, LaneEvent, Sink, TakeEvent, latency_samples};
use klattice_core::formats::preset::read_setting;
use klattice_core::params::Param;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Points {
    latency: usize,
    numbers: Vec<f32>,
}

impl Sink for Points {
    fn write_lane(&mut self, offset: usize, event: LaneEvent) -> bool {
        if let LaneEvent::Value(param, value) = event {
            let time = offset as f32 - self.latency as f32;
            self.numbers.extend([
                time,
                param as usize as f32,
                value,
                param.spec().normalize(value),
            ]);
        }
        true
    }

    fn write_take(&mut self, _: &TakeEvent) {}
}

fn record(rate_hz: f64, lane_set: &str, settings: &[&str], mut left: Vec<f32>) -> Result<Vec<f32>> {
    let mut engine = Engine::effect(rate_hz);
    engine.set(Param::LaneSet, Param::LaneSet.spec().parse(lane_set).ok_or("unknown lane set")?);
    for setting in settings {
        let (name, text) = setting.split_once('=').ok_or("expected NAME=VALUE")?;
        let (param, value) = read_setting(name, text)?;
        engine.set(param, value);
    }
    engine.set(Param::WriteAutomation, 1.0);
    let mut points = Points { latency: engine.latency_samples(), numbers: Vec::new() };
    left.resize(left.len() + points.latency, 0.0);
    engine.process_and_record(&mut left.clone(), &mut left, &mut points);
    Ok(points.numbers)
}

fn play(rate_hz: f64, length: usize, is_travel: bool, points: &[f32]) -> Vec<f32> {
    let (mut engine, latency) = (Engine::new(rate_hz), latency_samples(rate_hz));
    let (mut left, mut right) = (vec![0.0; latency + length], vec![0.0; latency + length]);
    let mut done = 0;
    for &[time, index, value] in points.as_chunks().0 {
        let due = ((time + latency as f32) as usize).clamp(done, left.len());
        engine.process(&mut left[done..due], &mut right[done..due]);
        let param = Param::ALL[index as usize];
        engine.set(param, if is_travel { param.spec().denormalize(value) } else { value });
        done = due;
    }
    engine.process(&mut left[done..], &mut right[done..]);
    left.split_off(latency)
}

fn main() -> Result<()> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    let input: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let words: Vec<String> = std::env::args().skip(1).collect();
    let output = match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["record", rate_hz, lane_set, ref settings @ ..] => {
            record(rate_hz.parse()?, lane_set, settings, input)?
        }
        ["play", rate_hz, length, unit] => {
            play(rate_hz.parse()?, length.parse()?, unit == "travel", &input)
        }
        _ => return Err("usage: lanes record RATE SET, or lanes play RATE SAMPLES UNIT".into()),
    };
    let bytes: Vec<_> = output.into_iter().map(f32::to_le_bytes).collect();
    Ok(io::stdout().write_all(bytes.as_flattened())?)
}
