use klattice_core::formats::{import, midi, table};

use crate::{Folder, VOWEL};

#[test]
fn a_grid_keeps_its_points_through_every_kind_of_file() {
    let folder = Folder::new();
    let grid = table::read(VOWEL.as_bytes()).unwrap();
    let mut input = "vowel.csv";
    for (output, flags, start) in [
        ("a.KlattGrid", "", "File type"),
        ("b.KlattGrid", "--to binary", "ooBinaryFile"),
        ("c.tsv", "", "time\tpitch"),
        ("d.KlattGrid", "--to short", "File type"),
        ("e.CSV", "", "time,pitch"),
    ] {
        folder.run(&format!("convert {input} -o {output} {flags}"));
        let bytes = folder.read(output);
        assert!(bytes.starts_with(start.as_bytes()), "{output}");
        assert!(import::read_one(&bytes).unwrap().into_grid().tiers().eq(grid.tiers()), "{output}");
        input = output;
    }
    folder.run("convert vowel.csv -o lanes.mid");
    assert_eq!(midi::read(&folder.read("lanes.mid")).unwrap().duration_s, 0.3);
}
