//! The editor. `views` draw the `model` with `widgets`, and `window` puts them on the screen.

mod chrome;
mod keys;
mod model;
mod system_fonts;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;

use chrome::footer;
use chrome::header;
use chrome::notices;
use chrome::prompts;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use window::zoom;

use egui::{Rect, Ui};

use crate::feed::{Audition, Command, Feed};
use crate::link::Link;
use model::Model;
use model::files::Request;
use model::knobs::Host;
use model::settings::{Geometry, MIN_SIZE};
use theme::GAP;
use views::{Tab, Views};
use widgets::layout::Cut;
pub use window::Window;

/// The pace of a fade after the audio thread has stopped asking for frames.
const FADE_STEP: Duration = Duration::from_millis(33);

struct Editor {
    model: Model,
    views: Views,
    footer: footer::Footer,
    prompts: prompts::Prompts,
    notices: notices::Notices,
    piano: keys::Piano,
    fit: zoom::Fit,
}

impl Editor {
    fn new(link: &Arc<Link>, feed: &Arc<Feed>) -> Self {
        Self {
            model: Model::new(link, feed),
            views: Views::default(),
            footer: Default::default(),
            prompts: Default::default(),
            notices: Default::default(),
            piano: Default::default(),
            fit: Default::default(),
        }
    }

    fn open(&mut self, host: Host) {
        self.model.knobs.connect(Some(host));
        self.model.list_presets(true);
        while self.model.feed.snapshots.pop().is_some() {}
        self.model.feed.is_open.store(true, Relaxed);
    }

    /// Lets go of everything that the mouse held, and of all that belongs to the window.
    fn close(&mut self) {
        let model = &mut self.model;
        model.feed.is_open.store(false, Relaxed);
        model.feed.send(Command::Key(None));
        model.feed.send(Command::Audition(Audition::Off));
        self.piano.release_all_but(&[], model);
        model.stop();
        model.knobs.learn(None);
        model.knobs.connect(None);
        model.end_frame();
        model.pictures = Default::default();
        model.window = None;
        model.screen = None;
        model.jobs.stop_waiting();
        model.live = Default::default();
        self.views = Views::showing(self.views.tab);
        self.footer = Default::default();
        self.fit = Default::default();
    }

    fn show(&mut self, ui: &mut Ui) {
        let (model, window) = (&mut self.model, ui.max_rect());
        model.catch_up(ui.input(|input| input.time));
        self.fit.follow(ui.ctx(), Geometry::load(model.project()).size, model.screen);
        keys::commands(ui, model);
        if !model.link.has_shim {
            self.piano.play(ui, model);
        }
        while let Some(paths) = model.dropped.pop() {
            match model.use_dropped_files(paths, self.views.tab == Tab::Lyrics) {
                Some(Request::CopyAudio | Request::LoadGrid) => self.views.tab = Tab::Take,
                Some(Request::LoadLyrics) => self.views.tab = Tab::Lyrics,
                _ => {}
            }
        }
        if self.views.tab != Tab::Take {
            model.stop();
        }
        let shows_input = self.views.tab == Tab::Copy || model.live.frame().is_some();
        model.feed.shows_input.store(shows_input, Relaxed);

        ui.painter().rect_filled(window, 0.0, theme::BACKGROUND);
        let mut area = Rect::from_min_size(window.min, window.size().max(MIN_SIZE)).shrink(GAP);
        let (top, bottom) = (area.cut_top(32.0), area.cut_bottom(footer::HEIGHT));
        header::show(ui, top, model, &mut self.views.tab, &mut self.prompts);
        self.views.show(ui, area, model);
        let keyboard = self.footer.show(ui, bottom, model, &mut self.prompts);
        self.notices.show(ui, keyboard, model);
        self.prompts.show(ui, model);
        footer::resize_corner(ui, window);

        model.end_frame();
        if model.live.is_moving() {
            ui.ctx().request_repaint_after(FADE_STEP);
        }
    }
}
