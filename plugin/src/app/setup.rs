//! The devices that are chosen, and keeping them open.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::audio::{self, Audio};
use super::choices::{ALL, DEFAULT, NONE};
use super::memory::store;
use super::midi::{self, Midi};
use crate::disk::user_folder;
use crate::feed::Feed;
use crate::link::{Devices, Link, Listing, Menu};

const FILE: &str = "App devices.json";

/// Each menu's key in the file, its title, and what it starts at. A microphone that opened by itself
/// could howl.
const MENUS: [(&str, &str, &str); 4] = [
    ("output", "Output", DEFAULT),
    ("input", "Microphone", NONE),
    ("buffer", "Buffer", "512"),
    ("midi", "MIDI input", ALL),
];
const MIDI: usize = 3;
const BUFFERS: [u32; 5] = [128, 256, 512, 1024, 2048];

pub(super) struct Setup {
    link: Arc<Link>,
    feed: Arc<Feed>,
    menus: [Menu; 4],
    /// `None` until it has been tried.
    audio: Option<Result<Audio, String>>,
    midi: Midi,
}

fn read_choices() -> Option<BTreeMap<String, String>> {
    serde_json::from_slice(&std::fs::read(user_folder()?.join(FILE)).ok()?).ok()
}

impl Setup {
    pub fn is_remembered() -> bool {
        read_choices().is_some()
    }

    pub fn remembered(link: &Arc<Link>, feed: Arc<Feed>) -> Self {
        let mut choices = read_choices().unwrap_or_default();
        let menus = MENUS.map(|(key, title, start)| Menu {
            title,
            options: Vec::new(),
            chosen: choices.remove(key).unwrap_or(start.into()),
        });
        Self { link: Arc::clone(link), feed, menus, audio: None, midi: Midi::default() }
    }

    pub fn look_for_devices(&mut self) {
        let option = |id: &str, name: &str| (id.to_owned(), name.to_owned());
        let (none, default) = (option(NONE, "None"), option(DEFAULT, "The system's default"));
        let [outputs, inputs] = audio::devices();
        let lists = [
            [vec![default.clone()], outputs].concat(),
            [vec![none.clone(), default], inputs].concat(),
            BUFFERS.map(|size| (size.to_string(), format!("{size} samples"))).into(),
            [vec![none, option(ALL, "All")], midi::devices()].concat(),
        ];
        for (menu, mut options) in self.menus.iter_mut().zip(lists) {
            // A device that is unplugged, or that this app keeps busy, stays chosen.
            if !options.iter().any(|option| option.0 == menu.chosen) {
                let known = menu.options.iter().find(|option| option.0 == menu.chosen);
                options.push(known.cloned().unwrap_or(option(&menu.chosen, &menu.chosen)));
            }
            menu.options = options;
        }
        self.audio.take_if(|audio| !audio.as_ref().is_ok_and(|audio| audio.fault().is_none()));
    }

    pub fn choose(&mut self, menu: usize, id: String) {
        self.menus[menu].chosen = id;
        if menu != MIDI {
            self.audio = None;
        }
        let choices = MENUS.iter().zip(&self.menus).map(|(menu, it)| (menu.0, &it.chosen));
        store(&self.link.params, FILE, serde_json::to_vec_pretty(&BTreeMap::from_iter(choices)));
    }

    /// Opens what is chosen and has not been tried or has stopped, and any keyboard that has been plugged in.
    pub fn connect(&mut self) {
        let [output, input, buffer, midi] = self.menus.each_ref().map(|menu| menu.chosen.as_str());
        self.midi.connect(midi);
        self.audio.take_if(|audio| audio.as_mut().is_ok_and(Audio::has_stopped));
        self.audio.get_or_insert_with(|| {
            let wish = audio::Wish { output, input, buffer_frames: buffer.parse().unwrap_or(512) };
            Audio::open(&wish, &self.link, &self.feed, &self.midi.messages)
        });
    }

    pub fn publish(&self, devices: &Devices) {
        let (status, mut faults) = match &self.audio {
            _ if !devices.are_in_use.load(Relaxed) => (
                "JACK or the command line has set the devices. A choice here takes over.".into(),
                vec![],
            ),
            Some(Ok(audio)) => (audio.status.clone(), audio.fault().into_iter().cloned().collect()),
            Some(Err(fault)) => (String::new(), vec![fault.clone()]),
            None => Default::default(),
        };
        faults.extend(self.midi.fault.clone());
        let project = &self.link.params.project;
        let mut listing = devices.listing();
        if let Some(fault) = faults.iter().find(|fault| !listing.faults.contains(fault)) {
            project
                .contents()
                .problem
                .get_or_insert(format!("{fault} Choose another under Devices."));
        }
        let new = Listing { menus: self.menus.to_vec(), status, faults };
        project.repaint.request_repaint_with(*listing != new);
        *listing = new;
    }
}
