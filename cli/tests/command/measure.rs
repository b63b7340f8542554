use std::collections::HashMap;

use crate::Folder;

/// A folder with `a.wav`: 0.4 s of "ah" and 0.4 s of "ee", and its TextGrid.
pub fn labelled() -> Folder {
    let folder = Folder::new();
    let tiers = "time,pitch,f1,f2,f3,f4\n0,120,700,1200,2600,3500\n0.38,120,700,1200,2600,3500\n\
        0.42,120,300,2200,2900,3600\n0.8,120,300,2200,2900,3600\n";
    folder.write("a.csv", tiers);
    folder.run("render a.csv -o a.wav --rate 16000");
    let words = "\"IntervalTier\" \"words\" 0 0.8 1 0 0.8 \"=aye\"";
    let phones = "\"IntervalTier\" \"phones\" 0 0.8 3 0 0.4 \"ɑ\" 0.4 0.7 \" i \" 0.7 0.8 \"\"";
    let tones = "\"TextTier\" \"tones\" 0 0.8 1 0.6 \"H*, \"\"L\"\"\"";
    folder.write(
        "a.TextGrid",
        format!("\"ooTextFile\"\n\"TextGrid\"\n0 0.8 <exists> 3\n{words}\n{phones}\n{tones}\n"),
    );
    folder
}

pub fn measure(folder: &Folder, flags: &str) -> Vec<HashMap<String, String>> {
    folder.run(&format!("measure {flags} -o out.csv"));
    let mut table = csv::Reader::from_path(folder.path("out.csv")).unwrap();
    let names = table.headers().unwrap().clone();
    let row =
        |it: csv::StringRecord| names.iter().zip(&it).map(|(a, b)| (a.into(), b.into())).collect();
    table.records().map(|it| row(it.unwrap())).collect()
}

#[track_caller]
pub fn assert_near(cell: &str, wanted: f64, share: f64) {
    assert!((cell.parse::<f64>().unwrap() / wanted - 1.0).abs() <= share, "{cell} for {wanted}");
}

#[test]
fn each_labelled_interval_has_a_row_with_its_neighbours_and_its_word() {
    let folder = labelled();
    let rows = measure(&folder, "a.wav a.TextGrid");
    let texts = |at: usize| ["file", "label", "previous", "next", "word"].map(|it| &*rows[at][it]);
    assert_eq!(rows.len(), 2);
    assert_eq!(
        [texts(0), texts(1)],
        [["a.wav", "ɑ", "", "i", "'=aye"], ["a.wav", "i", "ɑ", "", "'=aye"]]
    );
    for (column, wanted) in
        [("time", 0.55), ("duration", 0.3), ("f0", 120.0), ("f1", 300.0), ("f2", 2200.0)]
    {
        assert_near(&rows[1][column], wanted, 0.06);
    }
    assert_eq!(measure(&folder, "a.wav --labels ^ɑ$ --at 0,0.5,1").len(), 3);
    let points = measure(&folder, "a.wav --tier Tones --at 0.2,0.8");
    assert_eq!(
        (points.len(), &*points[0]["label"], &*points[0]["time"]),
        (1, "H*, \"L\"", "0.600000")
    );
}

#[test]
fn a_textgrid_is_the_same_in_each_of_praats_forms() {
    let folder = labelled();
    let wanted = measure(&folder, "a.wav --labels i");
    let long = "File type = \"ooTextFile\"\r\nObject class = \"TextGrid\"\r\n\r\nxmin = 0\r\nxmax = 0.8\r\ntiers? <exists>\r\n\
        size = 1\r\nitem []:\r\n item [1]:\r\n class = \"IntervalTier\"\r\n name = \"ɪ\"\r\n xmin = 0\r\n xmax = 0.8\r\n\
        intervals: size = 1\r\n intervals [1]:\r\n xmin = 0.4\r\n xmax = 0.7\r\n text = \"iː\"\r\n";
    let wide = Vec::from_iter(format!("\u{feff}{long}").encode_utf16().flat_map(u16::to_be_bytes));
    let chronological = "\"Praat chronological TextGrid text file\"\n0 0.8 ! Time domain.\n1 ! Number of tiers.\n\
        \"IntervalTier\" \"ɪ\" 0 0.8\n\n! ɪ:\n1 0.4 0.7\n  \"iː\"";
    let span = |from: f64, to: f64| [from.to_be_bytes(), to.to_be_bytes()].concat();
    let binary = [
        &b"ooBinaryFile\x08TextGrid"[..],
        &span(0.0, 0.8),
        b"\x01\0\0\0\x01\x0cIntervalTier\0\x01x",
        &span(0.0, 0.8),
        b"\0\0\0\x01",
        &span(0.4, 0.7),
        b"\xff\xff\0\x02\0i\x02\xd0",
    ];
    for bytes in [wide, chronological.into(), binary.concat()] {
        folder.write("a.TextGrid", &bytes);
        let rows = measure(&folder, "a.wav");
        assert_eq!((&*rows[0]["label"], &rows[0]["f2"]), ("iː", &wanted[0]["f2"]));
        folder.write("a.TextGrid", &bytes[..bytes.len() - 7]);
        folder.fail("measure a.wav -o b.csv", &["a.TextGrid", "cut off"]);
    }
}

#[test]
fn one_bad_file_costs_no_other_its_rows_and_no_input_is_replaced() {
    let folder = labelled();
    folder.write("b.wav", folder.read("a.wav"));
    folder.fail("measure b.wav a.wav -o out.csv", &["no TextGrid b.TextGrid", "1 of 2"]);
    assert_eq!(folder.read("out.csv").split(|&it| it == b'\n').count(), 4);
    folder.fail("measure a.wav -o b.csv --tier x", &["no tier \"x\"", "\"phones\""]);
    folder.fail("measure a.wav -o a.TextGrid", &["written as .csv"]);
    folder.fail("measure a.wav -o b.csv --labels (", &["unclosed group"]);
}

#[test]
fn pictures_have_the_labels_as_text() {
    let folder = labelled();
    measure(&folder, "a.wav --tier tones --tier phones --chart v.svg --spectrograms s");
    let [chart, picture] =
        ["v.svg", "s/a.svg"].map(|it| String::from_utf8(folder.read(it)).unwrap());
    assert!(chart.contains(">ɑ</text>") && chart.matches("<circle").count() == 3);
    assert!(picture.contains("base64,iVBOR") && picture.contains(">=aye</text>"));
}
