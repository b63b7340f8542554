//! The factory presets.

use crate::formats::preset::{self, Preset};

macro_rules! files {
    ($($name:literal)*) => { &[$(include_str!(concat!("../presets/", $name, ".toml"))),*] };
}

const FILES: &[&str] = files! {
    "singer" "default" "aah-choir" "ooh-choir" "monks" "childrens-choir"
    "drifting-vowels" "bass" "tenor" "alto" "soprano"
    "talking-lead" "yeah-bass" "yoi-wobble" "doo-wop" "vocal-fry"
    "growl" "overtone-singer" "whisper" "breathy-sigh" "hum"
    "french-nasal" "sss" "shh" "zzz" "robot"
    "droid-chatter" "copy" "copy-choir" "copy-crowd" "copy-giant"
    "copy-pixie" "copy-whisper" "copy-robot" "natural-tune" "hard-tune" "thirds"
    "stack" "doubler" "man-to-woman" "woman-to-man" "full-grid"
};

/// The presets that come with Klattice, grouped by category and matched in loudness.
pub fn factory() -> Vec<Preset> {
    let mut presets: Vec<Preset> =
        FILES.iter().filter_map(|text| preset::read(text.as_bytes()).ok()).collect();
    let categories: Vec<String> = presets.iter().map(|preset| preset.category.clone()).collect();
    presets
        .sort_by_key(|preset| categories.iter().position(|category| *category == preset.category));
    presets
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_file_is_read() {
        for text in super::FILES {
            super::preset::read(text.as_bytes()).unwrap();
        }
        let on_disk = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/presets")).unwrap();
        assert_eq!(on_disk.count(), super::factory().len());
    }
}
