//! Iterating a word in a model, in time that does not grow with the depth or with a segment.

use eufn_syntax::Symbol;
use hashbrown::HashMap;
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::{Element, Interpretation, Segment};
use crate::outcome::Checked;

impl Interpretation {
    /// Applies the functions of `word`, first to last, `depth` times over. They are unary functions,
    /// as in an iterated term. A depth of zero or less gives `start`.
    pub fn iterate(&self, word: &[Symbol], depth: &BigInt, start: &Element) -> Element {
        self.run(word, depth, start, &mut || Ok(())).expect("nothing interrupts it")
    }

    /// As [`Self::iterate`], calling `tick` for each row or segment it takes.
    pub(super) fn run(
        &self,
        word: &[Symbol],
        depth: &BigInt,
        start: &Element,
        tick: &mut dyn FnMut() -> Checked,
    ) -> Checked<Element> {
        let (mut here, mut phase, mut left) = (start.clone(), 0, depth * word.len());
        // How many letters were left when each point was last met in each phase.
        let mut met = HashMap::new();
        // Only in a finite sort does anything leave the spare element.
        while left.is_positive() && (here != Element::Spare || !self.finite.is_empty()) {
            tick()?;
            let (there, letters) = self.advance(&here, word, phase, &left);
            (here, phase) = (there, place(&(&letters + phase), word));
            left -= letters;
            if !matches!(here, Element::Inner { .. })
                && let Some(before) = met.insert((here.clone(), phase), left.clone())
            {
                // The letters read since then lead from this point and phase back to them.
                left %= before - &left;
                met.clear();
            }
        }
        Ok(here)
    }

    /// Reads the endless repetition of `word` from `phase` on, for as long as one row or segment
    /// serves: at least one letter and at most `limit`. Gives the element reached and that number.
    pub(super) fn advance(
        &self,
        from: &Element,
        word: &[Symbol],
        phase: usize,
        limit: &BigInt,
    ) -> (Element, BigInt) {
        let by_row = || {
            let row = self.row(word[phase], std::slice::from_ref(from));
            // A word that passes through the integers stays in them.
            let is_integer = matches!(from, Element::Int(_));
            let unlisted = if is_integer { Element::Int(BigInt::ZERO) } else { Element::Spare };
            (row.unwrap_or(unlisted), BigInt::from(1))
        };
        let on_segment = match from {
            Element::Point(point) => {
                self.departures.get(&(*point, word[phase])).map(|&index| (index, &BigInt::ZERO))
            }
            Element::Inner { segment, offset } => Some((*segment, offset)),
            _ => None,
        };
        let Some((segment, offset)) = on_segment else { return by_row() };
        let Segment { letters, length, to } = &self.segments[segment];
        let most = (length - offset).min(limit.clone());
        // Two repetitions that agree for the sum of their periods agree for ever (Fine and Wilf).
        let enough = most.to_usize().unwrap_or(usize::MAX).min(letters.len() + word.len());
        let start = place(offset, letters);
        let differs =
            |i: &usize| letters[(start + i) % letters.len()] != word[(phase + i) % word.len()];
        let read = match (0..enough).find(differs) {
            Some(0) => return by_row(),
            Some(agreed) => BigInt::from(agreed),
            None => most,
        };
        let offset = offset + &read;
        let is_end = offset == *length;
        (if is_end { Element::Point(*to) } else { Element::Inner { segment, offset } }, read)
    }
}

/// The position in a word after so many letters of its repetition.
fn place(letters: &BigInt, word: &[Symbol]) -> usize {
    (letters % word.len()).to_usize().expect("an offset is not negative")
}
