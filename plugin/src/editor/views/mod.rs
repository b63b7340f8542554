//! The seven views.

pub mod clip_menu;
mod copy;
mod diagram;
mod grid;
mod lanes;
mod lyrics;
mod notes;
mod plane;
mod play;
mod response;
mod take;
mod vowel;
mod vowel_marks;

use egui::{Rect, Ui};

use super::model::Model;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tab {
    #[default]
    Vowel,
    Grid,
    Play,
    Lyrics,
    Copy,
    Lanes,
    Take,
}

impl Tab {
    pub const ALL: [(Self, &str, &str); 7] = [
        (Self::Vowel, "Vowel", "Move the voice through the vowels."),
        (Self::Grid, "Grid", "Every part of the synthesizer."),
        (Self::Play, "Play", "How notes are sung."),
        (Self::Lyrics, "Lyrics", "Type words for the notes to sing."),
        (Self::Copy, "Copy", "Sing a voice back, tune it, harmonise it and record it."),
        (Self::Lanes, "Lanes", "Record a voice into the host's automation lanes."),
        (Self::Take, "Take", "Edit a recorded or loaded voice."),
    ];
}

#[derive(Default)]
pub struct Views {
    pub tab: Tab,
    vowel: vowel::VowelView,
    grid: grid::GridView,
    lyrics: lyrics::LyricsView,
    copy: copy::CopyView,
    take: take::TakeView,
}

impl Views {
    pub fn showing(tab: Tab) -> Self {
        Self { tab, ..Self::default() }
    }

    pub fn show(&mut self, ui: &mut Ui, area: Rect, model: &mut Model) {
        let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(self.tab as u8).max_rect(area));
        match self.tab {
            Tab::Vowel => self.vowel.show(ui, area, model),
            Tab::Grid => self.grid.show(ui, area, model),
            Tab::Play => play::show(ui, area, model),
            Tab::Lyrics => self.lyrics.show(ui, area, model),
            Tab::Copy => self.copy.show(ui, area, model),
            Tab::Lanes => lanes::show(ui, area, model),
            Tab::Take => self.take.show(ui, area, model),
        }
    }
}
