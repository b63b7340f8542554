//! The parts of a text: the lines under `[Channel 2]` are sung by that MIDI channel.

use super::Lyrics;

/// The words that channels share, and then those of each channel.
pub(crate) const PARTS: usize = 17;

/// The number in a remark such as `Channel 2`.
pub(super) fn channel_of_heading(remark: &str) -> Option<usize> {
    let number = remark.trim().to_ascii_lowercase().strip_prefix("channel")?.trim().parse().ok()?;
    (1..PARTS).contains(&number).then_some(number)
}

impl Lyrics {
    /// The indices of a part's lines. With no words to share, other channels sing the first part's.
    pub fn lines_of(&self, part: usize) -> impl Iterator<Item = usize> {
        let part = if part == 0 { self.part_of_line(0) } else { part };
        (0..self.parts.len()).filter(move |&line| self.parts[line] == part)
    }

    /// A bit for each channel that has words of its own.
    pub(crate) fn own_channels(&self) -> u16 {
        (self.parts.iter().fold(0u32, |bits, part| bits | 1 << part) >> 1) as u16
    }

    /// The channel counts from 0.
    pub(crate) fn part_of_channel(&self, channel: u8) -> usize {
        Some(usize::from(channel) + 1).filter(|part| self.parts.contains(part)).unwrap_or(0)
    }

    pub(crate) fn part_of_line(&self, line: usize) -> usize {
        self.parts.get(line).copied().unwrap_or(0)
    }

    pub(crate) fn line_of(&self, syllable: usize) -> usize {
        self.lines.partition_point(|line| line.end <= syllable)
    }

    pub(crate) fn has_syllable(&self, part: usize, syllable: usize) -> bool {
        let line = self.line_of(syllable);
        self.lines_of(part).any(|it| it == line)
    }

    pub(crate) fn first_syllable(&self, part: usize) -> Option<usize> {
        self.lines_of(part).next().map(|line| self.lines[line].start)
    }

    pub(crate) fn syllables_in(&self, part: usize) -> usize {
        self.lines_of(part).map(|line| self.lines[line].len()).sum()
    }

    /// The next syllable of the same part. After its last comes its first.
    pub(crate) fn after(&self, syllable: usize) -> usize {
        let line = self.line_of(syllable);
        if self.line_of(syllable + 1) == line {
            return syllable + 1;
        }
        let part = self.part_of_line(line);
        let next = self.lines_of(part).find(|&it| it > line).map(|it| self.lines[it].start);
        next.or_else(|| self.first_syllable(part)).unwrap_or(0)
    }
}
