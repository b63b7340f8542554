//! Text in the encodings that people's computers save.

use encoding_rs::{EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};
use klattice_core::formats::{import, lyrics, midi, preset, scala};

use crate::assert_refused;

const LINES: [(&Encoding, &str); 8] = [
    (SHIFT_JIS, "さくら さくら やよいの そらは"),
    (GBK, "好一朵美丽的茉莉花"),
    (EUC_KR, "아리랑 아리랑 아라리요"),
    (WINDOWS_1251, "Во поле берёза стояла"),
    (WINDOWS_1252, "Frère Jacques, réveillez-vous"),
    (WINDOWS_1252, "Don’t you cry for me"),
    (WINDOWS_1252, "café"),
    (UTF_8, "café さくら"),
];

#[test]
fn lyrics_and_presets_keep_their_letters() {
    for (encoding, line) in LINES {
        assert_eq!(lyrics::read(&encoding.encode(line).0).unwrap(), line);
        let file = format!("version = 1\nname = \"{line}\"\n");
        assert_eq!(preset::read(&encoding.encode(&file).0).unwrap().name, line);
    }
}

#[test]
fn so_do_a_songs_words_with_a_letter_in_each_event() {
    for (encoding, line) in LINES {
        let event = |letter: &str| {
            let bytes = encoding.encode(letter).0;
            [&[1, 0xff, 5, bytes.len() as u8], &*bytes].concat()
        };
        let track: Vec<u8> = line.split_inclusive(|_| true).flat_map(event).collect();
        let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x64MTrk\0\0\0";
        let song = midi::read(&[header, &[track.len() as u8][..], &track].concat()).unwrap();
        assert_eq!(song.lyrics.iter().map(|event| &*event.text).collect::<String>(), line);
    }
}

#[test]
fn utf_16_without_its_mark_is_named() {
    let bytes: Vec<u8> = "time,f1\n0,500\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let parts = ["byte-order mark", "UTF-8"];
    assert_refused(import::read(&bytes), &parts);
    assert_refused(lyrics::read(&bytes), &parts);
    assert_refused(preset::read(&bytes), &parts);
    assert_refused(scala::read(&bytes, None), &parts);
}
