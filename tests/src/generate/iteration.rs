//! EUF^n problems over few names, so that terms collide: in tails, cycles and overlapping words.

use std::collections::BTreeSet;

use super::Case;
use crate::Dice;

/// The words of a problem come from one line. Each stands with its necklace.
const VOCABULARIES: [&[(&str, &str)]; 6] = [
    &[("f", "f")],
    &[("f", "f"), ("f", "f"), ("(f.f)", "f")],
    &[("f", "f"), ("g", "g")],
    &[("(f.g)", "fg"), ("(g.f)", "fg"), ("(f.g.f.g)", "fg")],
    &[("f", "f"), ("(f.g)", "fg"), ("(g.f)", "fg")],
    &[("f", "f"), ("g", "g"), ("(f.g)", "fg"), ("(f.f.g)", "ffg"), ("(g.f.f)", "ffg")],
];

const HUGE: &str = "1000000000000000000000000000057";

/// Ways to write one problem. The same choices give the same answer in each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// With small numbers.
    Small,
    /// With each unknown `n` as `n - K`, and each constant `x` as `f^K(x)`, for a huge `K`. A model
    /// can always be given a new tail that ends in `x`.
    Shifted,
    /// With `f` as `f^K`, unless it stands in a word with `g`. A model over `U` gives one over
    /// `U * K`, in which `f` counts to `K` before it moves.
    Scaled,
}

/// A problem of EUF^n, with bounded quantifiers if they are wanted.
pub fn iteration(dice: &mut Dice, size: Size, quantifiers: bool) -> Case {
    let words = dice.pick(&VOCABULARIES);
    let unmixed = words.iter().all(|(_, necklace)| necklace.len() == 1);
    let mut generator = Generator {
        words,
        constants: &["x", "y", "z"][..dice.pick(&[1, 2, 2, 3])],
        unknowns: &["n", "m", "k"][..dice.pick(&[1, 2, 2, 3])],
        rich: dice.one_in(3),
        size: if size == Size::Scaled && !unmixed { Size::Shifted } else { size },
        dice,
        indices: Vec::new(),
        necklaces: BTreeSet::new(),
    };
    let text = generator.statements(quantifiers).join("\n") + "\n";
    let necklaces = generator.necklaces;
    let overlapping = necklaces.len() > 1 && necklaces.iter().any(|necklace| necklace.len() > 1);
    Case { decidable: !text.contains("forall"), text, overlapping }
}

struct Generator<'a, 'b> {
    dice: &'a mut Dice<'b>,
    size: Size,
    words: &'static [(&'static str, &'static str)],
    constants: &'a [&'a str],
    unknowns: &'a [&'a str],
    /// Whether to use connectives, `ite`, predicates and functions of other shapes.
    rich: bool,
    /// The bound variables in scope.
    indices: Vec<&'a str>,
    necklaces: BTreeSet<&'a str>,
}

impl Generator<'_, '_> {
    fn statements(&mut self, quantifiers: bool) -> Vec<String> {
        let mut lines = vec![format!("nat {}; int size; bool red, p", self.unknowns.join(", "))];
        if self.size == Size::Shifted {
            lines.extend(self.unknowns.iter().map(|name| format!("{name} >= {HUGE}")));
        }
        let equations: Vec<_> = (0..self.dice.between(1, 4)).map(|_| self.equation()).collect();
        lines.extend(equations.iter().map(|[s, t]| format!("{s} = {t}")));
        for _ in 0..self.dice.between(0, 2) {
            lines.push(self.comparison());
        }
        for _ in 0..if self.rich { self.dice.between(1, 3) } else { 0 } {
            lines.push(self.formula(2));
        }
        for _ in 0..if quantifiers { self.dice.between(1, 2) } else { 0 } {
            lines.push(format!("{}({})", self.dice.pick(&["", "", "", "!"]), self.forall()));
        }
        for _ in 0..self.dice.pick(&[1, 1, 2]) {
            let [s, t] = match self.dice.below(4) {
                0 => [self.constant(), self.term(2)],
                1 => [self.term(2), self.term(2)],
                _ => {
                    let equal = self.dice.pick(&equations);
                    self.twins(equal)
                }
            };
            // `t != t` would make the rest of the problem idle.
            let s = if s == t { self.iterate(&s) } else { s };
            lines.push(format!("{s} != {t}"));
        }
        lines
    }

    /// Often one that closes a cycle.
    fn equation(&mut self) -> [String; 2] {
        let (start, depth) = (self.term(1), self.dice.pick(&[1, 1, 2]));
        let other = if self.dice.one_in(2) { self.iterate(&start) } else { self.term(depth) };
        [start, other]
    }

    /// Takes two terms further, by routes that are the same or nearly so but are spelled apart.
    fn twins(&mut self, [s, t]: [String; 2]) -> [String; 2] {
        let (word, a, b) = (self.word(), self.natural(), self.natural());
        let (kind, slip) = (self.dice.below(4), self.dice.pick(&[0, 0, 0, 1]));
        let letters: Vec<char> = word.chars().filter(char::is_ascii_alphabetic).rev().collect();
        let once = |t: String| letters.iter().fold(t, |t, &letter| self.apply(letter, &t));
        match kind {
            0 => {
                let nested = self.power(word, &a, &self.power(word, &b, &s));
                [nested, self.power(word, &format!("{a} + {b} + {slip}"), &t)]
            }
            1 => [once(self.power(word, &a, &s)), self.power(word, &format!("{a} + 1"), &t)],
            2 => {
                let turned = letters[1..].iter().chain(&letters[..1]).rev().map(char::to_string);
                let turned = format!("({})", turned.collect::<Vec<_>>().join("."));
                let after = self.apply(letters[0], &self.power(word, &a, &s));
                [after, self.power(&turned, &format!("{a} + {slip}"), &self.apply(letters[0], &t))]
            }
            _ => [self.power(word, &a, &s), self.power(word, &b, &t)],
        }
    }

    fn forall(&mut self) -> String {
        let (index, low) = (["i", "j"][self.indices.len()], self.dice.pick(&[0, 0, 1]));
        let range = format!("{low} <= {index} < {}", self.natural());
        self.indices.push(index);
        let body = match self.dice.below(8) {
            7 if self.indices.len() == 1 => self.forall(),
            6 => self.formula(1),
            kind => {
                let (start, other) = (self.constant(), self.term(1));
                let word = self.word();
                let moving = self.power(word, index, &start);
                format!("{moving} {} {other}", if kind == 5 { "=" } else { "!=" })
            }
        };
        self.indices.pop();
        format!("forall {range}: {body}")
    }

    fn formula(&mut self, depth: usize) -> String {
        match self.dice.below(if depth == 0 { 6 } else { 12 }) {
            0 | 1 => {
                format!("{} {} {}", self.term(depth), self.dice.pick(&["=", "!="]), self.term(1))
            }
            2 => self.comparison(),
            3 => format!("{}red({})", self.dice.pick(&["", "!"]), self.term(depth)),
            4 => format!("size({}) = {}", self.term(depth), self.natural()),
            5 => "p".into(),
            6 => format!("!({})", self.formula(depth - 1)),
            kind => {
                let connective = ["|", "|", "&", "->", "<->"][kind - 7];
                format!("({}) {connective} ({})", self.formula(depth - 1), self.formula(depth - 1))
            }
        }
    }

    fn comparison(&mut self) -> String {
        let left = self.natural();
        match self.dice.below(8) {
            0..=2 => format!("{} > 0", self.unknown()),
            3 => format!("({left}) % {} = {}", self.dice.between(2, 3), self.dice.between(0, 1)),
            _ => format!(
                "{left} {} {}",
                self.dice.pick(&["=", "=", "<", "<=", "!="]),
                self.natural()
            ),
        }
    }

    fn term(&mut self, depth: usize) -> String {
        let kind = if depth == 0 { 0 } else { self.dice.below(if self.rich { 11 } else { 8 }) };
        if kind < 2 {
            return self.constant();
        }
        let inner = self.term(depth - 1);
        match kind {
            2..=5 => self.iterate(&inner),
            6 | 7 => {
                let letters = self.dice.pick(self.words).1.as_bytes();
                let letter = char::from(self.dice.pick(letters));
                self.apply(letter, &inner)
            }
            8 => format!("pair({inner}, {})", self.term(depth - 1)),
            9 => format!("ite({}, {inner}, {})", self.formula(0), self.term(depth - 1)),
            _ => format!("cell({})", self.natural()),
        }
    }

    fn constant(&mut self) -> String {
        let name = self.dice.pick(self.constants);
        if self.size == Size::Shifted { format!("f^{HUGE}({name})") } else { name.into() }
    }

    fn iterate(&mut self, start: &str) -> String {
        let depth = match self.dice.below(10) {
            9 => format!("{} - ({})", self.unknown(), self.natural()),
            _ => self.natural(),
        };
        let word = self.word();
        self.power(word, &depth, start)
    }

    fn word(&mut self) -> &'static str {
        let (word, necklace) = self.dice.pick(self.words);
        self.necklaces.insert(necklace);
        word
    }

    fn apply(&self, letter: char, start: &str) -> String {
        match letter {
            'f' if self.size == Size::Scaled => format!("f^{HUGE}({start})"),
            _ => format!("{letter}({start})"),
        }
    }

    /// In square brackets a depth may be negative, and then counts as zero.
    fn power(&self, word: &str, depth: &str, start: &str) -> String {
        if self.size == Size::Scaled && word.contains('f') {
            return format!("{word}^[{HUGE}*({depth})]({start})");
        }
        format!("{word}^[{depth}]({start})")
    }

    fn natural(&mut self) -> String {
        match self.dice.below(10) {
            0..=3 => self.unknown(),
            4 | 5 => self.dice.pick(&[1, 2, 3, 4, 6, 0]).to_string(),
            6 => format!("{} + {}", self.unknown(), self.dice.between(1, 2)),
            7 => format!("{} + {}", self.unknown(), self.unknown()),
            8 => format!("{}*{}", self.dice.between(2, 3), self.unknown()),
            _ => format!("2*{} + 1", self.unknown()),
        }
    }

    fn unknown(&mut self) -> String {
        let name = self.dice.pick(&[self.unknowns, &self.indices].concat());
        let shifted = self.size == Size::Shifted && self.unknowns.contains(&name);
        if shifted { format!("({name} - {HUGE})") } else { name.into() }
    }
}
