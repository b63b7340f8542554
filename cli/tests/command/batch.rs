use crate::{Folder, VOWEL};

#[test]
fn one_bad_file_stops_no_other() {
    let folder = Folder::new();
    folder.write("bad.csv", "time,f1\n0,loud\n");
    folder.write("step.2.csv", VOWEL);
    let parts = ["bad.csv: line 2", "gone.csv: cannot open", "2 of 4 files failed"];
    folder.fail("render bad.csv gone.csv vowel.csv step.2.csv -o new/out", &parts);
    assert_eq!(folder.names("new/out"), ["step.2.wav", "vowel.wav"]);
}

#[test]
fn a_slash_or_an_existing_folder_means_a_folder() {
    let folder = Folder::new();
    folder.run("render vowel.csv -o out/");
    folder.run("convert vowel.csv -o out");
    assert_eq!(folder.names("out"), ["vowel.KlattGrid", "vowel.wav"]);
    folder.fail("render vowel.csv -o nowhere/a.wav", &["there is no folder nowhere"]);
}

#[test]
fn two_inputs_with_one_stem_write_nothing() {
    let folder = Folder::new();
    folder.write("more/vowel.csv", VOWEL);
    folder.fail("render vowel.csv more/vowel.csv -o out", &["more/vowel.csv", "both"]);
    assert_eq!(folder.names(""), ["more", "vowel.csv"]);
}

#[test]
fn an_output_never_replaces_an_input() {
    let folder = Folder::new();
    folder.fail("convert vowel.csv -o ./vowel.csv", &["overwrite an input"]);
    folder.fail("convert vowel.csv -o . --to csv", &["overwrite an input"]);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("vowel.csv", folder.path("link.wav")).unwrap();
        folder.fail("render vowel.csv -o link.wav", &["overwrite an input"]);
    }
    assert_eq!(folder.read("vowel.csv"), VOWEL.as_bytes());
}

#[test]
fn a_failure_leaves_the_old_output_and_no_litter() {
    let folder = Folder::new();
    folder.write("crossed.csv", "time,power1,power2\n0,5,4\n");
    folder.write("old.wav", "precious");
    folder.fail("render crossed.csv -o old.wav", &["crossed.csv", "power1"]);
    assert_eq!(folder.read("old.wav"), b"precious");
    assert_eq!(folder.names(""), ["crossed.csv", "old.wav", "vowel.csv"]);
}

#[test]
fn an_output_has_the_permissions_of_any_new_file() {
    let folder = Folder::new();
    folder.run("render vowel.csv -o a.wav");
    let permissions = |name| folder.path(name).metadata().unwrap().permissions();
    assert_eq!(permissions("a.wav"), permissions("vowel.csv"));
}

#[test]
fn a_dash_is_standard_output() {
    let folder = Folder::new();
    folder.run("render vowel.csv -o a.wav");
    assert_eq!(folder.launch("render vowel.csv -o -").stdout, folder.read("a.wav"));
    assert_eq!(folder.names(""), ["a.wav", "vowel.csv"]);
}
