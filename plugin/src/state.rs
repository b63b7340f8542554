//! The saved state: JSON with the parameters by ID, and the project's text fields.
//!
//! Whatever this release cannot read in it is written back as it came.

use std::sync::atomic::Ordering::Relaxed;

use klattice_core::engine::is_set_by_lanes;
use klattice_core::params::{ClipMode, Group, Param, Patch, Scale};
use serde_json::{Map, Value, json};

use crate::host_params::HostParams;
use crate::project::{Delays, Fields, RECORDING_SWITCHES, migrate};

/// A later format must give a new meaning a new name, since this one reads the names that it knows.
const FORMAT_VERSION: &str = "2";
/// A longer state is refused.
pub(crate) const MAX_STATE_BYTES: usize = 256 << 20;

const PARAMS: &str = "params";
const FIELDS: &str = "fields";
const FORMAT: &str = "format";
/// The user's values of the parameters that lanes have set, such as `f1=330 f2=2100`.
const USER_PATCH: &str = "user_patch";

fn to_json(param: Param, value: f32) -> Value {
    match param.spec() {
        spec if spec.scale == Scale::Switch => json!({"bool": value > 0.0}),
        spec if spec.is_stepped() => json!({"i32": value as i32}),
        // By way of text, or it would get the digits of an `f64`.
        _ => json!({"f32": value.to_string().parse::<f64>().ok()}),
    }
}

fn from_json(param: Param, tagged: &Value) -> Option<f32> {
    match tagged.as_object()?.values().next()? {
        &Value::Bool(is_on) if param.spec().scale == Scale::Switch => Some(is_on.into()),
        number => Some(param.spec().constrain(number.as_f64()? as f32)),
    }
}

fn read_user_patch(text: &str) -> impl Iterator<Item = (Param, f32)> {
    let pairs = text.split_whitespace().filter_map(|pair| pair.split_once('='));
    pairs.filter_map(|(id, value)| Some((Param::find(id)?, value.parse().ok()?)))
}

/// `knobs`, with the values of `own` wherever lanes have set them.
pub(crate) fn without_lanes(knobs: &Patch, own: &Patch) -> Patch {
    let of_lanes = Param::all().filter(|&param| is_set_by_lanes(param, knobs));
    knobs.clone().with(of_lanes.map(|param| (param, own[param])))
}

fn take_object(state: &mut Map<String, Value>, key: &str) -> Option<Map<String, Value>> {
    state.get_mut(key)?.as_object_mut().map(std::mem::take)
}

impl HostParams {
    pub fn save(&self) -> Vec<u8> {
        let mut fields = self.project.save();
        let (settings, own) = (self.settings(), self.loads.user_patch());
        let of_lanes = Param::all().filter(|&param| is_set_by_lanes(param, &settings));
        let pairs = Vec::from_iter(of_lanes.map(|it| format!("{}={}", it.spec().id, own[it])));
        if !pairs.is_empty() {
            fields.insert(USER_PATCH.into(), pairs.join(" "));
        }

        let mut state = self.project.contents().unread_state.clone();
        let mut all_fields = take_object(&mut state, FIELDS).unwrap_or_default();
        all_fields.entry(FORMAT).or_insert(FORMAT_VERSION.into());
        all_fields.extend(fields.into_iter().map(|(key, text)| (key, text.into())));
        let mut params = take_object(&mut state, PARAMS).unwrap_or_default();
        params.extend(Param::all().map(|it| (it.spec().id.into(), to_json(it, settings[it]))));
        state.insert("version".into(), env!("CARGO_PKG_VERSION").into());
        state.insert(PARAMS.into(), params.into());
        state.insert(FIELDS.into(), all_fields.into());
        Value::from(state).to_string().into_bytes()
    }

    /// Bytes that are no state change nothing. Trouble with a part of one is the project's problem.
    pub fn load(&self, bytes: &[u8]) -> Result<(), String> {
        let mut state: Map<_, _> = serde_json::from_slice(bytes).map_err(|it| it.to_string())?;
        let all_fields = take_object(&mut state, FIELDS).ok_or("it has no fields")?;
        let mut params = take_object(&mut state, PARAMS).unwrap_or_default();
        let has_fields = !all_fields.is_empty();
        let (mut fields, mut unread_fields) = (Fields::new(), Map::new());
        for (key, value) in all_fields {
            match value {
                Value::String(text) if key != FORMAT => _ = fields.insert(key, text),
                other => _ = unread_fields.insert(key, other),
            }
        }
        let is_older = unread_fields.get(FORMAT).is_none_or(|format| format == "1");
        let is_newer = !is_older && unread_fields[FORMAT] != FORMAT_VERSION;
        if !is_newer {
            unread_fields.remove(FORMAT);
        }
        // A parameter that a whole state lacks is newer than the state.
        let is_whole = has_fields && params.contains_key(Param::F1.spec().id);
        let (is_effect, trails) =
            (self.defaults.is_on(Param::Copy), self.project.host_trails.load(Relaxed));
        let delays = if is_whole && is_older {
            migrate((&mut params, &mut fields), is_effect, trails)
        } else {
            Delays::default()
        };
        let mut settings = self.settings();
        for param in Param::all() {
            let saved = params.remove(param.spec().id);
            // A new plugin starts as a singer, but an old project must not become more of one.
            let is_human = param.spec().group == Group::Human;
            let absent = is_whole
                .then(|| if is_human { param.spec().default } else { self.defaults[param] });
            let value = saved.map_or(absent, |saved| from_json(param, &saved));
            value.into_iter().for_each(|value| settings.set(param, value));
        }
        let own = fields.remove(USER_PATCH).unwrap_or_default();
        let own = without_lanes(&settings, &self.defaults.clone().with(read_user_patch(&own)));
        state.insert(PARAMS.into(), params.into());
        state.insert(FIELDS.into(), unread_fields.into());

        let mut problems = self.apply(settings, &own, has_fields.then_some((fields, delays)));
        if is_newer {
            problems.push("This project is from a newer Klattice, and may sound different.".into());
        }
        let mut contents = self.project.contents();
        contents.unread_state = state;
        contents.problem = (!problems.is_empty()).then(|| problems.join(" "));
        self.project.repaint.request_repaint();
        Ok(())
    }

    /// Hosts also load a state to undo, at any time, so what is being recorded goes on.
    fn apply(
        &self,
        mut settings: Patch,
        own: &Patch,
        fields: Option<(Fields, Delays)>,
    ) -> Vec<String> {
        // The state is from before the end of a take, which is nowhere else.
        let keeps_take = self.project.has_unsaved_take() && settings.is_on(Param::KeepTake);
        if keeps_take {
            settings.set(Param::KeepTake, self.setting(Param::KeepTake));
            settings.set(Param::ClipMode, ClipMode::Timeline.into());
        }
        // The takes come first, so that one which the parameters end is not replaced by them.
        let problems = match fields {
            Some((fields, delays)) => self.project.load(fields, delays, keeps_take),
            None => vec!["The saved state is damaged: it has nothing but parameters.".into()],
        };
        let armed = self.loads.armed();
        Param::all().for_each(|param| self.set_setting(param, settings[param]));
        let is_to_disarm =
            |index: usize| !armed[index] && settings.is_on(RECORDING_SWITCHES[index]);
        self.loads.note(own, std::array::from_fn(is_to_disarm));
        problems
    }
}
