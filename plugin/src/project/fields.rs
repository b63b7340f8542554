//! The project as the text fields of the plugin's saved state.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::migration::{self, CLIP_FIELDS, Delays, LYRICS};
use super::{Project, Takes, saved_takes};

pub(crate) type Fields = BTreeMap<String, String>;

const PRESET: &str = "preset";
const TAKES: &str = "takes";
const NOTES: &str = "lyrics_notes";
const SYLLABLES: &str = "lyrics_syllables";
const BEATS_PER_BAR: &str = "beats_per_bar";
const TUNING_NAME: &str = "tuning_name";
const SCL: &str = "tuning_scl";
const KBM: &str = "tuning_kbm";
const CONTROLLERS: &str = "midi_controllers";
const HAS_LANES: &str = "has_lanes";

fn present<const N: usize>(fields: [(&str, Option<String>); N]) -> Fields {
    fields.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}

fn split_off(fields: &mut Fields, keys: [&str; 3]) -> Fields {
    present(keys.map(|key| (key, fields.remove(key))))
}

impl Project {
    pub fn save(&self) -> Fields {
        self.worker.catch_up();
        let mut contents = self.contents();
        contents.has_unsaved_take = false;
        let (tuning, [notes, syllables]) = (contents.tuning.as_ref(), self.places.save());
        let mut fields = contents.other_fields.clone();
        fields.extend(present([
            (PRESET, Some(contents.preset_name.clone())),
            (LYRICS, contents.lyrics.as_ref().map(|lyrics| lyrics.text().to_owned())),
            (NOTES, Some(notes).filter(|text| !text.is_empty())),
            (SYLLABLES, Some(syllables).filter(|text| !text.is_empty())),
            (
                BEATS_PER_BAR,
                Some(self.beats_per_bar()).filter(|&it| it != 4.0).map(|it| it.to_string()),
            ),
            (CONTROLLERS, self.bindings.save()),
            (HAS_LANES, self.has_lanes.load(Relaxed).then(|| "1".into())),
        ]));
        fields.extend(contents.unread_takes.clone().unwrap_or_else(|| {
            present([(TAKES, saved_takes::write(&contents.takes, &contents.unread_entries))])
        }));
        fields.extend(contents.unread_tuning.clone().unwrap_or_else(|| {
            present([
                (TUNING_NAME, tuning.map(|tuning| tuning.name.clone())),
                (SCL, tuning.map(|tuning| tuning.scl.clone())),
                (KBM, tuning.and_then(|tuning| tuning.kbm.clone())),
            ])
        }));
        fields
    }

    /// Loads what it can, and returns why it could not load the rest. That is saved as it came until
    /// the user replaces it, and what is there now plays on meanwhile.
    pub fn load(&self, mut fields: Fields, delays: Delays, keeps_takes: bool) -> Vec<String> {
        let mut takes = split_off(&mut fields, CLIP_FIELDS);
        takes.extend(fields.remove_entry(TAKES));
        let tuning = split_off(&mut fields, [TUNING_NAME, SCL, KBM]);
        let mut take = |key| fields.remove(key).unwrap_or_default();
        self.bindings.load(&take(CONTROLLERS));
        self.set_lyrics(&take(LYRICS));
        let (notes, old_notes) = (take(NOTES), take(migration::PLACES));
        self.places.load(if notes.is_empty() { &old_notes } else { &notes }, &take(SYLLABLES));
        if notes.is_empty() && !old_notes.is_empty() {
            self.places.postpone(delays.notes_s);
        }
        self.contents().lyrics.iter().for_each(|lyrics| self.places.place_words(lyrics));
        self.set_beats_per_bar(take(BEATS_PER_BAR).parse().unwrap_or(4.0));
        self.has_lanes.store(!take(HAS_LANES).is_empty(), Relaxed);
        self.contents().preset_name = take(PRESET);

        let mut problems = Vec::new();
        let mut unread = |part: &str, fields: Fields, outcome: Result<bool, String>| {
            problems.extend(outcome.as_ref().err().map(|cause| {
                format!("The saved {part} cannot be loaded: {cause}. What was saved stays in the project until you replace it.")
            }));
            (outcome != Ok(true) && !fields.is_empty()).then_some(fields)
        };
        let mut causes = Vec::new();
        if !keeps_takes {
            let outcome = self.load_takes(&takes, delays.take_s).map(|(has_any, own)| {
                causes = own;
                has_any
            });
            self.contents().unread_takes = unread("takes", takes, outcome);
        }
        let outcome = self.load_tuning(&tuning);
        self.contents().unread_tuning = unread("tuning", tuning, outcome);
        let of_take = |cause| format!("A take cannot be loaded: {cause}. It stays in the project.");
        problems.extend(causes.first().map(of_take));
        self.contents().other_fields = fields;
        // What the host has just loaded needs no saving.
        self.changes.take();
        if keeps_takes {
            self.changes.note();
        }
        problems
    }

    /// Returns whether there was one.
    fn load_tuning(&self, fields: &Fields) -> Result<bool, String> {
        let name = fields.get(TUNING_NAME).map_or("", String::as_str);
        match fields.get(SCL) {
            Some(scl) => self.set_tuning(name, scl.clone(), fields.get(KBM).cloned())?,
            None => self.replace_tuning(None),
        };
        Ok(fields.contains_key(SCL))
    }

    /// Returns whether there were any, and why single ones cannot be loaded.
    fn load_takes(&self, fields: &Fields, delay_s: f64) -> Result<(bool, Vec<String>), String> {
        let known = Arc::clone(&self.contents().takes);
        let saved = fields.get(TAKES).map(|text| saved_takes::read(text, &known)).transpose()?;
        let (mut takes, unread) = saved.unwrap_or_default();
        let has_lyrics = self.contents().lyrics.is_some();
        takes.all.extend(migration::clip(fields, delay_s, has_lyrics)?);
        let has_any = !takes.all.is_empty() || !unread.is_empty();
        // The same takes play on undisturbed.
        let grids = |takes: &Takes| {
            (takes.chosen, Vec::from_iter(takes.all.iter().map(|it| Arc::as_ptr(&it.grid))))
        };
        if grids(&takes) != grids(&known) {
            self.change_takes(|old| {
                old.clone_from(&takes);
                Ok(())
            })?;
        }
        let (entries, causes) = unread.into_iter().unzip();
        let mut contents = self.contents();
        (contents.unread_entries, contents.has_unsaved_take) = (entries, false);
        Ok((has_any, causes))
    }
}
