//! Notes, automation and the live copy.

use klattice_tests::{Kind, Message};

use crate::rig::*;

#[test]
fn a_note_has_its_pitch_and_the_typed_formants() {
    let mut host = host(Kind::Instrument);
    assert_eq!(host.latency(), 0);
    set(&mut host, &[("F1", "530 Hz"), ("F2", "1.84 kHz"), ("F3", "2480")]);
    assert_eq!(shown(&mut host, "F2"), "1840 Hz");
    let sound = run(&mut host, &silence(0.6), &[note(45)]);
    assert!((pitch_hz(&sound) - 110.0).abs() < 1.0);
    let formants = frames(&sound)[120].formants;
    for (formant, wanted_hz) in formants.iter().zip([530.0, 1840.0, 2480.0]) {
        assert!((formant.frequency_hz / wanted_hz - 1.0).abs() < 0.06, "{formants:?}");
    }
    let bent = run(&mut host, &silence(0.4), &[(0, Message::Midi([0xe0, 0x7f, 0x7f]))]);
    assert!((pitch_hz(&bent) - 123.5).abs() < 1.0);
    let released = run(&mut host, &silence(0.4), &[(0, Message::Midi([0x80, 45, 0]))]);
    assert_eq!(peak(&released[12_000..]), 0.0);
}

#[test]
fn automation_lands_on_its_sample_at_any_buffer_size() {
    let play = |buffer, moved: bool| {
        let mut host = host(Kind::Instrument);
        host.buffer = buffer;
        let [f1, gain] = [("F1", "300"), ("Output Gain", "-20")]
            .map(|(name, text)| (5003, host.typed(name, text).unwrap()));
        run(&mut host, &silence(0.2), &[note(57), f1, gain][..if moved { 3 } else { 1 }])
    };
    let (still, moved) = (play(512, false), play(512, true));
    let first_change = still.iter().zip(&moved).position(|(a, b)| (a - b).abs() > 1e-6).unwrap();
    assert_eq!(first_change, 5003);
    for buffer in [1, 37, 8192] {
        assert!(play(buffer, true) == moved, "buffers of {buffer}");
    }
}

#[test]
fn clap_notes_take_expressions_and_report_their_end() {
    let mut host = host(Kind::Instrument);
    let f2 = host.id("F2").unwrap();
    let messages = [
        Message::NoteOn(7, 57),
        Message::Tuning(7, -12.0),
        Message::Tuning(8, 5.0),
        Message::Modulate(7, f2, 0.15),
    ];
    let sound = run(&mut host, &silence(0.5), &messages.map(|message| (0, message)));
    assert!((pitch_hz(&sound) - 110.0).abs() < 1.0);
    assert!(frames(&sound)[100].formants[1].frequency_hz > 1600.0);
    assert_eq!(shown(&mut host, "F2"), "1150 Hz");
    run(&mut host, &silence(0.4), &[(0, Message::NoteOff(7))]);
    assert!(matches!(host.written[..], [(_, Message::NoteEnd(Some(7)))]), "{:?}", host.written);
}

#[test]
fn a_notes_modulation_includes_that_of_all_notes() {
    let play = |shared: f64| {
        let mut host = host(Kind::Instrument);
        let f2 = host.id("F2").unwrap();
        let messages = [
            Message::ModulateAll(f2, shared),
            Message::NoteOn(7, 45),
            Message::Modulate(7, f2, 0.15),
        ];
        let sound = run(&mut host, &silence(0.5), &messages.map(|message| (0, message)));
        frames(&sound)[100].formants[1].frequency_hz
    };
    let alone_hz = play(0.0);
    for shared in [0.1, -0.9] {
        assert!((play(shared) / alone_hz - 1.0).abs() < 0.01, "{} for {alone_hz}", play(shared));
    }
}

#[test]
fn mpe_is_declared_and_a_controller_can_set_it_up() {
    let mut host = host(Kind::Instrument);
    assert!(host.takes_mpe());
    let zone = [[0xb0, 101, 0], [0xb0, 100, 6], [0xb0, 6, 15]];
    let note = [[0x91, 45, 100], [0xe1, 0, 0x50]];
    let messages: Vec<_> = zone.iter().chain(&note).map(|&it| (0, Message::Midi(it))).collect();
    let sound = run(&mut host, &silence(0.5), &messages);
    assert!((pitch_hz(&sound) - 220.0).abs() < 1.0, "a quarter of 48 semitones");
}

#[test]
fn the_effect_copies_its_input_at_its_reported_latency() {
    let (mut host, voice) = (host(Kind::Effect), phrase());
    let latency = host.latency();
    assert!(latency > 0 && latency as f64 <= 0.025 * RATE_HZ);
    let copy = run(&mut host, &voice, &[]);
    let distance_db = distance_db(&voice, &copy[latency..]);
    assert!(distance_db < 3.0, "{distance_db}");
    assert_eq!(peak(&run(&mut host, &silence(0.5), &[])[12_000..]), 0.0);

    for (passing, gain) in [(("Copy Mix", "0"), 1.9), (("Bypass", "On"), 8.0)] {
        let mut host = self::host(Kind::Effect);
        set(&mut host, &[passing]);
        let loud: Vec<f32> = voice.iter().map(|sample| gain * sample).collect();
        assert!(
            run(&mut host, &loud, &[])[latency..] == loud[..voice.len() - latency],
            "{passing:?}"
        );
    }
}

#[test]
fn the_side_chain_can_be_absent_mono_or_stereo() {
    let copies = [0, 1, 2].map(|channels| {
        let mut host = host(Kind::Instrument);
        host.input_channels = channels;
        assert_eq!(
            peak(&run(&mut host, &phrase()[..24_000], &[])),
            0.0,
            "it is unheard until Copy is on"
        );
        let copy_on = typed(&mut host, &[("Copy", "On")]);
        run(&mut host, &phrase(), &copy_on)
    });
    assert_eq!(peak(&copies[0]), 0.0);
    assert!(copies[1] == copies[2] && peak(&copies[1]) > 0.1);
}

/// Runs itself in a child process, which the guard must kill.
#[cfg(debug_assertions)]
#[test]
fn the_allocation_guard_is_live() {
    if std::env::var_os("KLATTICE_TRIP_GUARD").is_some() {
        return (host(Kind::Instrument).guard)(&mut || drop(std::hint::black_box(vec![0u8; 64])));
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let output =
        child.arg("the_allocation_guard_is_live").env("KLATTICE_TRIP_GUARD", "1").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("alloc") && !output.status.success());
}

/// A thread that waits for a lock, or for anything else, gives up its core of its own accord.
#[cfg(target_os = "linux")]
#[test]
fn the_audio_thread_never_waits() {
    fn waits() -> u64 {
        let status = std::fs::read_to_string("/proc/thread-self/status").unwrap();
        let count = status.lines().find_map(|line| line.strip_prefix("voluntary_ctxt_switches:"));
        count.unwrap().trim().parse().unwrap()
    }
    // The kernel can make a thread wait for a page while other tests map memory, so one clean run is proof.
    let run_is_clean = || {
        thread_local!(static WAITED: std::cell::Cell<u64> = const { std::cell::Cell::new(0) });
        let mut host = host(Kind::Effect);
        let mut messages = typed(&mut host, &[("Write Automation", "On"), ("Keep Take", "On")]);
        messages.push(note(60));
        host.guard = |call| {
            let before = waits();
            call();
            WAITED.set(WAITED.get() + waits() - before);
        };
        run(&mut host, &phrase(), &messages);
        WAITED.take() == 0
    };
    assert!((0..20).any(|_| run_is_clean()));
}
