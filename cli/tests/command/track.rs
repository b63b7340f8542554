//! `klattice track`.

use crate::Folder;

const STEADY: &str = "time,pitch,f1,f2,f3\n0,130,600,1200,2500\n0.3,130,600,1200,2500\n";

/// The header, and the rows as numbers.
fn table(folder: &Folder, name: &str) -> (String, Vec<Vec<f64>>) {
    let text = String::from_utf8(folder.read(name)).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let numbers = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect();
    (header.into(), rows.lines().map(numbers).collect())
}

fn with_sound() -> Folder {
    let folder = Folder::new();
    folder.write("steady.csv", STEADY);
    folder.run("render steady.csv -o steady.wav --rate 16000");
    folder
}

#[test]
fn every_method_writes_the_same_columns_and_times() {
    let folder = with_sound();
    let methods = ["", "--method burg", "--method robust --ceiling 4000", "--method cepstrum"];
    let flags = methods.iter().flat_map(|method| [method.to_string(), format!("{method} --live")]);
    for flags in flags.chain(["--method curves".into()]) {
        folder.run(&format!("track steady.wav -o track.csv {flags}"));
        let (header, rows) = table(&folder, "track.csv");
        let start = "time,f0,f1,f2,f3,f4,f5,b1,b2,b3,b4,b5,level_db,voicing,frication_ratio_db,\
                     confidence1,confidence2,confidence3,confidence4,confidence5,mel1,";
        assert!(header.starts_with(start) && header.ends_with(",mel24"), "{header}");
        assert!(rows.iter().all(|row| row.len() == 44));
        assert_eq!((rows.len(), rows[0][0], rows[75][0]), (76, 0.0, 0.3), "{flags}");
        assert!((rows[40][1] - 130.0).abs() < 1.0, "{flags}: {:?}", rows[40]);
    }
}

#[test]
fn a_track_renders_as_the_same_vowel() {
    let folder = with_sound();
    folder.run("track steady.wav -o first.csv");
    folder.run("render first.csv -o again.wav");
    folder.run("track --live again.wav -o second.csv");
    for name in ["first.csv", "second.csv"] {
        let row = &table(&folder, name).1[40];
        for (found, wanted) in row[1..].iter().zip([130.0, 600.0, 1200.0, 2500.0]) {
            assert!((found / wanted - 1.0).abs() < 0.06, "{name}: {row:?}");
        }
    }
}

#[test]
fn impossible_requests_name_the_cause_and_write_nothing() {
    let folder = with_sound();
    folder.fail("track steady.wav -o out.csv --live --method curves", &["cannot run live"]);
    folder.fail("track steady.wav -o out.csv --ceiling 5000", &["auto", "no ceiling"]);
    folder.fail("track steady.wav -o out.csv --method burg --ceiling 50", &["3000 to 8000"]);
    folder.fail("track steady.wav -o out.csv --method magic", &["magic", "cepstrum"]);
    folder.fail("track steady.csv -o out.csv", &["steady.csv"]);
    assert!(!folder.path("out.csv").exists());
}
