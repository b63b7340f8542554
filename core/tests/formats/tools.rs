//! The tables of phoneticians' programs, and the ones that deserve a warning.

use klattice_core::formats::{import, table};

use crate::table::{level_db, value};
use crate::{assert_refused, only_grid, saved_forms};

pub const VOICE_SAUCE: &str = "\
Filename\tLabel\tseg_Start\tseg_End\tt_ms\tH1c\tCPP\tstrF0\tpF0\tsF1\tpF1\tsB1\tpB1\t
a.mat\t\"a\"\t100\t120\t100\t3.5\t14\t0\t150\t500\t900\t60\t300\t
a.mat\t\"a\"\t100\t120\t110\t0\t14\t0\t150\t0\t900\t0\t300\t
a.mat\t\"a\"\t100\t120\t120\t3.5\t14\t0\t150\t500\t900\t60\t300\t
a.mat\t\"i\"\t300\t320\t300\t3.5\t14\t0\t150\t300\t900\t60\t300\t
a.mat\t\"i\"\t300\t320\t310\t3.5\t14\t0\tNaN\t300\t900\t60\t300\t
";

#[test]
fn each_programs_table_gives_its_vowel_however_it_was_saved() {
    for text in [
        VOICE_SAUCE,
        // PraatSauce, in two versions.
        "Filename,var1,Label,seg_Start,seg_End,t,t_ms,f0,F1,B1,H1u,A1c,HNR05\n\
         a,12,a,0.1,0.12,1,0.10,150,500,60,20,9,3\na,12,a,0.1,0.12,2,0.12,150,500,60,20,9,3\n",
        "file\tlabel\tt\tf0\tF1\tB1\tH1H2c\tsoe\n\
         a.wav\tv\t0.10\t150\t500\t60\t2\t0\n a.wav\tv\t0.12\t150\t500\t60\t2\t0\n",
        // FastTrack.
        "time,f1,b1,f1p,f0,intensity,harmonicity\n0.10,500,60,498,150,0,9\n0.12,500,60,499,150,70,9\n",
        // Down to Table, through a spreadsheet with decimal commas.
        "frame;time(s);intensity;nformants;F0(Hz);F1(Hz);B1(Hz)\n\
         1;0,10;0,5;1;150;500;60\n2;0,11;0,5;0;150;--undefined--;--undefined--\n",
    ] {
        for bytes in saved_forms(text) {
            let sound = import::read_one(&bytes).unwrap();
            assert_eq!(sound.warnings(), [""; 0], "{text}");
            let grid = sound.into_grid();
            let values = ["pitch", "f1", "b1"].map(|tier| value(&grid, tier, 0.11));
            assert_eq!(values, [150.0, 500.0, 60.0], "{text}");
        }
    }
}

#[test]
fn a_corpus_is_a_sound_for_each_recording_and_silent_between_segments() {
    let two =
        VOICE_SAUCE.to_owned() + &VOICE_SAUCE.split_once('\n').unwrap().1.replace("a.mat", "b.mat");
    let mut sounds = import::read(two.as_bytes()).unwrap();
    assert_eq!(import::names(&sounds), r#""a", "b""#);
    assert!(sounds[0].notes[0].contains("\"pF0\"") && sounds[0].notes[1].contains("\"sF1\""));
    let grid = sounds.remove(1).into_grid();
    let levels =
        [0.05, 0.11, 0.2, 0.3, 0.31].map(|time_s| value(&grid, "voicing_amplitude", time_s));
    assert_eq!(levels, [0.0, 90.0, 0.0, 90.0, 0.0]);
    let shifted = VOICE_SAUCE.replacen("Label", "Label\tvar1\tvar2", 1);
    assert_refused(only_grid(shifted.as_bytes()), &["line 2", "14 cells for 15 headings"]);
}

#[test]
fn an_intensity_listing_sets_the_level() {
    let grid = only_grid(b"Time_s   Intensity_dB\n0   74\n0.5   74\n").unwrap();
    assert!((level_db(&grid, 0.1, 0.4) + 20.0).abs() < 1.0);
}

#[test]
fn an_unknown_column_is_skipped_unless_it_looks_like_a_tier() {
    let with = |heading| import::read_one(format!("time,f1,{heading}\n0,500,7\n").as_bytes());
    for heading in ["speaker", "trial", "age", "repetition", "x"] {
        assert!(with(heading).unwrap().warnings()[0].contains(heading));
    }
    for heading in
        ["ptich", "F2 (Bark)", "ff2", "f2.1", "formnat2", "openphse", "tilt", "av", "mean pitch"]
    {
        assert_refused(with(heading), &["unknown column", heading]);
    }
}

fn span_s(text: &str) -> (f64, f64) {
    let grid = import::read_one(text.as_bytes()).unwrap().into_grid();
    (grid.start_s, grid.end_s)
}

#[test]
fn times_that_look_like_milliseconds_need_a_unit() {
    for rows in ["0,500\n100,400", "0,500\n12.5,450\n37.5,400", "90000,500\n90005,400"] {
        let table = format!("time,f1\n{rows}\n");
        assert_refused(import::read(table.as_bytes()), &["milliseconds", "\"time (ms)\""]);
    }
    for text in [
        "time (s),f1\n0,500\n100,400\n",
        "time,f1\n0,500\n100 s,400\n",
        "# span: 0 100\ntime,f1\n0,500\n100,400\n",
    ] {
        assert_eq!(span_s(text), (0.0, 100.0), "{text}");
        assert_eq!(span_s(&table::write(&table::read(text.as_bytes()).unwrap())), (0.0, 100.0));
    }
}

#[test]
fn an_excerpt_starts_at_its_first_row_and_typed_rows_at_zero() {
    assert_eq!(span_s("time,f1\n0.8,500\n0.81,450\n0.82,400\n"), (0.8, 0.82));
    assert_eq!(span_s("time,f1\n12.3,500\n12.5,400\n"), (12.3, 12.5));
    assert_eq!(span_s("# span: 0 12.5\ntime,f1\n12.3,500\n12.5,400\n"), (0.0, 12.5));
    assert_eq!(span_s("time,f1\n0.6,500\n1,400\n"), (0.0, 1.0));
}

#[test]
fn only_doubtful_times_get_a_warning() {
    let warnings = |text: &str| import::read_one(text.as_bytes()).unwrap().warnings().concat();
    assert!(warnings("time,f1\n4,500\n9,400\n").contains("# span: 4 9"));
    for text in [
        "time (s),f1\n0,500\n100,400\n",
        "time,f1\n0,500\n1,400\n2,300\n",
        "time,f1\n0.1,500\n0.15,400\n",
        "# span: 4 9\ntime,f1\n4,500\n9,400\n",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn klatts_own_files_are_named() {
    let frame = "1000 60 542 0 1372 0 2634 0 3737 0 ".repeat(4) + "\n";
    for text in [
        "sr\t16000\ndu\t300\nF1\t500\n",
        "\tSynthesis specification for file: 'a.wav'\nVaried Parameters:\ntime f0 F1\n0 100 500\n495 90 500\n",
        &frame.repeat(3),
    ] {
        assert_refused(only_grid(text.as_bytes()), &["Klatt (klsyn) parameter file"]);
    }
}
