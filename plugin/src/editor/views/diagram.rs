//! The block diagram of a KlattGrid. It switches the parts, and chooses the one to edit.

use egui::{Align2, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use klattice_core::params::Param;

use crate::editor::model::knobs::Knobs;
use crate::editor::theme::{self, ACCENT, DIM, LINE, PANEL, RADIUS, RAISED, TEXT};
use crate::editor::widgets::{Cells, arrow, choice, switch};

pub const HEIGHT: f32 = 104.0;
const WIRE: f32 = 24.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Part {
    Phonation,
    Coupling,
    Nasal,
    #[default]
    Oral,
    Frication,
}

impl Part {
    pub fn name(self) -> &'static str {
        match self {
            Self::Phonation => "Phonation",
            Self::Coupling => "Coupling",
            Self::Nasal => "Nasal tract",
            Self::Oral => "Oral tract",
            Self::Frication => "Frication",
        }
    }
}

pub fn show(ui: &Ui, area: Rect, knobs: &mut Knobs, chosen: &mut Part) {
    use Param::*;
    let chain: [(Part, f32, &Cells); 4] = [
        (
            Part::Phonation,
            0.385,
            &[(VoicingOn, "Voicing"), (BreathinessOn, "Breathiness"), (AspirationOn, "Aspiration")],
        ),
        (Part::Coupling, 0.23, &[(TrachealOn, "Tracheal"), (DeltaOn, "Delta")]),
        (Part::Nasal, 0.135, &[(NasalOn, "Nasal")]),
        (Part::Oral, 0.25, &[]),
    ];
    let (wire, painter) = (Stroke::new(1.5, DIM), ui.painter());
    let room = area.width() - 4.0 * WIRE - 84.0;
    let mut block = Rect::from_min_size(area.min - vec2(WIRE, 0.0), vec2(0.0, 62.0));
    for (part, share, switches) in chain {
        block = Rect::from_min_size(
            block.right_top() + vec2(WIRE, 0.0),
            vec2((share * room).round(), 62.0),
        );
        frame(ui, block, part, chosen);
        switch_row(ui, block.left_bottom() + vec2(12.0, -19.0), knobs, switches);
        arrow(
            painter,
            vec![block.right_center(), block.right_center() + vec2(WIRE - 1.0, 0.0)],
            wire,
        );
    }
    let model = Rect::from_min_size(block.left_bottom() + vec2(12.0, -31.0), vec2(96.0, 24.0));
    choice(ui, model, knobs, Model);
    let count = format!("{} formants", knobs.patch().choice(OralFormants));
    painter.text(
        model.right_center() + vec2(10.0, 0.0),
        Align2::LEFT_CENTER,
        count,
        theme::font(11.5),
        DIM,
    );

    let sum = block.right_center() + vec2(WIRE + 11.0, 0.0);
    painter.circle_stroke(sum, 11.0, wire);
    painter.hline(sum.x - 5.0..=sum.x + 5.0, sum.y, wire);
    painter.vline(sum.x, sum.y - 5.0..=sum.y + 5.0, wire);
    arrow(painter, vec![sum + vec2(11.0, 0.0), sum + vec2(32.0, 0.0)], wire);
    painter.text(sum + vec2(37.0, 0.0), Align2::LEFT_CENTER, "Out", theme::strong_font(12.5), TEXT);

    let frication = Rect::from_min_max(
        pos2(block.left(), area.bottom() - 34.0),
        pos2(block.right(), area.bottom()),
    );
    frame(ui, frication, Part::Frication, chosen);
    switch_row(ui, frication.right_center() - vec2(76.0, 0.0), knobs, &[(FricationOn, "Noise")]);
    arrow(
        painter,
        vec![frication.right_center(), pos2(sum.x, frication.center().y), sum + vec2(0.0, 12.0)],
        wire,
    );
}

fn frame(ui: &Ui, area: Rect, part: Part, chosen: &mut Part) {
    let response = ui.interact(area, ui.scope_id().with(part.name()), Sense::click());
    if response.clicked() {
        *chosen = part;
    }
    let is_chosen = *chosen == part;
    response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_chosen, part.name()));
    let (fill, edge) = match is_chosen {
        true => (PANEL, Stroke::new(2.0, ACCENT)),
        false => (PANEL, Stroke::new(1.0, if response.hovered() { LINE } else { RAISED })),
    };
    ui.painter().rect(area, RADIUS, fill, edge, StrokeKind::Inside);
    ui.painter().text(
        area.min + vec2(12.0, 17.0),
        Align2::LEFT_CENTER,
        part.name(),
        theme::strong_font(12.5),
        TEXT,
    );
    response.on_hover_text("Shows this part's controls below.");
}

fn switch_row(ui: &Ui, mut start: egui::Pos2, knobs: &mut Knobs, switches: &Cells) {
    for &(param, label) in switches {
        switch(ui, Rect::from_min_size(start - vec2(0.0, 8.0), vec2(28.0, 16.0)), knobs, param);
        let text = ui.painter().text(
            start + vec2(34.0, 0.0),
            Align2::LEFT_CENTER,
            label,
            theme::font(11.5),
            DIM,
        );
        start.x = (text.right() + 10.0).round();
    }
}
