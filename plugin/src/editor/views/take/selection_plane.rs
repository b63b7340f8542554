//! The small vowel plane on which the selection is given another vowel.

use egui::{CursorIcon, Rect, Role, Sense, Stroke, Ui, WidgetInfo};
use klattice_core::edit::{Edit, Span, VowelChange};

use super::gesture::Proposal;
use crate::editor::model::Model;
use crate::editor::theme::{ACCENT, WELL};
use crate::editor::views::vowel_marks::{Axes, EXAMPLES, marks};
use crate::editor::widgets::arrow;
use crate::editor::widgets::plot::well;

/// The plane reaches this far beyond the lowest and the highest mark, as ratios.
const F1_MARGINS: [f32; 2] = [0.8, 1.14];
const F2_MARGINS: [f32; 2] = [0.78, 1.22];
/// How near the mouse must be to take a mark.
const REACH: f32 = 8.0;

/// Returns the edit that letting go would make.
pub fn show(
    ui: &Ui,
    area: Rect,
    model: &mut Model,
    span: Option<Span>,
    speaker: usize,
) -> Option<Proposal> {
    let marks = marks(speaker);
    let range_hz = |formant: usize, [below, above]: [f32; 2]| {
        let values = marks.map(|vowel| vowel[formant]).into_iter();
        [below * values.clone().fold(f32::MAX, f32::min), above * values.fold(0.0, f32::max)]
    };
    let axes = Axes::new(area, range_hz(0, F1_MARGINS), range_hz(1, F2_MARGINS));
    let mut painter = well(ui, area);
    painter.set_opacity(if span.is_some() { 1.0 } else { 0.4 });
    let words = axes.draw_marks(&painter, speaker, 16.0);
    let response = ui.interact(area, ui.scope_id().with("plane"), Sense::CLICK | Sense::DRAG);
    response.widget_info(|| WidgetInfo::labeled(Role::Canvas, span.is_some(), "Selection's vowel"));
    for (vowel, word) in marks.into_iter().zip(EXAMPLES) {
        let mark = Rect::from_center_size(axes.place(vowel), egui::Vec2::splat(REACH));
        let mark = ui.interact(mark, response.id.with(word), Sense::empty());
        mark.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Vowel of {word}")));
    }

    let (span, picture) = span.zip(model.picture().cloned())?;
    let vowels = picture.contour.vowels(&span);
    let [f1, f2, _] = VowelChange::centre_hz(&picture.grid, &vowels)?.map(|hz| hz as f32);
    let centre = area.shrink(7.0).clamp(axes.place([f1, f2]));
    let pointer = response
        .interact_pointer_pos()
        .filter(|_| ui.input(|it| it.pointer.primary_down() || it.pointer.primary_released()));
    let target = pointer.map(|at| {
        let by_symbol =
            (0..marks.len()).find(|&mark| axes.place(marks[mark]).distance(at) <= REACH);
        let by_word = words.iter().position(|word| word.contains(at));
        // Shift reaches the vowels that lie under a mark.
        let mark = by_symbol.or(by_word).filter(|_| !ui.input(|input| input.modifiers.shift));
        mark.map_or(axes.vowel(at), |mark| marks[mark])
    });
    let ring = target.map_or(centre, |target| axes.place(target));
    if ring.distance(centre) > 14.0 {
        let tip = ring - (ring - centre).normalized() * 10.0;
        arrow(&painter, vec![centre, tip], Stroke::new(1.5, ACCENT.lerp_to_gamma(WELL, 0.3)));
    }
    painter.circle(ring, 9.0, ACCENT.gamma_multiply(0.15), (2.0, ACCENT));
    let is_down = response.is_pointer_button_down_on();
    response.on_hover_cursor(CursorIcon::Crosshair);

    let edit =
        Edit::Vowel(VowelChange::new(&picture.grid, vowels, target?.map(f64::from), speaker)?);
    ui.ctx().request_repaint();
    if is_down {
        return Some(Proposal { edit, span, label: String::new() });
    }
    model.edit(edit, span);
    None
}
