//! A verse in bars 2 to 9, sung through loops and edits, and kept as takes. Each vowel is read
//! from the sound.

use klattice_core::analysis::Frame;
use klattice_tests::{Host, Kind, Message, Timed};

use crate::rig::*;

const VOWELS: [&str; 4] = ["iauiua", "aiauui", "uaiiau", "iuiaia"];
const KEYS: [u8; 6] = [48, 50, 52, 53, 52, 50];
/// No loop is a whole number of these.
const BUFFER: usize = 1777;

/// A note's start and end in seconds, its key, and the vowel that it is to sing.
#[derive(Clone, Copy)]
struct Note(f64, f64, u8, char);

fn verse(transposition: u8) -> Vec<Note> {
    let line = |(line, vowels): (usize, &'static str)| {
        vowels.chars().zip(KEYS).enumerate().map(move |(index, (vowel, key))| {
            let start_s = 2.0 + 4.0 * line as f64 + 0.5 * index as f64;
            Note(start_s, start_s + 0.5, key + transposition, vowel)
        })
    };
    VOWELS.into_iter().enumerate().flat_map(line).collect()
}

fn singer(has_lead: bool) -> Host {
    let word = |vowel| ["tea ", "pa ", "coo "]["iau".find(vowel).unwrap()];
    let mut host = host(Kind::Instrument);
    host.set_lyrics(&VOWELS.map(|line| line.chars().map(word).collect::<String>()).join("\n"))
        .unwrap();
    set(&mut host, &[("Lyrics Lead", if has_lead { "On" } else { "Off" })]);
    host.take_restart();
    host.activate(RATE_HZ).unwrap();
    host.buffer = BUFFER;
    host
}

fn reopened(host: &mut Host) -> Host {
    let mut other = self::host(Kind::Instrument);
    other.deactivate();
    other.load(&host.save().unwrap()).unwrap();
    other.activate(RATE_HZ).unwrap();
    other
}

fn samples(time_s: f64) -> usize {
    (time_s * RATE_HZ).round() as usize
}

/// Plays a stretch, looped if there are several passes, and stops. Returns the sound of each pass.
fn play(
    host: &mut Host,
    notes: &[Note],
    [from_s, to_s]: [f64; 2],
    passes: usize,
    more: &[Timed],
) -> Vec<Vec<f32>> {
    let (length, mut messages) = (samples(to_s - from_s), more.to_vec());
    for start in (0..passes).map(|pass| pass * length) {
        for &Note(start_s, end_s, key, _) in
            notes.iter().filter(|it| (from_s..to_s).contains(&it.0))
        {
            messages.push((start + samples(start_s - from_s), Message::Midi([0x90, key, 100])));
            messages
                .push((start + samples(end_s.min(to_s) - from_s), Message::Midi([0x80, key, 0])));
        }
    }
    messages.sort_by_key(|message| message.0);
    (host.transport, host.loop_s) = (Some((true, from_s)), (passes > 1).then_some([from_s, to_s]));
    let mut sound = run(host, &vec![0.0; passes * length], &messages);
    host.transport = Some((false, from_s));
    sound.extend(run(host, &silence(1.5), &[]));
    // The host takes the latency off, and the takes that have ended come in.
    host.save().unwrap();
    run(host, &silence(0.1), &[]);
    sound[host.latency()..].chunks(length).take(passes).map(<[f32]>::to_vec).collect()
}

/// The vowel and the key of a note that starts at a time.
fn sung(frames: &[Frame], start_s: f64) -> (char, u8) {
    let frame = frames.iter().find(|frame| frame.time_s > start_s + 0.22).unwrap();
    let vowel = match frame.formants.map(|formant| formant.frequency_hz) {
        _ if frame.pitch_hz == 0.0 => '-',
        [f1, ..] if f1 > 520.0 => 'a',
        [_, f2, ..] if f2 > 1750.0 => 'i',
        _ => 'u',
    };
    (vowel, (69.0 + 12.0 * (frame.pitch_hz / 440.0).log2()).round() as u8)
}

#[track_caller]
fn assert_sings(host: &mut Host, notes: &[Note], span_s: [f64; 2], passes: usize, wanted: &[Note]) {
    let wanted = Vec::from_iter(wanted.iter().filter(|it| (span_s[0]..span_s[1]).contains(&it.0)));
    for sound in play(host, notes, span_s, passes, &[]) {
        let frames = frames(&sound);
        let heard = Vec::from_iter(wanted.iter().map(|note| sung(&frames, note.0 - span_s[0])));
        assert_eq!(heard, Vec::from_iter(wanted.iter().map(|note| (note.3, note.2))));
    }
}

#[test]
fn words_stay_on_their_notes_through_loops_edits_and_reopening() {
    for has_lead in [false, true] {
        let (mut host, mut notes) = (singer(has_lead), verse(0));
        for (span_s, passes) in
            [([0.0, 18.0], 1), ([10.5, 15.0], 1), ([6.0, 10.0], 3), ([7.0, 11.5], 3)]
        {
            assert_sings(&mut host, &notes, span_s, passes, &notes);
        }
        notes.insert(6, Note(5.0, 5.5, 55, 'a'));
        notes.remove(9);
        assert_sings(&mut host, &notes, [9.0, 18.0], 1, &notes);
        notes.extend(verse(0).iter().map(|it| Note(it.0 + 16.0, it.1 + 16.0, it.2, it.3)));
        assert_sings(&mut host, &notes, [2.0, 26.0], 1, &notes);
        assert_sings(&mut reopened(&mut host), &notes, [15.0, 23.0], 1, &notes);
    }
}

fn keep(host: &mut Host, state: &str, time_s: f64) -> Timed {
    (samples(time_s), host.typed("Keep Take", state).unwrap())
}

fn record(host: &mut Host, notes: &[Note], span_s: [f64; 2], passes: usize) {
    set(host, &[("Keep Take", "On")]);
    play(host, notes, span_s, passes, &[]);
    assert_eq!(shown(host, "Keep Take"), "Off");
}

/// The sample of format 2 was saved from this, with the lead.
fn with_two_takes_and_a_punch_in(has_lead: bool) -> Host {
    let mut host = singer(has_lead);
    play(&mut host, &verse(0), [0.0, 18.0], 1, &[]);
    record(&mut host, &verse(2), [1.0, 5.5], 1);
    record(&mut host, &verse(4), [5.5, 9.5], 1);
    let punch = [keep(&mut host, "On", 1.5), keep(&mut host, "Off", 2.5)];
    play(&mut host, &verse(7), [5.5, 9.5], 1, &punch);
    host
}

fn comped_verse() -> Vec<Note> {
    let take_of = |index| [2, 2, 2, 2, 2, 2, 4, 4, 7, 7, 4, 4].get(index).copied().unwrap_or(0);
    (0..24).map(|index| verse(take_of(index))[index]).collect()
}

#[test]
fn takes_stay_where_they_were_sung_and_the_notes_sing_on_outside_them() {
    for has_lead in [false, true] {
        let mut host = with_two_takes_and_a_punch_in(has_lead);
        assert_eq!(takes(&mut host).len(), 3);
        assert_sings(&mut host, &verse(0), [0.0, 18.0], 1, &comped_verse());
        let mut host = reopened(&mut host);
        assert_sings(&mut host, &verse(0), [6.0, 11.0], 2, &comped_verse());

        // The first vowel, beside the same notes with no takes.
        let onset = |sound: &[f32]| {
            let is_voiced = |frame: &&Frame| frame.pitch_hz > 0.0 && frame.level_db > -40.0;
            frames(sound).iter().find(is_voiced).unwrap().time_s
        };
        let [taken, live] = [&mut host, &mut singer(has_lead)]
            .map(|host| play(host, &verse(2), [1.0, 3.0], 1, &[]));
        assert!((onset(&taken[0]) - onset(&live[0])).abs() < 0.009);
    }
}

/// It was saved after one pass, and a take of the first line a tone higher.
#[test]
fn a_state_of_format_1_opens_with_its_words_their_places_and_its_take() {
    let mut host = host(Kind::Instrument);
    host.deactivate();
    load(&mut host, &serde_json::from_str(include_str!("samples/song-v1.json")).unwrap()).unwrap();
    host.activate(RATE_HZ).unwrap();
    assert_sings(&mut host, &verse(0), [11.0, 16.0], 1, &verse(0));
    assert_sings(
        &mut reopened(&mut host),
        &verse(0),
        [1.0, 9.0],
        1,
        &[&verse(2)[..6], &verse(0)[6..]].concat(),
    );
}

#[test]
fn a_state_of_format_2_opens_whole() {
    let (mut host, state) = (host(Kind::Instrument), include_str!("samples/song-v2.json"));
    let state: serde_json::Value = serde_json::from_str(state).unwrap();
    host.deactivate();
    load(&mut host, &state).unwrap();
    host.activate(RATE_HZ).unwrap();
    assert!(saved(&mut host)["fields"] == state["fields"]);
    assert_sings(&mut host, &verse(0), [3.0, 13.0], 1, &comped_verse());
}

#[test]
fn each_pass_of_a_loop_is_kept_and_a_scrap_of_the_last_covers_nothing() {
    for has_lead in [false, true] {
        let mut host = singer(has_lead);
        play(&mut host, &verse(0), [0.0, 18.0], 1, &[]);
        let note = |pass: usize| {
            let (start, key) = (samples(2.0 * pass as f64), 50 + 2 * pass as u8);
            [
                (start, Message::Midi([0x90, key, 100])),
                (start + samples(1.5), Message::Midi([0x80, key, 0])),
            ]
        };
        set(&mut host, &[("Keep Take", "On")]);
        (host.transport, host.loop_s) = (Some((true, 6.0)), Some([6.0, 8.0]));
        run(&mut host, &silence(4.6), &[&note(0)[..], &note(1), &note(2)[..1]].concat());
        host.transport = Some((false, 6.0));
        run(&mut host, &silence(1.5), &[]);
        assert_eq!(shown(&mut host, "Keep Take"), "Off");
        let mut host = reopened(&mut host);
        let names = Vec::from_iter(takes(&mut host).iter().map(|take| take["name"].clone()));
        assert_eq!(names, ["Take 3", "Take 1", "Take 2"]);
        assert_sings(&mut host, &[], [6.0, 8.0], 1, &[Note(6.0, 7.5, 52, 'a')]);
    }
}

#[test]
fn a_punch_in_joins_without_a_gap_or_a_click() {
    let (mut host, held) = (singer(false), [Note(2.0, 5.0, 50, 'i')]);
    record(&mut host, &held, [1.0, 6.0], 1);
    let punch = [keep(&mut host, "On", 2.0), keep(&mut host, "Off", 3.0)];
    play(&mut host, &held, [1.0, 6.0], 1, &punch);
    assert_eq!(takes(&mut host).len(), 2);
    let sound = play(&mut host, &[], [1.0, 6.0], 1, &[]).remove(0);
    let steepest = |part: &[f32]| peak(&Vec::from_iter(part.windows(2).map(|it| it[1] - it[0])));
    let (steady, whole) = (&sound[samples(1.4)..samples(1.9)], &sound[samples(1.9)..samples(3.2)]);
    let least = whole.chunks_exact(samples(0.014)).map(peak).fold(1.0, f32::min);
    assert!(least > 0.4 * peak(steady) && steepest(whole) < 1.6 * steepest(steady), "{least}");
}

#[test]
fn the_lower_voices_of_a_chord_sing_on_under_its_take() {
    let chord = [Note(2.0, 3.0, 48, 'i'), Note(2.0, 3.0, 59, 'i')];
    let mut host = singer(true);
    record(&mut host, &chord, [1.0, 4.0], 1);
    assert_sings(&mut host, &[], [1.0, 4.0], 1, &chord[1..]);
    let [taken, live] =
        [&mut host, &mut singer(true)].map(|host| play(host, &chord, [1.0, 4.0], 1, &[]));
    let [taken, live] = [taken, live]
        .map(|it| it[0][samples(1.2)..samples(1.8)].iter().map(|it| it * it).sum::<f32>());
    assert!((0.7..1.4).contains(&(taken / live)), "{taken} {live}");
}
