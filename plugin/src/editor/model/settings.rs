//! What the editor keeps in the project.

use egui::{Vec2, vec2};

use crate::project::Project;

/// The smallest window that the layout fits, in points.
pub const MIN_SIZE: Vec2 = vec2(1030.0, 660.0);
const DEFAULT_SIZE: Vec2 = vec2(1100.0, 700.0);
const MAX_SIZE: Vec2 = vec2(8192.0, 8192.0);
pub const ZOOMS: [f32; 5] = [1.0, 1.25, 1.5, 1.75, 2.0];

const GEOMETRY: &str = "editor_size";
pub const TRAJECTORY: &str = "editor_trajectory";

/// The finite numbers in a saved field.
pub fn numbers(text: &str) -> Vec<f32> {
    let numbers = text.split_whitespace().map_while(|word| word.parse::<f32>().ok());
    numbers.take_while(|number| number.is_finite()).collect()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geometry {
    /// In points, before the zoom.
    pub size: Vec2,
    pub zoom: f32,
}

impl Geometry {
    pub fn load(project: &Project) -> Self {
        match project.contents().other_fields.get(GEOMETRY).map(|text| numbers(text)).as_deref() {
            Some(&[width, height, zoom]) => Self {
                size: vec2(width, height).clamp(MIN_SIZE, MAX_SIZE),
                zoom: zoom.clamp(ZOOMS[0], ZOOMS[ZOOMS.len() - 1]),
            },
            _ => Self { size: DEFAULT_SIZE, zoom: 1.0 },
        }
    }

    pub fn save(self, project: &Project) {
        let text = format!("{:.0} {:.0} {}", self.size.x, self.size.y, self.zoom);
        project.contents().other_fields.insert(GEOMETRY.into(), text);
    }
}
