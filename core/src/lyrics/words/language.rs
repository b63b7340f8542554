//! The languages that are read by rule. Each is a file in `languages`; `docs/dev/lyrics.md` has the format.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::LazyLock;

use toml::{Table, Value};

use super::phone::{OwnPhone, Phone, Sound};
use super::rules::Rules;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/languages.rs"));
/// A language is recognised if this share of a text's different words are among its common ones.
const LEAST_COMMON_SHARE: f64 = 0.1;
const ENGLISH: &str = "names = ['English']
common_words = '''the and of to you my is it that we your for on with are be all his he will not but this
what when love our have i i'm thy thee shall us can from they she her was'''";

static LANGUAGES: LazyLock<Vec<Description>> = LazyLock::new(|| {
    let files = [("en", ENGLISH)].into_iter().chain(FILES.iter().copied());
    let tables = Vec::from_iter(files.map(|(code, text)| (code, text.parse().unwrap_or_default())));
    tables.iter().map(|(code, table)| Description::read(code, table, &tables)).collect()
});

/// What words are sung in. The default is English.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Language(usize);

pub(super) struct Description {
    code: &'static str,
    names: Vec<String>,
    common_words: String,
    /// The first and the last letter of each range that only this language uses.
    script: Vec<char>,
    /// Each letter that can be a glide, and how it is written where it has a note.
    pub syllabic: Vec<(char, char)>,
    pub respelling: Rules,
    pub rules: Rules,
    phones: Vec<OwnPhone>,
}

fn text<'a>(table: &'a Table, key: &str) -> &'a str {
    table.get(key).and_then(Value::as_str).unwrap_or_default()
}

fn list<'a>(table: &'a Table, key: &str) -> impl Iterator<Item = &'a str> {
    table.get(key).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
}

fn entries<'a>(table: &'a Table, key: &str) -> impl Iterator<Item = (&'a String, &'a Value)> {
    table.get(key).and_then(Value::as_table).into_iter().flatten()
}

fn read_phone((name, value): (&String, &Value)) -> Option<OwnPhone> {
    let table = value.as_table()?;
    Some(OwnPhone {
        name: name.clone(),
        like: Phone::named(text(table, "like"))?,
        is_syllabic: table.get("is_syllabic") == Some(&Value::Boolean(true)),
        changes: ["hold", "burst", "aspiration"].map(|part| text(table, part).into()),
    })
}

impl Description {
    fn read(code: &'static str, table: &Table, all: &[(&str, Table)]) -> Self {
        let rules = |key: &str| {
            let classes = entries(table, "classes");
            let classes = classes.filter_map(|(name, it)| name.chars().next().zip(it.as_str()));
            Rules::read(text(table, key), classes)
        };
        let lender = all.iter().find(|it| it.0 == text(table, "phones_of")).map(|it| &it.1);
        let phones = [table].into_iter().chain(lender).flat_map(|it| entries(it, "phones"));
        let pair = |pair: &str| pair.chars().next().zip(pair.chars().last());
        Self {
            code,
            names: list(table, "names").map(Into::into).collect(),
            common_words: text(table, "common_words").into(),
            script: text(table, "script").chars().collect(),
            syllabic: list(table, "syllabic").filter_map(pair).collect(),
            respelling: rules("respelling"),
            rules: rules("rules"),
            phones: phones.filter_map(read_phone).collect(),
        }
    }
}

impl Language {
    /// Read with a dictionary, and not by rule.
    pub const ENGLISH: Self = Self(0);

    /// English comes first.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..=FILES.len()).map(Self)
    }

    /// By its name or its code, such as `Latin`, `la` or `es-MX`.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.trim().to_lowercase();
        let code =
            name.split_once(['-', '_']).filter(|it| it.1.len() <= 3).map_or(&*name, |it| it.0);
        Self::all().find(|it| {
            it.code() == code || it.description().names.iter().any(|it| it.to_lowercase() == name)
        })
    }

    /// Its code in ISO 639.
    pub fn code(self) -> &'static str {
        self.description().code
    }

    /// Its English name.
    pub fn name(self) -> &'static str {
        self.description().names.first().map_or(self.code(), String::as_str)
    }

    /// The language that alone writes one of these letters, as Japanese does kana.
    pub(crate) fn of_script(text: &str) -> Option<Self> {
        let has = |it: &Self| {
            let ranges = it.description().script.as_chunks().0;
            text.chars().any(|it| ranges.iter().any(|&[first, last]| (first..=last).contains(&it)))
        };
        (!text.is_ascii()).then(|| Self::all().find(has)).flatten()
    }

    /// The language with the most common words among these, or else English.
    pub(crate) fn of_words(words: impl Iterator<Item = String>) -> Self {
        let bare = |word: String| word.trim_matches(|it: char| !it.is_alphabetic()).to_lowercase();
        let words = BTreeSet::from_iter(words.map(bare));
        let count = |it: Self| {
            it.description()
                .common_words
                .split_whitespace()
                .filter(|it| words.contains(*it))
                .count()
        };
        let least = (LEAST_COMMON_SHARE * words.len() as f64).clamp(2.0, 6.0) as usize;
        let others = Self::all().filter(|&it| count(it) >= least.max(count(Self::ENGLISH) + 1));
        others.max_by_key(|&it| count(it)).unwrap_or_default()
    }

    pub(super) fn description(self) -> &'static Description {
        &LANGUAGES[self.0]
    }

    pub(super) fn sound(self, name: &str) -> Option<Sound> {
        let own = self.description().phones.iter().find(|it| it.name == name)?;
        Some(Sound { own: Some(own), ..own.like.into() })
    }
}

impl fmt::Debug for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[test]
fn every_file_is_read_whole() {
    for (language, (code, file)) in Language::all().skip(1).zip(FILES) {
        let table: Table = file.parse().unwrap();
        assert!(entries(&table, "phones").all(|it| read_phone(it).is_some()), "{code}");
        for line in text(&table, "rules").lines() {
            let names = line.split('|').nth(3).unwrap().split_whitespace();
            assert!(
                names.into_iter().all(|it| it == "_" || language.sound(it).is_some()),
                "{line}"
            );
        }
        for changes in language.description().phones.iter().flat_map(|it| &it.changes) {
            let count = crate::lyrics::segments::read_changes(changes).count();
            assert_eq!(2 * count, changes.split_whitespace().count(), "{changes}");
        }
    }
}
