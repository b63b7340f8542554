//! NIST SPHERE, the format of TIMIT and other speech corpora.

use super::{Coding, Layout, unread};
use crate::formats::audio::source::Source;
use crate::formats::error::{CUT_OFF, quoted};

const MAX_HEADER_BYTES: u64 = 1 << 16;

pub fn read(source: &mut Source) -> Result<Layout, String> {
    let header = source.peek(0, MAX_HEADER_BYTES)?;
    let header = String::from_utf8_lossy(&header);
    let (header, _) = header.split_once("end_head").ok_or(CUT_OFF)?;
    // Each line is a name, a type and a value.
    let text = |name: &str| {
        let mut lines = header.lines().map(str::split_whitespace);
        lines.find_map(|mut words| (words.next()? == name).then(|| words.nth(1))?)
    };
    let number = |name| text(name)?.parse::<f64>().ok().map(|number| number as u64);
    let start = header.split_whitespace().nth(1).and_then(|size| size.parse::<u32>().ok());
    let start = u64::from(start.ok_or("the file is damaged (its header has no size)")?);

    let order = text("sample_byte_format").unwrap_or("01");
    let (coding, bytes) = match text("sample_coding").unwrap_or("pcm") {
        "pcm" if order.bytes().all(|byte| byte.is_ascii_digit()) => {
            let bytes = number("sample_n_bytes").unwrap_or(2);
            (Coding::Signed { bytes, is_big_endian: !order.starts_with('0') }, bytes)
        }
        "pcm" => return Err(unread(quoted(order))),
        "ulaw" | "mu-law" => (Coding::MuLaw, 1),
        "alaw" => (Coding::ALaw, 1),
        other => return Err(unread(quoted(other))),
    };
    let channels = number("channel_count").unwrap_or(1);
    let size = number("sample_count").map(|count| count.saturating_mul(bytes));
    let present = source.len.saturating_sub(start);
    // Some corpora count the samples of all channels together.
    let size = size.filter(|&size| size != present && size > 0);
    let size = size.map_or(present, |size| size.saturating_mul(channels));
    let rate_hz = number("sample_rate").unwrap_or(0);
    Ok(Layout { coding, rate_hz, channels, data: start..start.saturating_add(size), frames: None })
}
