use crate::{Folder, peak};

fn level_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).log10()
}

/// A folder with `voice.wav`: a vowel at 22,050 Hz that starts after 0.1 s.
fn folder_with_voice() -> Folder {
    let folder = Folder::new();
    folder.run("render vowel.csv -o vowel.wav --rate 22050");
    let (spec, vowel) = folder.wav("vowel.wav");
    let mut voice = hound::WavWriter::create(folder.path("voice.wav"), spec).unwrap();
    for sample in [0.0; 2205].iter().chain(&vowel) {
        voice.write_sample((sample * 2e6) as i32).unwrap();
    }
    voice.finalize().unwrap();
    folder
}

#[test]
fn a_copy_lines_up_with_its_input_and_its_grid_renders() {
    let folder = folder_with_voice();
    let voice = folder.wav("voice.wav").1;
    let onset = |x: &[f32]| x.iter().position(|x| x.abs() > 0.3 * peak(&voice)).unwrap();
    for flags in ["", "--live"] {
        folder.run(&format!("copy voice.wav -o copy.wav --grid {flags}"));
        let (spec, copy) = folder.wav("copy.wav");
        assert_eq!((spec.sample_rate, copy.len()), (22_050, voice.len()));
        assert!((level_db(&copy) - level_db(&voice)).abs() < 1.5, "{flags}");
        assert!(onset(&copy).abs_diff(onset(&voice)) < 200, "{flags}");
        folder.run("render copy.KlattGrid -o again.wav --model parallel --raw");
        let again_db = level_db(&folder.wav("again.wav").1) - 20.0;
        assert!((again_db - level_db(&voice)).abs() < 1.5, "{flags}");
    }
}

#[test]
fn settings_act_or_are_refused() {
    let folder = folder_with_voice();
    folder.run("copy voice.wav -o dry.wav --live --set copy_mix=0");
    assert!(folder.wav("dry.wav").1 == folder.wav("voice.wav").1);
    folder.run("copy voice.wav -o shut.wav --set input_gate=0");
    assert_eq!(peak(&folder.wav("shut.wav").1), 0.0);
    folder.fail("copy voice.wav -o no.wav --set copy_mix=50", &["copy_mix needs --live"]);
    folder.fail("copy voice.wav -o no.wav --set nothing=1", &["nothing"]);
    folder.fail("copy vowel.csv -o no.wav --grid", &["vowel.csv"]);
    assert!(!folder.names("").iter().any(|name| name.starts_with("no.")));
}

#[test]
fn an_offline_copy_is_never_clipped() {
    let folder = folder_with_voice();
    folder.run("copy voice.wav -o loud.wav --set input_gain=20");
    assert!(peak(&folder.wav("loud.wav").1) > 1.2);
}

#[test]
fn a_copys_grid_renders_as_the_copy_at_the_recordings_rate() {
    let folder = Folder::new();
    for rate_hz in [16_000, 48_000] {
        folder.run(&format!("render vowel.csv -o voice.wav --rate {rate_hz}"));
        folder.run("copy voice.wav -o copy.wav --grid");
        let render = format!("render copy.KlattGrid -o again.wav --rate {rate_hz} --raw");
        assert!(folder.launch(&render).status.success());
        let (copy, again) = (folder.wav("copy.wav").1, folder.wav("again.wav").1);
        assert_eq!(again.len(), copy.len());
        let error: Vec<f32> = copy.iter().zip(again).map(|(x, pa)| x - pa / 10.0).collect();
        assert!(level_db(&error) < level_db(&copy) - 80.0, "{rate_hz}");
    }
}

#[test]
fn a_song_is_tuned_harmonised_and_taken_down() {
    let folder = Folder::new();
    // A3 and C4, 30 cents sharp.
    folder.write("song.csv", "time,pitch,f1,f2\n0,223.8,700,1200\n0.4,223.8,700,1200\n0.44,266.2,700,1200\n0.9,266.2,700,1200\n");
    folder.write("fifths.scl", "Fifths\n2\n3/2\n2/1\n");
    folder.run("render song.csv -o song.wav --rate 22050");
    let keys = |flags: &str| {
        folder.run(&format!("track out.wav -o out.mid {flags}"));
        let song = klattice_core::formats::midi::read(&folder.read("out.mid")).unwrap();
        let starts = song.events.iter().filter(|event| event.message[0] == 0x90);
        Vec::from_iter(starts.map(|event| (event.message[1], event.time_s > 0.35)))
    };
    let cases = [
        ("--set tune_amount=100 --set tune_key=Eb --set tune_scale=major", 1, [58, 60]),
        ("--set tune_amount=100 --scl fifths.scl", 1, [55, 60]),
        ("--set tune_scale=major --set harmony_1=-2 --set lead_level=-60", 2, [53, 57]),
    ];
    for (method, tracking) in [("", "--tempo 70"), ("--live", "--live")] {
        for (settings, channels, [first, second]) in cases {
            folder.run(&format!("copy song.wav -o out.wav {method} {settings} --set tune_speed=0"));
            assert_eq!(folder.wav("out.wav").0.channels, channels);
            assert_eq!(keys(tracking), [(first, false), (second, true)], "{method} {settings}");
        }
    }
    folder.fail("track song.wav -o out.mid --tempo 0", &["from 10 to 1000"]);
}
