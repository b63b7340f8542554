//! The values of a file one by one, from text or from binary.

use super::{BINARY_MARK, TEXT_MARK};
use crate::formats::error::{CUT_OFF, quoted};
use crate::formats::text;

const NOT_PRAAT: &str = "not a Praat file: it does not start with File type = \"ooTextFile\"";

/// Errors are causes; [`Source::place`] says where the last value was.
pub trait Source {
    /// Reads the header, and returns the class of the object in the file.
    fn header(&mut self) -> Result<String, String> {
        self.class()
    }
    fn class(&mut self) -> Result<String, String>;
    fn text(&mut self) -> Result<String, String>;
    fn real(&mut self) -> Result<f64, String>;
    /// A real that may be undefined.
    fn measurement(&mut self) -> Result<Option<f64>, String>;
    fn count(&mut self) -> Result<i64, String>;
    /// A count that has 16 bits in binary.
    fn short_count(&mut self) -> Result<i64, String> {
        self.count()
    }
    /// Moves on to the next of these classes, if one comes.
    fn skip_to_class(&mut self, classes: &[String]) -> bool;
    fn is_at_end(&self) -> bool;
    fn is_binary(&self) -> bool {
        false
    }
    /// Whether the next part is present.
    fn flag(&mut self) -> Result<bool, String>;
    fn place(&self) -> String;
    /// Whether the last value touched the end of the file, and so may be only part of one.
    fn may_be_cut(&self) -> bool {
        false
    }
}

/// Both text forms: the long one only adds labels, which are skipped.
pub struct Text<'a> {
    text: &'a str,
    offset: usize,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, offset: 0 }
    }

    fn skip_while(&mut self, skip: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.offset..];
        self.offset += rest.iter().position(|&byte| !skip(byte)).unwrap_or(rest.len());
    }

    /// The next word that is not a label or in a comment.
    fn value(&mut self) -> Result<&'a str, String> {
        let last_value_end = self.offset;
        // What follows "=" is never a label, so a mistyped number cannot shift all later values.
        let mut after_equals = false;
        while let Some(&first) = self.text.as_bytes().get(self.offset) {
            let start = self.offset;
            match first {
                ..=b' ' => self.offset += 1,
                b'=' => (after_equals, self.offset) = (true, start + 1),
                b'!' => self.skip_while(|byte| byte != b'\n'),
                _ => {
                    self.skip_while(|byte| byte > b' ' && byte != b'=' && byte != b'!');
                    let word = &self.text[start..self.offset];
                    if after_equals || !is_label(word) {
                        return Ok(word);
                    }
                }
            }
        }
        self.offset = last_value_end;
        Err(CUT_OFF.into())
    }

    /// The next text in double quotes that is not in a comment.
    fn string(&mut self) -> Option<&'a str> {
        loop {
            self.skip_while(|byte| byte != b'"' && byte != b'!');
            match self.text[self.offset..].strip_prefix('"') {
                Some(rest) => {
                    // A quotation mark inside is written twice.
                    let mut len = rest.find('"')?;
                    while rest[len + 1..].starts_with('"') {
                        len += 2 + rest[len + 2..].find('"')?;
                    }
                    let string = &rest[..len];
                    self.offset += string.len() + 2;
                    return Some(string);
                }
                None if self.offset == self.text.len() => return None,
                None => self.skip_while(|byte| byte != b'\n'),
            }
        }
    }
}

fn expected(what: &str, word: &str) -> String {
    format!("expected {what}, found {}", quoted(word))
}

fn is_label(word: &str) -> bool {
    match word.as_bytes()[0] {
        b'n' | b'N' | b'i' | b'I' => word.parse::<f64>().is_err(),
        b'0'..=b'9' | b'+' | b'-' | b'.' | b'<' => false,
        _ => !word.starts_with('−'),
    }
}

impl Source for Text<'_> {
    fn header(&mut self) -> Result<String, String> {
        if !self.string().is_some_and(|file_type| file_type.starts_with(TEXT_MARK)) {
            self.offset = 0;
            return Err(NOT_PRAAT.into());
        }
        self.class()
    }

    fn class(&mut self) -> Result<String, String> {
        self.text()
    }

    fn text(&mut self) -> Result<String, String> {
        Ok(self.string().ok_or(CUT_OFF)?.replace("\"\"", "\""))
    }

    fn measurement(&mut self) -> Result<Option<f64>, String> {
        let before = self.offset;
        if self.value()? == "--undefined--" {
            return Ok(None);
        }
        self.offset = before;
        self.real().map(Some)
    }

    fn skip_to_class(&mut self, classes: &[String]) -> bool {
        while let Some(string) = self.string() {
            let start = self.offset - string.len() - 2;
            // The long form tells a class from a name or a label.
            let label = self.text[..start].trim_end();
            let may_be_class = !label.ends_with('=') || label.ends_with("class =");
            if may_be_class && classes.iter().any(|class| class == string) {
                self.offset = start;
                return true;
            }
        }
        false
    }

    fn is_at_end(&self) -> bool {
        self.text[self.offset..].trim_start().is_empty()
    }

    fn real(&mut self) -> Result<f64, String> {
        let word = self.value()?;
        let real = word.parse().ok().filter(|real: &f64| real.is_finite());
        real.ok_or_else(|| match word {
            _ if word.contains(',') => expected("a number with a decimal point", word),
            _ if word.starts_with('<') => expected("a number (is a size too large?)", word),
            _ => expected("a finite number", word),
        })
    }

    fn count(&mut self) -> Result<i64, String> {
        let word = self.value()?;
        word.parse().map_err(|_| expected("a size (a whole number)", word))
    }

    fn flag(&mut self) -> Result<bool, String> {
        match self.value()? {
            "<exists>" => Ok(true),
            "<absent>" => Ok(false),
            word => Err(expected("<exists> (is the size before it too small?)", word)),
        }
    }

    fn place(&self) -> String {
        format!("line {}", text::line_at(self.text, self.offset))
    }

    fn may_be_cut(&self) -> bool {
        self.offset == self.text.len()
    }
}

/// The binary form: big-endian, with no padding.
pub(super) struct Binary<'a> {
    bytes: &'a [u8],
    offset: usize,
    value_offset: usize,
}

impl<'a> Binary<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, offset: BINARY_MARK.len(), value_offset: 0 }
    }

    fn take<const N: usize>(&mut self) -> Result<[u8; N], String> {
        self.value_offset = self.offset;
        let taken = self.bytes[self.offset..].first_chunk().ok_or(CUT_OFF)?;
        self.offset += N;
        Ok(*taken)
    }
}

impl Source for Binary<'_> {
    fn class(&mut self) -> Result<String, String> {
        let [len] = self.take()?;
        (0..len).map(|_| self.take().map(|[byte]| char::from(byte))).collect()
    }

    /// ASCII, or after a mark UTF-16, whose length counts characters.
    fn text(&mut self) -> Result<String, String> {
        let len = u16::from_be_bytes(self.take()?);
        if len < u16::MAX {
            return (0..len).map(|_| self.take().map(|[byte]| char::from(byte))).collect();
        }
        let mut units = Vec::new();
        for _ in 0..u16::from_be_bytes(self.take()?) {
            let unit = u16::from_be_bytes(self.take()?);
            units.push(unit);
            if (0xd800..0xdc00).contains(&unit) {
                units.push(u16::from_be_bytes(self.take()?));
            }
        }
        Ok(String::from_utf16_lossy(&units))
    }

    fn measurement(&mut self) -> Result<Option<f64>, String> {
        Ok(Some(f64::from_be_bytes(self.take()?)).filter(|real| real.is_finite()))
    }

    fn short_count(&mut self) -> Result<i64, String> {
        Ok(i16::from_be_bytes(self.take()?).into())
    }

    fn skip_to_class(&mut self, classes: &[String]) -> bool {
        let starts_class = |rest: &[u8]| {
            let name = rest.get(1..=usize::from(rest[0]));
            classes.iter().any(|class| Some(class.as_bytes()) == name)
        };
        let found = (self.offset..self.bytes.len()).find(|&at| starts_class(&self.bytes[at..]));
        self.offset = found.unwrap_or(self.bytes.len());
        found.is_some()
    }

    fn is_at_end(&self) -> bool {
        self.offset == self.bytes.len()
    }

    fn is_binary(&self) -> bool {
        true
    }

    fn real(&mut self) -> Result<f64, String> {
        let real = f64::from_be_bytes(self.take()?);
        if real.is_finite() {
            Ok(real)
        } else {
            Err(format!("expected a finite number, found {real}"))
        }
    }

    fn count(&mut self) -> Result<i64, String> {
        Ok(i32::from_be_bytes(self.take()?).into())
    }

    fn flag(&mut self) -> Result<bool, String> {
        match self.take()? {
            [0] => Ok(false),
            [1] => Ok(true),
            [byte] => Err(format!("the file is damaged: expected the byte 0 or 1, found {byte}")),
        }
    }

    fn place(&self) -> String {
        format!("byte {}", self.value_offset)
    }
}
