//! The editor as the framework sees it: a window that opens at its remembered size.

pub(crate) mod handle;
pub(crate) mod room;
pub(crate) mod zoom;

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use egui::ViewportCommand;
use klattice_core::engine::LaneEvent;
use nice_plug::context::gui::{GuiContext, ParamSetter};
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{self, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{
    EguiEditorState, EguiNiceSettings, Frame, Key, KeyCapture, NiceEguiApp, create_egui_editor,
};

use super::model::settings::{Geometry, MIN_SIZE};
use super::{Editor, theme};
use crate::feed::Feed;
use crate::host_params::Visitor;
use crate::link::Link;
use crate::platform::SystemWindow;
use handle::{Handle, Lifeline};
use room::Asker;

/// Opens the editor. The framework's own egui window fixes its size before any project is loaded,
/// and never says that it has closed, so this makes a new one each time.
pub struct Window {
    title: &'static str,
    link: Arc<Link>,
    /// Outlives the windows, and with it the undo history and the work in progress.
    editor: Arc<Mutex<Editor>>,
}

impl Window {
    pub(crate) fn new(title: &'static str, link: &Arc<Link>, feed: &Arc<Feed>) -> Self {
        let editor = Arc::new(Mutex::new(Editor::new(link, feed)));
        Self { title, link: Arc::clone(link), editor }
    }

    fn geometry(&self) -> Geometry {
        Geometry::load(&self.link.params.project)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl editor::Editor for Window {
    type Handle = Handle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        _: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let Geometry { size, zoom } = self.geometry();
        let (lifeline, end) = Lifeline::new();
        let (host, asker, messenger) = match host {
            Some(host) if cfg!(target_os = "linux") => {
                let (host, asker, messenger) = room::share(host);
                (Some(host), Some(asker), Some(messenger))
            }
            host => (host, None, None),
        };
        let open = OpenWindow {
            link: Arc::clone(&self.link),
            editor: Arc::clone(&self.editor),
            zoom,
            lifeline: Some(lifeline),
            asker,
        };
        let window = create_egui_editor(
            EguiEditorState::from_size(LogicalSize::new(size.x, size.y), zoom),
            self.link.params.project.repaint.clone(),
            EguiNiceSettings::new().with_tile(self.title).with_resize_hint(self.resize_hint()),
            open,
        );
        let window = window.ok_or("the editor cannot be made")?;
        // Given the scale at once, the library would draw at it in a window of the unscaled size.
        let scale = self.link.screen.scale();
        let spawned =
            window.spawn(parent, wait_for_parent, None, context, host).inspect_err(|cause| {
                // The framework would play on, and not say why there is no window.
                if !self.link.has_shim {
                    eprintln!("The window cannot be opened: {cause}");
                }
            })?;
        if scale != 1.0 {
            // It counts only where the system has no scale, and without it the window is just smaller.
            let _ = spawned.window.suggest_fallback_scale_factor(scale);
        }
        Ok(handle::wrap(spawned, end, messenger, &self.link))
    }

    fn size(&self) -> NativeSize<u32> {
        let Geometry { size, zoom } = self.geometry();
        let size = LogicalSize::new(size.x * zoom, size.y * zoom);
        NativeSize::from_size(size.into(), self.link.screen.scale())
    }

    fn resize_hint(&self) -> ResizeHint {
        ResizeHint::RESIZABLE.with_min_logical_size(LogicalSize::new(MIN_SIZE.x, MIN_SIZE.y))
    }
}

/// Lives as long as one window.
struct OpenWindow {
    link: Arc<Link>,
    editor: Arc<Mutex<Editor>>,
    zoom: f32,
    lifeline: Option<Lifeline>,
    asker: Option<Asker>,
}

impl NiceEguiApp for OpenWindow {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        if let Some(lifeline) = self.lifeline.take() {
            lifeline.tie_to_this_thread();
        }
        let mut editor = lock(&self.editor);
        let (dropped, repaint) =
            (Arc::clone(&editor.model.dropped), self.link.params.project.repaint.clone());
        let on_drop = Box::new(move |paths| {
            dropped.push(paths);
            repaint.request_repaint();
        });
        let scale = frame.baseview_window().size().scale_factor;
        editor.model.window = SystemWindow::new(frame.baseview_window(), on_drop).ok();
        theme::install(&context);
        frame.set_clear_color(theme::BACKGROUND.into());
        self.link.screen.set_scale(scale);
        let (link, mut is_relayed) = (Arc::clone(&self.link), false);
        editor.open(Box::new(move |event| {
            let (LaneEvent::Begin(param) | LaneEvent::Value(param, _) | LaneEvent::End(param)) =
                event;
            // The relay ends the gestures itself when it stops, just before the window closes.
            is_relayed |= link.route.relay(event);
            if !is_relayed {
                link.params.visit(param, Tell(host.param_setter(), event));
            }
        }));
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let mut editor = lock(&self.editor);
        let model = &mut editor.model;
        if let Some(window) = &mut model.window {
            window.correct_keys(ui.ctx());
            // It costs a call to the system, and matters only on opening and in the zoom menu.
            if model.screen.is_none() || ui.input(|input| input.pointer.any_pressed()) {
                model.screen = window.screen_size(self.link.screen.scale() as f32);
            }
        }
        let was_typing = ui.ctx().text_edit_focused();
        editor.show(ui);
        if let Some(window) = editor.model.window.as_ref().filter(|_| !was_typing) {
            window.pass_keys_on(ui.ctx());
        }
        if let Some(asker) = &mut self.asker {
            for command in ui.ctx().viewport(|viewport| viewport.commands.clone()) {
                if let ViewportCommand::InnerSize(size) = command {
                    asker.ask_for(size * self.zoom);
                }
            }
            asker.follow_up(ui.ctx());
        }
        frame.set_key_capture(match ui.ctx().text_edit_focused() {
            true => KeyCapture::CaptureAll,
            false => KeyCapture::CaptureKeys(own_keys(ui.input(|input| input.modifiers.command))),
        });
    }

    fn resized(&mut self, size: WindowSize) {
        self.link.screen.set_scale(size.scale_factor / f64::from(self.zoom));
        let size = egui::vec2(size.logical.width as f32, size.logical.height as f32);
        Geometry { size, zoom: self.zoom }.save(&self.link.params.project);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        let project = &self.link.params.project;
        self.zoom = zoom;
        let geometry = Geometry { zoom, ..Geometry::load(project) };
        geometry.save(project);
        if let Some(asker) = &mut self.asker {
            asker.ask_for(geometry.size * zoom);
        }
    }
}

impl Drop for OpenWindow {
    fn drop(&mut self) {
        lock(&self.editor).close();
    }
}

/// The keys that the editor uses, for macOS, where the library passes all others on to the host.
fn own_keys(is_command_down: bool) -> Vec<Key> {
    let named =
        ["ArrowUp", "ArrowDown", "ArrowLeft", "ArrowRight", "Delete", "Backspace", "Enter", "Tab"];
    let letters = ["z", "Z", "y", "x", "c", "v", "a", "0"].into_iter().filter(|_| is_command_down);
    named.into_iter().chain(letters).filter_map(|name| name.parse().ok()).collect()
}

/// Passes a step of a gesture to the host.
struct Tell<'a>(ParamSetter<'a>, LaneEvent);

impl Visitor<()> for Tell<'_> {
    fn visit(self, target: &impl nice_plug::prelude::Param) {
        match self.1 {
            LaneEvent::Begin(_) => self.0.begin_set_parameter(target),
            LaneEvent::Value(param, value) => {
                self.0.set_parameter_normalized(target, param.spec().normalize(value));
            }
            LaneEvent::End(_) => self.0.end_set_parameter(target),
        }
    }
}
