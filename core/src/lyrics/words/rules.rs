//! Rules that rewrite letters by their neighbours: `before|letters|after|result`.
//!
//! At each place in a word, the first rule that fits is used. The first three fields may each list
//! several choices, with spaces between them. In the contexts `$` is the word's edge, a capital is
//! a class of letters, and `*` is any run of letters that are not of class `V`.

pub(crate) struct Rules {
    rules: Vec<Rule>,
    classes: Vec<(char, Vec<Vec<char>>)>,
}

struct Rule {
    /// Each runs away from the letters.
    before: Vec<Vec<char>>,
    letters: Vec<Vec<char>>,
    after: Vec<Vec<char>>,
    result: String,
}

fn choices(field: &str) -> Vec<Vec<char>> {
    field.split(' ').map(|choice| choice.chars().collect()).collect()
}

impl Rules {
    /// Lines that are no rule are left out.
    pub fn read<'a>(text: &str, classes: impl IntoIterator<Item = (char, &'a str)>) -> Self {
        let rule = |line: &str| {
            let [before, letters, after, result] = line.split('|').collect::<Vec<_>>()[..] else {
                return None;
            };
            let before = choices(&String::from_iter(before.chars().rev()));
            Some(Rule {
                before,
                letters: choices(letters),
                after: choices(after),
                result: result.into(),
            })
        };
        Self {
            rules: text.lines().filter(|line| !line.starts_with('#')).filter_map(rule).collect(),
            classes: classes.into_iter().map(|(name, members)| (name, choices(members))).collect(),
        }
    }

    /// The index of each letter that a step starts at, with the result if a rule fits there.
    pub fn apply(&self, word: &[char]) -> Vec<(usize, Option<&str>)> {
        let forward = Vec::from_iter(word.iter().copied().chain(['$']));
        let backward = Vec::from_iter(word.iter().rev().copied().chain(['$']));
        let (mut steps, mut at) = (Vec::new(), 0);
        while at < word.len() {
            let any_fits = |all: &[Vec<char>], letters| all.iter().any(|it| self.fits(it, letters));
            let found = self.rules.iter().find_map(|rule| {
                let letters = rule.letters.iter().find(|letters| {
                    forward[at..].starts_with(letters)
                        && any_fits(&rule.before, &backward[word.len() - at..])
                        && any_fits(&rule.after, &forward[at + letters.len()..])
                });
                Some((letters?.len(), rule.result.as_str()))
            });
            steps.push((at, found.map(|it| it.1)));
            at += found.map_or(1, |it| it.0.max(1));
        }
        steps
    }

    fn members(&self, class: char) -> Option<&[Vec<char>]> {
        self.classes.iter().find(|it| it.0 == class).map(|it| &it.1[..])
    }

    pub fn is_vowel(&self, letter: char) -> bool {
        self.members('V').is_some_and(|vowels| vowels.iter().any(|it| *it == [letter]))
    }

    fn fits(&self, context: &[char], letters: &[char]) -> bool {
        let Some((&first, context)) = context.split_first() else { return true };
        let goes_on =
            |start: &[char]| letters.strip_prefix(start).is_some_and(|it| self.fits(context, it));
        match self.members(first) {
            Some(members) => members.iter().any(|member| goes_on(member)),
            None if first == '*' => {
                let run = letters.iter().take_while(|&&it| it != '$' && !self.is_vowel(it));
                goes_on(&letters[..run.count()])
            }
            None => goes_on(&[first]),
        }
    }
}
