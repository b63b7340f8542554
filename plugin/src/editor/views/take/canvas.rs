//! A clip's loudness, pitch and spectrogram, one above the other, edited with the mouse.

use std::sync::Arc;

use egui::{Align2, Id, PointerButton, Rect, Response, Ui, vec2};
use klattice_core::grid::{Bank, TierId};

use super::axes::{Axes, is_frequency};
use super::draft::{Draft, Tool, nearest};
use super::drawing::{self, Backdrop};
use super::gesture::{Gesture, Proposal, Scene};
use super::ruler;
use super::strips::{self, STRIPS, Strip};
use super::viewport::Viewport;
use crate::editor::model::Model;
use crate::editor::model::document::{Document, Original};
use crate::editor::model::take::tracks::Span;
use crate::editor::theme::{ACCENT, SIGNAL, TEXT};
use crate::editor::views::notes;
use crate::editor::widgets::plot::{tag, well};

const FORMANTS: usize = 4;

pub struct Canvas {
    /// `None` selects.
    pub tool: Option<Tool>,
    /// The tier that is drawn over the spectrogram, and whether the tools work on the pitch instead.
    lower_tier: TierId,
    is_on_pitch: bool,
    /// The clip that is in view.
    original: Option<Arc<Original>>,
    viewport: Viewport,
    backdrop: Backdrop,
    gesture: Gesture,
    draft: Option<Draft>,
    /// The tier and the times of the stroke just drawn.
    stroke: Option<(TierId, [f64; 2])>,
    ids: Vec<Id>,
}

impl Default for Canvas {
    fn default() -> Self {
        Self {
            tool: None,
            lower_tier: TierId::frequency(Bank::Oral, 1),
            is_on_pitch: false,
            original: None,
            viewport: Viewport::default(),
            backdrop: Backdrop::default(),
            gesture: Gesture::default(),
            draft: None,
            stroke: None,
            ids: Vec::new(),
        }
    }
}

impl Canvas {
    pub fn tier(&self) -> TierId {
        if self.is_on_pitch { TierId::Pitch } else { self.lower_tier }
    }

    pub fn choose_tier(&mut self, id: TierId) {
        self.is_on_pitch = id == TierId::Pitch;
        if !self.is_on_pitch {
            self.lower_tier = id;
        }
    }

    /// Whether a widget is one of its strips.
    pub fn owns(&self, id: Id) -> bool {
        self.ids.contains(&id)
    }

    /// The stroke just drawn, the selection, or else all that is in view.
    pub fn working_span(&self, model: &Model) -> Span {
        let whole = model.clip.current().map_or(0.0..0.0, |it| it.grid.start_s..it.grid.end_s);
        let selected_s = model.selected().map(|span| [span.start, span.end]);
        let [start_s, end_s] =
            self.stroke.map(|it| it.1).or(selected_s).unwrap_or(self.viewport.span_s(&whole));
        start_s..=end_s
    }

    /// `proposal` is an edit that is being made elsewhere.
    pub fn show(&mut self, ui: &Ui, area: Rect, model: &mut Model, mut proposal: Option<Proposal>) {
        let Some(document) = model.clip.current().cloned() else { return };
        if !self
            .original
            .replace(Arc::clone(&document.original))
            .is_some_and(|it| Arc::ptr_eq(&it, &document.original))
        {
            self.viewport = Viewport::default();
            self.stroke = None;
        }
        let (tier, tool) = (self.tier(), self.tool);
        self.stroke.take_if(|stroke| stroke.0 != tier || tool != Some(Tool::Draw));
        model.picture().inspect(|picture| self.viewport.fit(picture));
        well(ui, area);
        let picture = strips::room(area);
        let responses = strips::lay_out(ui, picture, &mut self.viewport, &document);
        self.ids = responses.iter().map(|response| response.id).collect();
        let axes = self.axes(&responses, &document);
        let curves =
            [vec![], vec![(TierId::Pitch, axes[1])], self.lower_curves(&axes[2], &document)];

        for (index, response) in responses.iter().enumerate() {
            let scene =
                Scene { strip: STRIPS[index].0, axes: &axes[index], curves: &curves[index] };
            match self.tool.filter(|_| scene.strip != Strip::Loudness) {
                Some(tool) => self.use_tool(ui, response, &scene, tool, model),
                None => proposal = self.gesture.follow(ui, response, &scene, model).or(proposal),
            }
        }

        let painter = ui.painter_at(area);
        self.backdrop.draw(ui, &axes[2], model, is_frequency(self.lower_tier));
        super::axes::draw_keys(&painter, &axes[1]);
        drawing::loudness(&painter, &axes[0], model, proposal.as_ref());
        let selection = self.gesture.selecting.clone().or(model.selection.clone());
        let stroke = self.stroke.map(|(_, [start_s, end_s])| start_s..end_s);
        stroke.or(selection).inspect(|span| drawing::selection(&painter, &axes[0], picture, span));
        self.draw_curves(ui, model, &curves, proposal.as_ref());
        let ruler = Rect::from_x_y_ranges(picture.x_range(), area.top() + 2.0..=picture.top());
        ruler::show(ui, &axes[0].moved_to(ruler), picture, model);

        let notes_s = model
            .live
            .voices()
            .filter_map(|voice| Some(document.grid.start_s + voice.clip_time_s?));
        for time_s in notes_s.chain(model.playhead_s()) {
            ui.painter_at(picture).vline(axes[0].x(time_s), picture.y_range(), (1.5, SIGNAL));
        }
        if let Some((proposal, at)) =
            proposal.zip(ui.ctx().pointer_latest_pos()).filter(|it| !it.0.label.is_empty())
        {
            tag(
                &painter,
                picture.shrink(20.0).clamp(at + vec2(14.0, -14.0)),
                Align2::LEFT_CENTER,
                proposal.label,
                TEXT,
            );
        }
        if model.playback.is_original {
            tag(
                &painter,
                axes[2].area.center_top() + vec2(0.0, 6.0),
                Align2::CENTER_TOP,
                "The original",
                ACCENT,
            );
        }
        strips::status(self.tool.is_none(), ui, area, &responses, &curves, &document);
    }

    fn axes(&self, responses: &[Response; 3], document: &Document) -> [Axes; 3] {
        let span_s = self.viewport.span_s(&(document.grid.start_s..document.grid.end_s));
        let pitch = Axes::new(
            responses[1].rect,
            span_s,
            TierId::Pitch,
            self.viewport.keys().map(notes::pitch_hz),
        );
        let mut spectral = Axes::new(
            responses[2].rect,
            span_s,
            TierId::frequency(Bank::Oral, 1),
            [0.0, self.viewport.top_hz],
        );
        if is_frequency(self.lower_tier) {
            spectral = spectral.of(self.lower_tier, document.grid.tier(self.lower_tier));
        }
        [spectral.moved_to(responses[0].rect), pitch, spectral]
    }

    /// The formants, and last the chosen tier.
    fn lower_curves(&self, spectral: &Axes, document: &Document) -> Vec<(TierId, Axes)> {
        let ids = (1..=FORMANTS).map(|number| TierId::frequency(Bank::Oral, number));
        let others =
            ids.filter(|&id| id != self.lower_tier).map(|id| (id, Axes { id, ..*spectral }));
        let chosen = spectral.of(self.lower_tier, document.grid.tier(self.lower_tier));
        others.chain([(self.lower_tier, chosen)]).collect()
    }

    fn use_tool(
        &mut self,
        ui: &Ui,
        response: &Response,
        scene: &Scene,
        tool: Tool,
        model: &mut Model,
    ) {
        let (Some(pointer), Some((id, axes))) =
            (response.interact_pointer_pos(), scene.curves.last())
        else {
            return;
        };
        let Some(grid) = model.clip.current().map(|document| Arc::clone(&document.grid)) else {
            return;
        };
        self.choose_tier(*id);
        let tier = grid.tier(*id);
        if let Some(point) = nearest(axes, tier, pointer).filter(|_| response.secondary_clicked()) {
            let mut rest = tier.clone();
            rest.retain(|other| *other != point);
            return model.edit_tier(*id, rest);
        }
        let is_down =
            response.is_pointer_button_down_on() && ui.input(|input| input.pointer.primary_down());
        if is_down || response.clicked_by(PointerButton::Primary) {
            let draft = self.draft.get_or_insert_with(|| {
                let start = ui.input(|input| input.pointer.press_origin()).unwrap_or(pointer);
                Draft::new(axes, tier, start, tool)
            });
            draft.follow(axes, pointer, tool);
        }
        if let Some(draft) = self.draft.take_if(|_| !is_down) {
            self.stroke = Some((*id, draft.covered_s))
                .filter(|(_, [from, to])| tool == Tool::Draw && to > from);
            model.edit_tier(*id, draft.tier);
            ui.ctx().request_repaint();
        }
    }

    fn draw_curves(
        &mut self,
        ui: &Ui,
        model: &Model,
        curves: &[Vec<(TierId, Axes)>; 3],
        proposal: Option<&Proposal>,
    ) {
        let Some(document) = model.clip.current() else { return };
        for (id, axes) in curves.iter().flatten() {
            let proposed = proposal.and_then(|it| it.edit.tier(&document.grid, &it.span, *id));
            let drafted =
                self.draft.as_ref().filter(|_| *id == self.tier()).map(|draft| &draft.tier);
            let tier = drafted.or(proposed.as_ref()).unwrap_or(document.grid.tier(*id));
            let is_chosen = *id == self.tier()
                && (self.tool.is_some() || !is_frequency(*id) && !self.is_on_pitch);
            match is_chosen {
                true => drawing::points(ui, axes, tier, self.tool.is_some()),
                false => drawing::curve(ui, axes, tier, model),
            }
        }
        curves[2].last().inspect(|(_, axes)| axes.draw_values(ui.painter()));
        if let Some(id) = drawing::names(ui, &curves[2], document, self.tier()) {
            self.choose_tier(id);
        }
    }
}
