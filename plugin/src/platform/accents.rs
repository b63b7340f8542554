//! Dead keys under X11, which the window library passes on as empty text.

use egui::Event;

/// X11's symbol for each dead key, its combining mark, and what it makes with a space.
const DEAD_KEYS: [(u32, char, char); 13] = [
    (0xfe50, '\u{300}', '`'),
    (0xfe51, '\u{301}', '\''),
    (0xfe52, '\u{302}', '^'),
    (0xfe53, '\u{303}', '~'),
    (0xfe54, '\u{304}', '¯'),
    (0xfe55, '\u{306}', '˘'),
    (0xfe56, '\u{307}', '˙'),
    (0xfe57, '\u{308}', '"'),
    (0xfe58, '\u{30a}', '°'),
    (0xfe59, '\u{30b}', '˝'),
    (0xfe5a, '\u{30c}', 'ˇ'),
    (0xfe5b, '\u{327}', '¸'),
    (0xfe5c, '\u{328}', '˛'),
];

pub fn is_dead(symbol: u32) -> bool {
    DEAD_KEYS.iter().any(|key| key.0 == symbol)
}

/// The dead key that waits for its letter.
#[derive(Default)]
pub struct Accents(Option<u32>);

impl Accents {
    /// Puts accents on a frame's text. `next_dead_key` gives the symbol behind each empty text.
    pub fn compose(
        &mut self,
        events: &mut [Event],
        mut next_dead_key: impl FnMut() -> Option<u32>,
    ) {
        for event in events {
            let waiting = DEAD_KEYS.into_iter().find(|key| Some(key.0) == self.0);
            match event {
                Event::Text(text) if text.is_empty() => {
                    self.0 = next_dead_key();
                    if let Some((.., alone)) = waiting.filter(|key| self.0 == Some(key.0)) {
                        *text = alone.into();
                        self.0 = None;
                    }
                }
                Event::Text(text) => {
                    self.0 = None;
                    let (Some((_, mark, alone)), Ok(letter)) = (waiting, text.parse()) else {
                        continue;
                    };
                    *text = match unicode_normalization::char::compose(letter, mark) {
                        Some(accented) => accented.into(),
                        None if letter == ' ' => alone.into(),
                        None => format!("{alone}{letter}"),
                    };
                }
                Event::PointerButton { .. }
                | Event::Key { key: egui::Key::Backspace | egui::Key::Escape, .. } => self.0 = None,
                _ => {}
            }
        }
    }
}
