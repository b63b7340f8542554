//! `cargo xtask demo`: plays the built plugin in an embedded host.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use klattice_core::formats::audio;
use klattice_core::params::{Param, vowels};
use klattice_tests::{Entry, Host, Kind, Message, Timed, load_bundle, preset, spoken_phrase};

const RATE_HZ: f64 = 48_000.0;
/// Keeps the sound in the repository small.
const MANUAL_RATE_HZ: f64 = 32_000.0;
const BEAT_S: f64 = 0.42;
/// Key, beats, and the vowels that the note moves from and to.
const TUNE: [(u8, f64, &str, &str); 8] = [
    (50, 1.5, "hawed", "hod"),
    (57, 1.0, "hayed", "heed"),
    (55, 0.5, "who'd", "hoed"),
    (53, 1.0, "hod", "hod"),
    (55, 1.0, "heed", "head"),
    (57, 1.0, "hoed", "who'd"),
    (62, 2.0, "hod", "heed"),
    (50, 3.0, "hod", "who'd"),
];

const WORDS: &str = "Give me a word and a note, and I will sing it for you _";
/// Key and beats. Key 0 is a rest.
#[rustfmt::skip]
const LINE: [(u8, f64); 16] = [
    (50, 1.0), (52, 0.5), (54, 0.5), (57, 1.0), (55, 0.5), (54, 0.5), (52, 1.5), (0, 0.5),
    (54, 0.5), (55, 0.75), (57, 0.75), (59, 1.5), (57, 0.75), (52, 0.75), (52, 0.5), (50, 2.5),
];
const LINE_BEAT_S: f64 = 0.6;

fn main() -> Result<()> {
    let mut args = pico_args::Arguments::from_env();
    let path = |word: &OsStr| anyhow::Ok(PathBuf::from(word));
    let voice = args.opt_value_from_os_str("--voice", path)?;
    let manual_sound = args.opt_value_from_os_str("--manual", path)?;
    let entry = load_bundle(&args.free_from_os_str(path)?)?;
    let folder = args.free_from_os_str(path)?;
    let (voice, voice_rate_hz) = match &voice {
        Some(path) => {
            read_voice(path).with_context(|| format!("cannot read {}", path.display()))?
        }
        None => (spoken_phrase(RATE_HZ)?, RATE_HZ),
    };
    std::fs::create_dir_all(&folder)?;
    let save = |name: &str, about: &str, sound: &[Vec<f32>], rate_hz: f64| {
        write_wav(&folder.join(name), sound, rate_hz)?;
        println!("{}\n    {about}", folder.join(name).display());
        anyhow::Ok(())
    };

    if let Some(path) = manual_sound {
        let [left, _] = sing_words(&entry, MANUAL_RATE_HZ)?;
        write_wav(&path, &[left], MANUAL_RATE_HZ)?;
    }
    println!();
    save(
        "words.wav",
        &format!("Klattice sings \"{}\"", WORDS.trim_end_matches(" _")),
        &sing_words(&entry, RATE_HZ)?,
        RATE_HZ,
    )?;
    save(
        "sung.wav",
        "Klattice sings MIDI notes, with F1 to F3 automated",
        &sing(&entry)?,
        RATE_HZ,
    )?;
    let (copy, lanes) = copy(&entry, &voice, voice_rate_hz)?;
    save(
        "voice.wav",
        "the voice that goes into Klattice FX",
        &[voice.clone(), voice.clone()],
        voice_rate_hz,
    )?;
    save("copy.wav", "its live copy, made from tiers alone", &copy, voice_rate_hz)?;
    let replay = Host::new(&entry, Kind::Instrument, voice_rate_hz)?
        .run(&vec![0.0; copy[0].len()], &lanes)?;
    save(
        "lanes.wav",
        "the automation that the copy wrote, played back with no input",
        &replay,
        voice_rate_hz,
    )
}

fn read_voice(path: &Path) -> Result<(Vec<f32>, f64)> {
    let audio = audio::read(std::io::BufReader::new(std::fs::File::open(path)?))?;
    Ok((audio.samples, audio.rate_hz.into()))
}

fn sing_words(entry: &Entry, rate_hz: f64) -> Result<[Vec<f32>; 2]> {
    let mut host = Host::new(entry, Kind::Instrument, rate_hz)?;
    host.set_lyrics(WORDS)?;
    let patch = preset("Tenor")?.with([(Param::LyricsLead, 1.0), (Param::OutputGain, 6.0)]);
    let (mut messages, mut start) = (host.patch_messages(&patch)?, 1);
    for (key, beats) in LINE {
        let end = start + (beats * LINE_BEAT_S * rate_hz) as usize;
        if key > 0 {
            messages.extend([
                (start, Message::Midi([0x90, key, 100])),
                (end, Message::Midi([0x80, key, 0])),
            ]);
        }
        start = end;
    }
    host.run(&vec![0.0; start + rate_hz as usize], &messages)
}

fn sing(entry: &Entry) -> Result<[Vec<f32>; 2]> {
    let mut host = Host::new(entry, Kind::Instrument, RATE_HZ)?;
    let mut messages: Vec<Timed> = Vec::new();
    let singer = [
        ("Voice Mode", "Legato"),
        ("Glide", "80 ms"),
        ("Vibrato Depth", "35"),
        ("Flutter", "0.3"),
        ("Output Gain", "6 dB"),
    ];
    for (name, text) in singer {
        messages.push((0, host.typed(name, text)?));
    }
    let vowel = |word| {
        vowels::formants_hz(0, vowels::WORDS.iter().position(|&known| known == word).unwrap_or(0))
    };
    let mut start = 4800;
    for (key, beats, from, to) in TUNE {
        let length = (beats * BEAT_S * RATE_HZ) as usize;
        for offset in (0..length).step_by(480) {
            let share = (2.0 * offset as f32 / length as f32 - 0.6).clamp(0.0, 1.0);
            for (name, (from_hz, to_hz)) in
                ["F1", "F2", "F3"].into_iter().zip(vowel(from).into_iter().zip(vowel(to)))
            {
                let hz = from_hz + (to_hz - from_hz) * share;
                messages.push((start + offset, host.typed(name, &format!("{hz} Hz"))?));
            }
        }
        messages.push((start, Message::Midi([0x90, key, 100])));
        // Overlapping the next note makes it legato.
        messages.push((start + length + 480, Message::Midi([0x80, key, 0])));
        start += length;
    }
    messages.sort_by_key(|message| message.0);
    host.run(&vec![0.0; start + 24_000], &messages)
}

/// The effect's output, and the automation that it wrote.
fn copy(entry: &Entry, voice: &[f32], rate_hz: f64) -> Result<([Vec<f32>; 2], Vec<Timed>)> {
    let mut host = Host::new(entry, Kind::Effect, rate_hz)?;
    let write = host.typed("Write Automation", "On")?;
    let padded = [voice, &vec![0.0; rate_hz as usize / 4]].concat();
    let copy = host.run(&padded, &[(0, write)])?;
    Ok((copy, std::mem::take(&mut host.written)))
}

fn write_wav(path: &Path, channels: &[Vec<f32>], rate_hz: f64) -> Result<()> {
    ensure!(
        channels.iter().flatten().all(|sample| sample.is_finite()),
        "the plugin's output is not finite"
    );
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate_hz as u32,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let partial = path.with_extension("part");
    let mut writer = hound::WavWriter::create(&partial, spec)?;
    for index in 0..channels[0].len() {
        for channel in channels {
            writer.write_sample((channel[index] * 32_767.0).round() as i16)?;
        }
    }
    writer.finalize()?;
    Ok(std::fs::rename(partial, path)?)
}
