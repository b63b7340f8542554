//! Choosing among the factory's presets and the user's.

use std::path::PathBuf;

use klattice_core::formats::preset::Preset;
use klattice_core::params::{ClipMode, Group, Param};

use super::history::Memento;
use super::{Model, Notice};

/// The category that the user's presets are listed in.
pub const USER: &str = "User";

pub struct Presets {
    pub folder: Option<PathBuf>,
    /// The factory's, and then the user's.
    pub list: Vec<Preset>,
    /// The last one chosen, which may have come from a file elsewhere.
    pub(super) chosen: Option<Box<Preset>>,
}

impl Default for Presets {
    fn default() -> Self {
        let folder = crate::disk::user_folder().map(|folder| folder.join("Presets"));
        Self { folder, list: Vec::new(), chosen: None }
    }
}

pub(super) fn sound_params() -> impl Iterator<Item = Param> {
    Param::all().filter(|param| param.is_in_presets())
}

impl Model {
    pub fn preset_name(&self) -> String {
        self.project().contents().preset_name.clone()
    }

    /// The preset that the project names.
    pub fn current_preset(&self) -> Option<&Preset> {
        let name = self.preset_name();
        let chosen = self.presets.chosen.as_deref();
        chosen.into_iter().chain(self.presets.list.iter().rev()).find(|preset| preset.name == name)
    }

    /// A preset that plays no clip would switch off the one that is playing.
    fn keeps_clip(&self, preset: &Preset) -> bool {
        let plays = |patch| ClipMode::of(patch) != ClipMode::Off;
        self.clip.current().is_some() && plays(self.knobs.patch()) && !plays(&preset.patch)
    }

    /// The parameters that choosing a preset would move.
    fn differences(&self, preset: &Preset) -> Vec<Param> {
        let keeps_clip = self.keeps_clip(preset);
        let own = sound_params().filter(|param| !keeps_clip || param.spec().group != Group::Clip);
        own.filter(|&param| !self.knobs.is_at(param, preset.patch[param])).collect()
    }

    pub fn is_preset_edited(&self) -> bool {
        self.current_preset().is_some_and(|preset| !self.differences(preset).is_empty())
    }

    pub fn choose_preset(&mut self, preset: Preset) {
        if self.keeps_clip(&preset) {
            let text = "The clip still plays. For the preset's own voice, set Mode to Off in the Take view.";
            self.notice = Some(Notice::Done(text.into()));
        }
        for param in self.differences(&preset) {
            self.knobs.set(param, preset.patch[param]);
        }
        // Lanes that were stopped halfway would keep the preset from sounding.
        for param in [Param::LaneLoudness, Param::FullLanes] {
            if !self.knobs.is_at(param, param.spec().default) {
                self.knobs.set(param, param.spec().default);
            }
        }
        self.change(Memento::Preset(preset.name.clone(), Some(Box::new(preset))));
    }

    /// Chooses the next preset in the list, or the one before.
    pub fn step_preset(&mut self, forward: bool) {
        let (list, current) = (&self.presets.list, self.current_preset());
        let count = list.len().max(1);
        let index = match list.iter().position(|preset| Some(preset) == current) {
            Some(index) if forward => (index + 1) % count,
            None if forward => 0,
            index => (index.unwrap_or(0) + count - 1) % count,
        };
        if let Some(preset) = list.get(index).cloned() {
            self.choose_preset(preset);
        }
    }
}
