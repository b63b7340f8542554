//! The project as the text fields of the plugin's saved state.

use std::collections::BTreeMap;
use std::sync::Arc;

use klattice_core::instrument::ClipLevels;
use klattice_core::params::{Param, Patch, Scale};
use nice_plug::plugin::{ParamValue, PluginState};

use super::{Project, StoredClip, packing};

/// Raise this, and migrate in [`repair_params`] and [`Project::load`], when a meaning changes.
const FORMAT_VERSION: u32 = 1;

/// What is on in a new instance, and would change the sound of a project from before it.
const OFF_IN_OLDER_STATES: &[Param] = &[
    Param::BackgroundGate,
    Param::RpnAndPedals,
    Param::MpeTimbreCentred,
    Param::CompensateLatency,
    Param::Human,
];

/// A clip up to this long is quickly measured, so its levels are not saved.
const QUICK_CLIP_S: f64 = 3.0;

const VERSION: &str = "format";
const PRESET: &str = "preset";
const CLIP: &str = "clip";
const CLIP_NAME: &str = "clip_name";
const CLIP_LEVELS: &str = "clip_levels";
const LYRICS: &str = "lyrics";
const PLACES: &str = "lyrics_places";
const TUNING_NAME: &str = "tuning_name";
const SCL: &str = "tuning_scl";
const KBM: &str = "tuning_kbm";
const CONTROLLERS: &str = "midi_controllers";

fn version(fields: &BTreeMap<String, String>) -> Option<u32> {
    fields.get(VERSION)?.parse().ok()
}

/// Brings saved values into their ranges. A parameter that a whole state lacks is newer than the
/// state, and takes its default, or is off if that would change the sound; in a damaged state it
/// keeps its present value.
pub(crate) fn repair_params(state: &mut PluginState, defaults: &Patch) {
    let is_whole =
        version(&state.fields).is_some() && state.params.contains_key(Param::F1.spec().id);
    let saved = std::mem::take(&mut state.params);
    for param in Param::all() {
        let spec = param.spec();
        let value = match saved.get(spec.id) {
            Some(&ParamValue::F32(value)) => spec.constrain(value),
            Some(&ParamValue::I32(value)) => spec.constrain(value as f32),
            Some(&ParamValue::Bool(on)) if spec.scale == Scale::Switch => f32::from(on),
            None if is_whole && OFF_IN_OLDER_STATES.contains(&param) => 0.0,
            None if is_whole => defaults[param],
            _ => continue,
        };
        let value = match spec.scale {
            Scale::Switch => ParamValue::Bool(value > 0.0),
            _ if spec.is_stepped() => ParamValue::I32(value as i32),
            _ => ParamValue::F32(value),
        };
        state.params.insert(spec.id.to_owned(), value);
    }
}

impl Project {
    pub fn save(&self) -> BTreeMap<String, String> {
        self.worker.catch_up();
        let contents = self.contents();
        let (clip, tuning) = (contents.clip.as_ref(), contents.tuning.as_ref());
        let own = [
            (VERSION, Some(FORMAT_VERSION.to_string())),
            (PRESET, Some(contents.preset_name.clone())),
            (CLIP, clip.map(|clip| clip.encoded.to_string())),
            (CLIP_NAME, clip.map(|clip| clip.name.clone())),
            (
                CLIP_LEVELS,
                clip.filter(|clip| clip.grid.duration_s() > QUICK_CLIP_S)
                    .map(|clip| format!("{} {}", packing::fingerprint(&clip.encoded), clip.levels)),
            ),
            (LYRICS, contents.lyrics.as_ref().map(|lyrics| lyrics.text().to_owned())),
            (PLACES, Some(self.places.save()).filter(|places| !places.is_empty())),
            (TUNING_NAME, tuning.map(|tuning| tuning.name.clone())),
            (SCL, tuning.map(|tuning| tuning.scl.clone())),
            (KBM, tuning.and_then(|tuning| tuning.kbm.clone())),
            (CONTROLLERS, self.bindings.save()),
        ];
        let mut fields = contents.other_fields.clone();
        fields.extend(own.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
        fields
    }

    /// Loads what it can. A part that is damaged stays as it is now.
    pub fn load(&self, fields: &BTreeMap<String, String>, is_on: impl Fn(Param) -> bool) {
        self.loads.note(is_on);
        let Some(version) = version(fields) else {
            self.contents().problem =
                Some("The saved state is damaged: it has no format version.".into());
            return;
        };
        self.worker.catch_up();
        // The clip can be a hundred megabytes, and is not worth a copy.
        let (clip, others) = (fields.get(CLIP), fields.iter().filter(|field| field.0 != CLIP));
        let mut fields: BTreeMap<_, _> =
            others.map(|(key, value)| (key.clone(), value.clone())).collect();
        let [_, preset, clip_name, tuning_name, scl, kbm] =
            [VERSION, PRESET, CLIP_NAME, TUNING_NAME, SCL, KBM].map(|key| fields.remove(key));

        self.bindings.load(&fields.remove(CONTROLLERS).unwrap_or_default());
        self.set_lyrics(&fields.remove(LYRICS).unwrap_or_default());
        self.places.load(&fields.remove(PLACES).unwrap_or_default());

        let levels = fields.remove(CLIP_LEVELS).unwrap_or_default();

        let mut problems = Vec::new();
        if version > FORMAT_VERSION {
            problems.push(
                "This project was saved by a newer Klattice, and may sound different.".to_owned(),
            );
        }
        match clip.map(|encoded| self.load_clip(clip_name.unwrap_or_default(), encoded, &levels)) {
            Some(Err(cause)) => problems.push(format!("The saved clip cannot be loaded: {cause}.")),
            Some(Ok(())) => {}
            None => self.clear_clip(),
        }
        match scl.map(|scl| self.set_tuning(&tuning_name.unwrap_or_default(), scl, kbm)) {
            Some(Err(cause)) => {
                problems.push(format!("The saved tuning cannot be loaded: {cause}."))
            }
            Some(Ok(_)) => {}
            None => drop(self.replace_tuning(None)),
        }
        // What the host has just loaded needs no saving.
        self.changes.take();
        let mut contents = self.contents();
        contents.preset_name = preset.unwrap_or_default();
        contents.other_fields = fields;
        contents.problem = (!problems.is_empty()).then(|| problems.join(" "));
    }

    fn load_clip(&self, name: String, encoded: &str, levels: &str) -> Result<(), String> {
        // Hosts load the state for every undo step; the same clip plays on undisturbed.
        if let Some(clip) = self.contents().clip.as_mut().filter(|clip| *clip.encoded == *encoded) {
            clip.name = name;
            return Ok(());
        }
        let grid = Arc::new(packing::unpack(encoded)?);
        // An earlier release keeps the field while it changes the clip, so the field says whose it is.
        let saved =
            levels.split_once(' ').filter(|(owner, _)| *owner == packing::fingerprint(encoded));
        let levels = match saved.and_then(|(_, levels)| levels.parse().ok()) {
            Some(levels) => levels,
            None => ClipLevels::measure(&grid).map_err(|error| error.to_string())?,
        };
        self.store_clip(StoredClip { name, grid, encoded: encoded.into(), levels })
    }
}
