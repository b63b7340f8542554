//! The project as the text fields of the plugin's saved state.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use klattice_core::instrument::ClipLevels;

use super::{Project, StoredClip, packing, with_anchors};

pub(crate) type Fields = BTreeMap<String, String>;

/// A clip up to this long is quickly measured, so its levels are not saved.
const QUICK_CLIP_S: f64 = 3.0;

const PRESET: &str = "preset";
pub(crate) const CLIP: &str = "clip";
pub(crate) const CLIP_NAME: &str = "clip_name";
const CLIP_LEVELS: &str = "clip_levels";
const LYRICS: &str = "lyrics";
const PLACES: &str = "lyrics_places";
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
        let (clip, tuning) = (contents.clip.as_ref(), contents.tuning.as_ref());
        let mut fields = contents.other_fields.clone();
        fields.extend(present([
            (PRESET, Some(contents.preset_name.clone())),
            (LYRICS, contents.lyrics.as_ref().map(|lyrics| lyrics.text().to_owned())),
            (PLACES, Some(self.places.save()).filter(|places| !places.is_empty())),
            (CONTROLLERS, self.bindings.save()),
            (HAS_LANES, self.has_lanes.load(Relaxed).then(|| "1".into())),
        ]));
        fields.extend(contents.unread_clip.clone().unwrap_or_else(|| {
            let long = clip.filter(|clip| clip.grid.duration_s() > QUICK_CLIP_S);
            let levels =
                long.map(|it| format!("{} {}", packing::fingerprint(&it.encoded), it.levels));
            present([
                (CLIP, clip.map(|clip| clip.encoded.to_string())),
                (CLIP_NAME, clip.map(|clip| clip.name.clone())),
                (CLIP_LEVELS, levels),
            ])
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
    pub fn load(&self, mut fields: Fields, keeps_clip: bool) -> Vec<String> {
        let clip = split_off(&mut fields, [CLIP, CLIP_NAME, CLIP_LEVELS]);
        let tuning = split_off(&mut fields, [TUNING_NAME, SCL, KBM]);
        let mut take = |key| fields.remove(key).unwrap_or_default();
        self.bindings.load(&take(CONTROLLERS));
        self.set_lyrics(&take(LYRICS));
        self.places.load(&take(PLACES));
        self.has_lanes.store(!take(HAS_LANES).is_empty(), Relaxed);
        self.contents().preset_name = take(PRESET);

        let mut problems = Vec::new();
        let mut unread = |part: &str, fields: Fields, outcome: Result<bool, String>| {
            problems.extend(outcome.as_ref().err().map(|cause| {
                format!("The saved {part} cannot be loaded: {cause}. It stays in the project until you replace it.")
            }));
            (outcome != Ok(true) && !fields.is_empty()).then_some(fields)
        };
        if !keeps_clip {
            let outcome = self.load_clip(&clip);
            self.contents().unread_clip = unread("clip", clip, outcome);
        }
        let outcome = self.load_tuning(&tuning);
        self.contents().unread_tuning = unread("tuning", tuning, outcome);
        self.contents().other_fields = fields;
        // What the host has just loaded needs no saving.
        self.changes.take();
        if keeps_clip {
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

    /// Returns whether there was one.
    fn load_clip(&self, fields: &Fields) -> Result<bool, String> {
        let Some(encoded) = fields.get(CLIP).map(String::as_str) else {
            self.clear_clip();
            return Ok(false);
        };
        let name = fields.get(CLIP_NAME).cloned().unwrap_or_default();
        // Hosts load the state for every undo step; the same clip plays on undisturbed.
        if let Some(clip) = self.contents().clip.as_mut().filter(|clip| *clip.encoded == *encoded) {
            clip.name = name;
            return Ok(true);
        }
        let grid = Arc::new(with_anchors(packing::unpack(encoded)?));
        // An earlier release keeps the field while it changes the clip, so the field says whose it is.
        let saved = fields.get(CLIP_LEVELS).and_then(|levels| levels.split_once(' '));
        let saved = saved.filter(|(owner, _)| *owner == packing::fingerprint(encoded));
        let levels = match saved.and_then(|(_, levels)| levels.parse().ok()) {
            Some(levels) => levels,
            None => ClipLevels::measure(&grid).map_err(|error| error.to_string())?,
        };
        self.store_clip(StoredClip { name, grid, encoded: encoded.into(), levels })?;
        Ok(true)
    }
}
