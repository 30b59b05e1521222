//! Linear constraints with division, remainders and divisibility, over at most three integers.

use super::Case;
use crate::Dice;

/// A problem of integer arithmetic.
pub fn arithmetic(dice: &mut Dice) -> Case {
    let names = &["a", "b", "c"][..dice.pick(&[1, 2, 2, 3, 3])];
    let mut text = format!("{} {}\n", dice.pick(&["nat", "int"]), names.join(", "));
    let mut generator = Generator { dice, names, decidable: true };
    for _ in 0..generator.dice.between(1, 6) {
        text += &generator.literal();
        while generator.dice.one_in(5) {
            text += &format!(" | {}", generator.literal());
        }
        text.push('\n');
    }
    Case { text, decidable: generator.decidable, overlapping: false }
}

struct Generator<'a, 'b> {
    dice: &'a mut Dice<'b>,
    names: &'a [&'a str],
    decidable: bool,
}

impl Generator<'_, '_> {
    fn literal(&mut self) -> String {
        let (left, right) = (self.term(), self.term());
        match self.dice.below(12) {
            0..=4 => format!("{left} {} {right}", self.dice.pick(&["<=", "<", "=", "!="])),
            5 => format!("{}divides({}, {left})", self.dice.pick(&["", "!"]), self.modulus()),
            6 | 7 => format!("!divides({left}, {right})"),
            8 | 9 => format!("!divides(gcd({left}, {}), {right})", self.linear()),
            kind => {
                self.decidable = false;
                match kind {
                    10 => format!("divides({left}, {right})"),
                    _ if self.dice.one_in(2) => {
                        format!("divides(gcd({left}, {}), {right})", self.linear())
                    }
                    _ => format!("({left}) mod ({right}) = {}", self.linear()),
                }
            }
        }
    }

    fn term(&mut self) -> String {
        let linear = self.linear();
        match self.dice.below(16) {
            14 => format!("({linear}) % {}", self.modulus()),
            15 => format!("({linear}) / {}", self.modulus()),
            _ => linear,
        }
    }

    fn modulus(&mut self) -> i64 {
        self.dice.pick(&[2, 3, 4, 5, 6, 12, -3])
    }

    fn linear(&mut self) -> String {
        let mut sum =
            self.dice.pick(&[0_i64, 0, 0, 0, 1, 1, -1, 2, -2, 3, 4, 6, -7, 12, 30]).to_string();
        for _ in 0..self.dice.pick(&[0, 1, 1, 1, 2, 2]) {
            let factor = self.dice.pick(&[1, 1, 1, -1, 2, 2, -2, 3, 4, 5, 6, -9]);
            sum += &format!(" + {factor}*{}", self.dice.pick(self.names));
        }
        sum
    }
}
