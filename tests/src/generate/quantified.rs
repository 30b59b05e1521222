//! Problems that turn on their bounded quantifiers: a few orbits, some of them with cycles, and
//! quantifiers whose terms run along them.

use super::Case;
use crate::Dice;

/// What the bodies of the quantifiers are like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Disequalities, over orbits whose periods are absent or constant. The solver decides these.
    ConstantPeriods,
    /// Disequalities, over orbits with symbolic periods.
    SymbolicPeriods,
    /// Equalities as well as disequalities.
    Equalities,
    /// Connectives, predicates, integer functions and comparisons.
    Boolean,
    /// Comparisons and remainders alone.
    Arithmetic,
    /// Quantifiers inside quantifiers, of either polarity.
    Nested,
}

/// A problem of one family.
pub fn quantified(dice: &mut Dice, family: Family) -> Case {
    let words: &[&str] = dice.pick(&[&["f"][..], &["f"], &["f", "g"], &["(f.g)", "(g.f)"]]);
    let mut generator = Generator { dice, family, words, indices: Vec::new() };
    let text = generator.statements().join("\n") + "\n";
    Case { text, decidable: family == Family::ConstantPeriods, overlapping: false }
}

struct Generator<'a, 'b> {
    dice: &'a mut Dice<'b>,
    family: Family,
    words: &'a [&'a str],
    /// The bound variables in scope.
    indices: Vec<&'a str>,
}

impl Generator<'_, '_> {
    fn statements(&mut self) -> Vec<String> {
        let mut lines = vec!["nat n, m, k; int cell; bool red".to_string()];
        if self.family != Family::Arithmetic {
            lines.extend(self.orbits());
        }
        lines.push(format!("n > {}", self.dice.pick(&["0", "m", "k", "m + k", "2*k + 1", "6"])));
        for _ in 0..self.dice.between(0, 2) {
            lines.push(self.comparison());
        }
        for _ in 0..self.dice.pick(&[1, 1, 2, 3]) {
            lines.push(self.forall());
        }
        if !matches!(self.family, Family::ConstantPeriods | Family::SymbolicPeriods) {
            // Closed literals and a false quantifier give the true ones something to clash with.
            for _ in 0..self.dice.between(0, 2) {
                lines.push(self.literal());
            }
            if self.dice.one_in(3) {
                lines.push(format!("!({})", self.forall()));
            }
        }
        lines
    }

    /// Each name is defined once, so only the cycles that are written out have periods.
    fn orbits(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for (name, older) in [("y", &["x"][..]), ("z", &["x", "y"])] {
            if !self.dice.one_in(4) {
                let (start, depth) = (self.dice.pick(older), self.sum());
                lines.push(format!("{name} = {}", self.power(&depth, start)));
            }
        }
        for _ in 0..self.dice.between(0, 2) {
            let period = match self.family {
                Family::SymbolicPeriods => format!("{} + 1", self.sum()),
                _ => self.dice.pick(&[2, 3, 4, 6, 10]).to_string(),
            };
            let name = self.name();
            lines.push(format!("{name} = {}", self.power(&period, name)));
        }
        lines
    }

    fn forall(&mut self) -> String {
        let index = ["i", "j"][self.indices.len()];
        let low = self.dice.pick(&["0", "0", "0", "1", "k"]);
        let high = if self.dice.one_in(2) { self.sum() } else { "n".into() };
        self.indices.push(index);
        let body = match self.family {
            Family::Nested if index == "i" => {
                format!("{}({})", self.dice.pick(&["", "", "!"]), self.forall())
            }
            Family::Boolean | Family::Arithmetic if self.dice.one_in(2) => {
                let connective = self.dice.pick(&["|", "->", "&", "<->"]);
                format!("({}) {connective} ({})", self.literal(), self.literal())
            }
            _ => self.literal(),
        };
        self.indices.pop();
        format!("forall {low} <= {index} < {high}: {body}")
    }

    fn literal(&mut self) -> String {
        let kind = match self.family {
            Family::ConstantPeriods | Family::SymbolicPeriods => 0,
            Family::Equalities => self.dice.below(2),
            Family::Nested => self.dice.pick(&[0, 0, 0, 1, 2, 4]),
            Family::Boolean => self.dice.below(5),
            Family::Arithmetic => 4,
        };
        match kind {
            0 | 1 => {
                let relation = ["!=", "="][kind];
                let other = if self.dice.one_in(2) { self.moving() } else { self.name().into() };
                match self.moving() {
                    own if self.dice.one_in(6) => format!("key({own}) {relation} key({other})"),
                    own => format!("{own} {relation} {other}"),
                }
            }
            2 => format!("{}red({})", self.dice.pick(&["", "!"]), self.moving()),
            3 => format!("cell({}) {} {}", self.depth(), self.dice.pick(&["=", "!="]), self.sum()),
            _ => self.comparison(),
        }
    }

    fn comparison(&mut self) -> String {
        let left = self.depth();
        match self.dice.below(6) {
            0 => format!("({left}) % {} != {}", self.dice.between(2, 5), self.dice.between(0, 1)),
            1 => format!("({left}) / {} != {}", self.dice.between(2, 3), self.sum()),
            kind => format!("{left} {} {}", ["!=", "!=", "<", ">="][kind - 2], self.sum()),
        }
    }

    fn moving(&mut self) -> String {
        let (depth, name) = (self.depth(), self.name());
        self.power(&depth, name)
    }

    fn power(&mut self, depth: &str, start: &str) -> String {
        format!("{}^[{depth}]({start})", self.dice.pick(self.words))
    }

    fn name(&mut self) -> &'static str {
        self.dice.pick(&["x", "x", "y", "z"])
    }

    /// A sum that has a bound variable, if one is in scope.
    fn depth(&mut self) -> String {
        if self.indices.is_empty() {
            return self.sum();
        }
        let index = self.dice.pick(&self.indices);
        match self.dice.below(8) {
            0..=3 => index.into(),
            4 | 5 => format!("{index} + {}", self.sum()),
            6 => format!("{}*{index} + {}", self.dice.between(2, 3), self.dice.between(0, 1)),
            _ => format!("n - {index}"),
        }
    }

    fn sum(&mut self) -> String {
        let names =
            [&["m", "k", "m", "k", "n"], &self.indices[..self.indices.len().min(1)]].concat();
        let name = self.dice.pick(&names);
        match self.dice.below(8) {
            0..=3 => name.into(),
            4 => self.dice.between(1, 4).to_string(),
            5 => format!("{name} + 1"),
            6 => format!("2*{name}"),
            _ => format!("{name} + k"),
        }
    }
}
