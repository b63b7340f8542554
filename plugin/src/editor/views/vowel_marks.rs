//! The axes of a plane of F1 and F2, and the vowels that are marked on it.

use egui::{Align2, Painter, Pos2, Rect, Stroke, Vec2, pos2, vec2};
use klattice_core::params::vowels;

use crate::editor::model::trajectory::Vowel;
use crate::editor::theme::{self, DIM, TEXT, WELL};
use crate::editor::widgets::plot::Axis;

/// An everyday word with each of [`vowels::SYMBOLS`], as Americans say it.
pub const EXAMPLES: [&str; 12] =
    ["see", "sit", "say", "bed", "cat", "spa", "saw", "go", "book", "too", "cup", "bird"];
/// The vowels at the rim of the space, by index, in order around it.
const RIM: [usize; 7] = [0, 2, 4, 5, 6, 7, 9];

pub struct Axes {
    pub area: Rect,
    pub f1: Axis,
    pub f2: Axis,
}

/// F1 and F2 of each mark, for one of [`vowels::SPEAKERS`].
pub fn marks(speaker: usize) -> [Vowel; 12] {
    std::array::from_fn(|vowel| {
        let [f1, f2, _] = vowels::formants_hz(speaker, vowel);
        [f1, f2]
    })
}

impl Axes {
    pub fn new(area: Rect, f1_hz: [f32; 2], f2_hz: [f32; 2]) -> Self {
        let f1 = Axis::log(f1_hz, 0.0, [area.top(), area.bottom()]);
        Self { area, f1, f2: Axis::log(f2_hz, 0.0, [area.right(), area.left()]) }
    }

    /// A vowel outside the plane is shown at its edge.
    pub fn place(&self, [f1, f2]: Vowel) -> Pos2 {
        self.area.clamp(pos2(self.f2.place(f2), self.f1.place(f1)))
    }

    pub fn vowel(&self, place: Pos2) -> Vowel {
        let place = self.area.clamp(place);
        [self.f1.value(place.y), self.f2.value(place.x)]
    }

    /// Draws the symbols in type of this size, each with its word on the side that has most room.
    /// Returns where the words are.
    pub fn draw_marks(&self, painter: &Painter, speaker: usize, size: f32) -> [Rect; 12] {
        let places = marks(speaker).map(|vowel| self.place(vowel));
        let rim = RIM.map(|vowel| places[vowel]).to_vec();
        painter.add(egui::Shape::closed_line(rim, Stroke::new(1.0, theme::RAISED)));
        let mut taken: Vec<Rect> =
            places.map(|it| Rect::from_center_size(it, Vec2::splat(0.7 * size))).into();
        for (place, symbol) in places.into_iter().zip(vowels::SYMBOLS) {
            painter.circle_filled(place, size / 2.0, WELL);
            let (centre, colour) = (place - vec2(0.0, 0.1 * size), DIM.lerp_to_gamma(TEXT, 0.6));
            painter.text(centre, Align2::CENTER_CENTER, symbol, theme::font(size), colour);
        }
        std::array::from_fn(|vowel| {
            let word = painter.layout_no_wrap(EXAMPLES[vowel].into(), theme::font(10.5), DIM);
            let sides = [Vec2::RIGHT, Vec2::LEFT, Vec2::DOWN, Vec2::UP].map(|side| {
                let reach = word.size() / 2.0 + Vec2::splat(0.52 * size);
                Rect::from_center_size(places[vowel] + side * reach, word.size())
            });
            let crowding = |room: &Rect| {
                let covered =
                    taken.iter().filter(|it| it.intersects(room.expand2(vec2(1.0, -1.0))));
                covered.count() + 2 * usize::from(!self.area.contains_rect(*room))
            };
            let room = sides.into_iter().min_by_key(crowding).unwrap_or(sides[0]);
            painter.galley(room.min, word, DIM);
            taken.push(room);
            room
        })
    }
}
