//! An XML document as a tree, and the one inside an `.mxl` archive.

use std::str::FromStr;

use quick_xml::errors::SyntaxError;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};
use rawzip::{CompressionMethod, ZipArchive};

use crate::formats::error::CUT_OFF;
use crate::formats::midi::MAX_BYTES;
use crate::formats::{Error, text};

const MAX_DEPTH: usize = 32;
const MAX_ELEMENTS: usize = 1_000_000;
/// These only say how a score looks, and are most of some files.
const LAYOUT: [&str; 7] = ["print", "stem", "beam", "credit", "type", "page-layout", "harmony"];
const ATTRIBUTES: [&str; 18] = [
    "id",
    "number",
    "name",
    "type",
    "direction",
    "times",
    "location",
    "xml:lang",
    "full-path",
    "tempo",
    "dynamics",
    "dacapo",
    "dalsegno",
    "segno",
    "coda",
    "tocoda",
    "fine",
    "forward-repeat",
];

#[derive(Default)]
pub(super) struct Element {
    pub name: Box<str>,
    pub text: String,
    attributes: Vec<(&'static str, Box<str>)>,
    pub children: Vec<Element>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|it| it.0 == name).map(|it| it.1.trim())
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |it| *it.name == *name)
    }

    /// The first element at a path such as `pitch/step`.
    pub fn find(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |it, name| it.children.iter().find(|it| *it.name == *name))
    }

    pub fn text_of(&self, path: &str) -> &str {
        self.find(path).map_or("", |it| it.text.trim())
    }

    pub fn value<T: FromStr>(&self, path: &str) -> Option<T> {
        self.text_of(path).parse().ok()
    }

    fn of(tag: &BytesStart) -> Self {
        let mut attributes = tag.attributes();
        let known = attributes.with_checks(false).map_while(Result::ok).filter_map(|it| {
            let name = ATTRIBUTES.into_iter().find(|name| name.as_bytes() == it.key.0)?;
            Some((name, it.normalized_value(XmlVersion::Implicit1_0).ok()?.into()))
        });
        let name = String::from_utf8_lossy(tag.local_name().as_ref()).into();
        Self { name, attributes: known.take(ATTRIBUTES.len()).collect(), ..Self::default() }
    }
}

/// The root element. No entity is expanded, and nothing that the document names is opened.
pub(super) fn read(bytes: &[u8]) -> Result<Element, Error> {
    let text = text::decode(bytes);
    let (mut reader, mut open, mut count) = (Reader::from_str(&text), Vec::<Element>::new(), 0);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    loop {
        let event = reader.read_event().map_err(|cause| {
            let line = text::line_at(&text, reader.error_position() as usize);
            match cause {
                quick_xml::Error::Syntax(it) if it != SyntaxError::InvalidBangMarkup => {
                    Error::new(CUT_OFF)
                }
                _ => Error::at(format!("line {line}"), cause),
            }
        })?;
        let more = match event {
            Event::Start(_) if open.len() == MAX_DEPTH => {
                return Err(Error::new(format!(
                    "elements are nested past the limit of {MAX_DEPTH}"
                )));
            }
            Event::Start(tag) => {
                open.push(Element::of(&tag));
                continue;
            }
            Event::End(_) => {
                let mut element = open.pop().unwrap_or_default();
                let Some(parent) = open.last_mut() else { return Ok(element) };
                if !LAYOUT.contains(&&*element.name) {
                    count += 1;
                    element.children.shrink_to_fit();
                    parent.children.push(element);
                    parent.text = String::new();
                }
                if count > MAX_ELEMENTS {
                    return Err(Error::new(format!(
                        "it is past the limit of {MAX_ELEMENTS} elements; split the score"
                    )));
                }
                continue;
            }
            Event::Text(it) => it.decode().unwrap_or_default(),
            Event::CData(it) => it.decode().unwrap_or_default(),
            Event::GeneralRef(it) => {
                let written = format!("&{};", it.decode().unwrap_or_default());
                escape::unescape(&written).map_or(" ".into(), |it| it.into_owned().into())
            }
            Event::Eof => return Err(Error::new(CUT_OFF)),
            _ => continue,
        };
        open.last_mut()
            .filter(|it| it.children.is_empty())
            .into_iter()
            .for_each(|it| it.text += &more);
    }
}

/// The score in an archive.
pub(super) fn unpack(bytes: &[u8]) -> Result<Vec<u8>, Error> {
    let damaged = |_| Error::new("the archive is damaged or cut off");
    let archive = ZipArchive::from_slice(bytes).map_err(damaged)?;
    let file = |name: &str| {
        let mut entries = archive.entries();
        while let Some(entry) = entries.next_entry().map_err(damaged)? {
            if entry.file_path().as_ref() != name.as_bytes() {
                continue;
            }
            let packed = archive.get_entry(entry.wayfinder()).map_err(damaged)?.data();
            if entry.compression_method() == CompressionMethod::STORE {
                return Ok(packed.to_vec());
            }
            return miniz_oxide::inflate::decompress_to_vec_with_limit(packed, MAX_BYTES).map_err(
                |it| {
                    Error::new(match it.status {
                        miniz_oxide::inflate::TINFLStatus::HasMoreOutput => {
                            "unpacked, it is past the size limit of 64 MiB"
                        }
                        _ => "the archive is damaged",
                    })
                },
            );
        }
        Err(Error::new("not a MusicXML archive; export the score as MusicXML"))
    };
    let container = read(&file("META-INF/container.xml")?)?;
    file(
        container
            .find("rootfiles/rootfile")
            .and_then(|it| it.attribute("full-path"))
            .unwrap_or_default(),
    )
}
