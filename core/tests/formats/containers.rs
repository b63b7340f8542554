//! The less common audio files, and headers with slips in them.

use crate::assert_refused;
use crate::audio::{SAMPLES, assert_tone, read, tone, wav};

macro_rules! sample {
    ($name:literal, $tolerance:literal) => {
        ($name, include_bytes!(concat!("samples/", $name)), $tolerance)
    };
}

/// Each with the RMS error that its coding allows.
pub const WHOLE: [(&str, &[u8], f32); 12] = [
    sample!("tone.rf64", 1e-4),
    sample!("tone.w64", 1e-4),
    sample!("tone_big.wav", 1e-4),
    sample!("tone.au", 0.01),
    sample!("tone.sph", 1e-4),
    sample!("tone_little.aifc", 1e-6),
    sample!("tone.caf", 0.01),
    sample!("tone_alac.caf", 1e-4),
    sample!("tone_alac.m4a", 1e-4),
    sample!("tone_aac.m4a", 0.05),
    sample!("tone_ms.wav", 0.02),
    sample!("tone_ima.wav", 0.03),
];

#[test]
fn each_gives_the_tone_at_its_own_time_and_is_refused_when_cut() {
    for (name, bytes, tolerance) in WHOLE {
        let audio = read(bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        // FFmpeg counts the filling of IMA's last block.
        let length = if name == "tone_ima.wav" { 2041 } else { 2000 };
        assert_eq!((audio.rate_hz, audio.samples.len()), (8000, length), "{name}");
        let errors = (0..2000).map(|frame| (audio.samples[frame] - tone(frame)).powi(2));
        let rms = (errors.sum::<f32>() / 2000.0).sqrt();
        assert!(rms < tolerance, "{name} is off by {rms}");
        assert_refused(read(&bytes[..bytes.len() * 3 / 4]), &["cut off"]);
    }
}

#[test]
fn opus_is_named_with_the_way_to_convert_it() {
    assert_refused(read(include_bytes!("samples/tone.opus")), &["Opus", "ffmpeg -i"]);
    assert_refused(read(include_bytes!("samples/tone_opus.webm")), &["Opus in WebM", "ffmpeg -i"]);
}

#[test]
fn joined_mp3s_are_read_to_the_end() {
    let mp3 = SAMPLES[2];
    let samples = read(&mp3.repeat(3)).unwrap().samples;
    assert!(samples[..2000] == read(mp3).unwrap().samples);
    let energy: f32 = samples.iter().map(|sample| sample * sample).sum();
    assert!((energy / (3.0 * 2000.0 * 0.125) - 1.0).abs() < 0.1, "{energy}");
}

#[test]
fn a_slip_in_a_wav_header_loses_nothing() {
    let plain = wav(16, &[1.0]);
    let with = |fields: &[(usize, u32)]| {
        let mut bytes = plain.clone();
        fields.iter().for_each(|&(at, x)| bytes[at..at + 4].copy_from_slice(&x.to_le_bytes()));
        bytes
    };
    let (head, format, data) = (&plain[..12], &plain[12..36], &plain[36..]);
    for bytes in [
        with(&[(40, 4044)]),
        with(&[(4, 4080), (40, 4044)]),
        with(&[(40, 4036)]),
        // No block size, and no byte rate.
        with(&[(28, 0), (32, 16 << 16)]),
        [head, data, format].concat(),
        [head, format, b"note\x03\0\0\0abc", data].concat(),
        [&plain[..], b"LIST\x00\x20\0\0", &[1; 0x2000]].concat(),
    ] {
        assert_tone(&bytes, 1.0, 1e-4);
    }
    let stale = [&plain[..], &plain[44..], &plain[44..]].concat();
    assert_eq!(read(&stale).unwrap().samples.len(), 6000);
    assert_refused(read(&plain[..plain.len() - 2]), &["cut off"]);

    let mut few_speakers = wav(16, &[1.0; 4]);
    few_speakers[40] = 0b11;
    assert_tone(&few_speakers, 1.0, 1e-4);
}

#[test]
fn a_flac_whose_least_block_size_is_0_is_read() {
    let whole = include_bytes!("samples/tone.flac");
    let slipped = [&whole[..8], &[0, 0], &whole[10..]].concat();
    assert_eq!(read(&slipped).unwrap(), read(whole).unwrap());
}
