use crate::{Folder, peak};

/// A folder with `ee.wav`, and a longer and softer `ah.csv`.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("ee.csv", "time,pitch,f1,f2,f3\n0,110,300,2200,3000\n0.3,110,300,2200,3000\n");
    folder.write(
        "ah.csv",
        "time,pitch,voicing_amplitude,f1,f2,f3\n0,140,70,750,1150,2500\n0.5,140,70,750,1150,2500\n",
    );
    folder.run("render ee.csv -o ee.wav --rate 16000");
    folder
}

fn column(folder: &Folder, name: &str) -> Vec<f64> {
    let table = String::from_utf8(folder.read("steps/steps.csv")).unwrap();
    let mut rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let index = rows.next().unwrap().iter().position(|&column| column == name).unwrap();
    rows.map(|row| row[index].parse().unwrap()).collect()
}

#[test]
fn writes_equally_loud_steps_in_order_and_a_table() {
    let folder = folder();
    folder.run("morph ee.wav ah.csv --steps 11 -o steps");
    let names = folder.names("steps");
    assert_eq!([&names[0], &names[10], &names[11]], ["step-01.wav", "step-11.wav", "steps.csv"]);
    let levels_db: Vec<f32> = (names[..11].iter())
        .map(|name| {
            let (spec, samples) = folder.wav(&format!("steps/{name}"));
            assert!(spec.sample_rate == 16_000 && peak(&samples) <= 0.991);
            10.0 * (samples.iter().map(|x| x * x).sum::<f32>() / samples.len() as f32).log10()
        })
        .collect();
    assert!(levels_db.iter().all(|db| (db - levels_db[0]).abs() < 0.3), "{levels_db:?}");
    let (f2_hz, durations_s) = (column(&folder, "f2_hz"), column(&folder, "duration_s"));
    assert!(f2_hz.is_sorted_by(|a, b| a > b) && f2_hz[0] > 2100.0 && f2_hz[10] < 1250.0);
    assert_eq!([durations_s[0], durations_s[5], durations_s[10]], [0.3, 0.4, 0.5]);
}

#[test]
fn holds_groups_and_writes_grids_that_render_as_the_steps() {
    let folder = folder();
    folder.run("morph ee.csv ah.csv --steps 3 -o steps --only F2 --grid");
    assert_eq!(column(&folder, "f1_hz"), [300.0; 3]);
    assert_eq!(column(&folder, "f2_hz")[2], 1150.0);
    folder.run("render steps/step-02.KlattGrid -o again.wav --raw");
    let ratio = peak(&folder.wav("again.wav").1) / peak(&folder.wav("steps/step-02.wav").1);
    assert!((ratio - 10.0).abs() < 0.01, "{ratio}");
    folder.run("morph ee.csv ah.csv --steps 3 -o steps --hold pitch,timing --hold-at 1");
    assert_eq!(column(&folder, "pitch_hz"), [140.0; 3]);
    assert_eq!(column(&folder, "duration_s"), [0.5; 3]);
}

#[test]
fn an_earlier_continuum_goes_and_all_else_stays() {
    let folder = folder();
    let morph = |rest: &str| format!("morph ee.csv ah.csv -o steps --steps {rest}");
    folder.run(&morph("5 --grid"));
    folder.write("steps/step-notes.wav", "mine");
    folder.run(&morph("2"));
    let names = ["step-01.wav", "step-02.wav", "step-notes.wav", "steps.csv"];
    assert_eq!(folder.names("steps"), names);

    folder.run(&morph("5 --grid"));
    folder.write("steps/step-01.KlattGrid", "edited");
    folder.write("steps/step-09.wav", folder.read("steps/step-03.wav"));
    let output = folder.launch("morph ee.csv steps/step-05.KlattGrid -o steps --steps 2");
    let kept = ["step-01.KlattGrid", "step-05.KlattGrid", "step-09.wav"];
    let told = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && kept.iter().all(|name| told.contains(name)), "{told}");
    let mut all = [&names[..], &kept].concat();
    all.sort();
    assert_eq!(folder.names("steps"), all);
}

#[test]
fn a_continuum_is_written_whole_or_not_at_all() {
    let folder = folder();
    for name in ["step-02.wav", "step-03.KlattGrid", "steps.csv"] {
        let path = format!("steps/{name}");
        folder.write(&path, "mine");
        folder.fail("morph ee.csv ah.csv --steps 3 -o steps --grid", &[name, "did not write"]);
        assert_eq!(folder.names("steps"), [name]);
        assert_eq!(folder.read(&path), b"mine");
        std::fs::remove_file(folder.path(&path)).unwrap();
    }
}

#[test]
fn bad_input_is_named_and_writes_nothing() {
    let folder = folder();
    folder.write("junk.wav", "RIFF, but no more");
    folder.write("long.csv", "time (s),pitch\n0,100\n61,100\n");
    folder.fail("morph ee.wav gone.wav --steps 3 -o steps", &["gone.wav", "cannot open"]);
    folder.fail("morph junk.wav ee.wav --steps 3 -o steps", &["junk.wav"]);
    folder.fail("morph ee.wav long.csv --steps 3 -o steps", &["long.csv", "at most 60 s"]);
    folder.fail("morph ee.wav ah.csv --steps 1 -o steps", &["--steps"]);
    folder.fail("morph ee.wav ah.csv --steps 3 -o steps --only f9", &["f9", "timbre"]);
    folder.fail("morph ee.wav ah.csv --steps 3 -o ee.csv", &["-o is a folder"]);
    assert!(!folder.path("steps").exists());
    folder.write("steps/step-02.wav", folder.read("ee.wav"));
    folder.fail("morph steps/step-02.wav ah.csv --steps 3 -o steps", &["overwrite an input"]);
    assert_eq!(folder.names("steps"), ["step-02.wav"]);
}
