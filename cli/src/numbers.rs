//! Parsers for the numbers that options take.

pub fn number(text: &str, least: f64, most: f64) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|it| (least..=most).contains(it));
    number.ok_or(format!("expected a number from {least} to {most}"))
}

pub fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("expected 0 to 1")
}
