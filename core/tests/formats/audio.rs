use std::f32::consts::TAU;
use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};
use klattice_core::formats::Error;
use klattice_core::formats::audio::{self, Audio};

use crate::assert_refused;

const FRAMES: usize = 2000;
pub const SAMPLES: [&[u8]; 4] = [
    include_bytes!("samples/tone.aiff"),
    include_bytes!("samples/tone.flac"),
    include_bytes!("samples/tone.mp3"),
    include_bytes!("samples/tone.ogg"),
];

pub fn tone(frame: usize) -> f32 {
    0.5 * (TAU * (440 * frame % 8000) as f32 / 8000.0).sin()
}

/// The tone with a gain for each channel. 0 bits means float.
pub fn wav(bits: u16, gains: &[f32]) -> Vec<u8> {
    let (bits_per_sample, sample_format) =
        if bits == 0 { (32, SampleFormat::Float) } else { (bits, SampleFormat::Int) };
    let spec =
        WavSpec { channels: gains.len() as u16, sample_rate: 8000, bits_per_sample, sample_format };
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut bytes, spec).unwrap();
    for sample in (0..FRAMES).flat_map(|frame| gains.iter().map(move |gain| gain * tone(frame))) {
        match bits {
            0 => writer.write_sample(sample).unwrap(),
            _ => writer.write_sample((sample * 2f32.powi(i32::from(bits) - 1)) as i32).unwrap(),
        }
    }
    writer.finalize().unwrap();
    bytes.into_inner()
}

pub fn read(bytes: &[u8]) -> Result<Audio, Error> {
    audio::read(Cursor::new(bytes))
}

#[track_caller]
pub fn assert_tone(bytes: &[u8], gain: f32, rms_tolerance: f32) {
    let audio = read(bytes).unwrap();
    assert_eq!((audio.rate_hz, audio.samples.len()), (8000, FRAMES));
    let errors = audio.samples.iter().enumerate().map(|(n, x)| (x - gain * tone(n)).powi(2));
    let rms = (errors.sum::<f32>() / FRAMES as f32).sqrt();
    assert!(rms < rms_tolerance, "off by {rms}");
}

#[test]
fn every_format_gives_the_tone_at_its_own_time() {
    for (bits, tolerance) in [(8, 1e-2), (16, 1e-4), (24, 1e-6), (32, 1e-6), (0, 1e-6)] {
        assert_tone(&wav(bits, &[1.0]), 1.0, tolerance);
    }
    for (bytes, tolerance) in SAMPLES.into_iter().zip([1e-4, 1e-4, 0.03, 0.03]) {
        assert_tone(bytes, 1.0, tolerance);
    }
}

#[test]
fn a_voice_keeps_its_level_however_the_channels_hold_it() {
    let mut one_of_many = [0.0; 31];
    one_of_many[29] = 1.0;
    for gains in
        [&[1.0, 1.0][..], &[0.0, 1.0], &[1.0, 0.001], &[1.0, -1.0], &[1.0; 6], &one_of_many]
    {
        assert_tone(&wav(16, gains), 1.0, 1e-4);
    }
    assert_tone(&wav(16, &[1.0, 0.5]), 0.75, 1e-4);
    assert_tone(&wav(16, &[0.0, 0.0]), 0.0, 1e-9);
}

#[test]
fn a_wav_that_went_through_a_pipe_is_read_to_its_end() {
    for size in [0, 0x7fff_f000, u32::MAX] {
        let mut bytes = wav(16, &[1.0]);
        bytes[4..8].copy_from_slice(&size.to_le_bytes());
        bytes[40..44].copy_from_slice(&size.to_le_bytes());
        assert_tone(&bytes, 1.0, 1e-4);
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    for bytes in SAMPLES.into_iter().chain([&wav(16, &[1.0])[..]]) {
        assert_refused(read(&bytes[..bytes.len() / 2]), &["cut off"]);
    }
    let mut not_a_number = wav(0, &[1.0]);
    let middle = not_a_number.len() - 4 * 1000;
    not_a_number[middle..][..4].copy_from_slice(&f32::NAN.to_le_bytes());
    assert_refused(read(&not_a_number), &["at 0.125 s", "NaN"]);
    let mut slow = wav(16, &[1.0]);
    slow[24..28].copy_from_slice(&1u32.to_le_bytes());
    assert_refused(read(&slow), &["sample rate of 1 "]);
    assert_refused(read(b"\0\0\0\x20ftypM4A "), &["cut off"]);
    assert_refused(read(b"time,f1\n"), &["not a known kind"]);
    assert_refused(read(b""), &["empty"]);
}
