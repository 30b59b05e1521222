//! Sparse integer vectors.

use std::cmp::Ordering;

use crate::num::Int;

/// A vector of integers with few entries other than zero.
///
/// Invariant: the positions are in increasing order, and no stored entry is zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sparse(Vec<(usize, Int)>);

impl Sparse {
    /// One at `position`, and zero elsewhere.
    pub fn unit(position: usize) -> Sparse {
        Sparse(vec![(position, Int::ONE)])
    }

    pub fn from_dense(entries: impl IntoIterator<Item = Int>) -> Sparse {
        entries.into_iter().enumerate().collect()
    }

    /// The first `length` entries.
    pub fn to_dense(&self, length: usize) -> Vec<Int> {
        (0..length).map(|position| self.get(position)).collect()
    }

    /// The entries other than zero, by increasing position.
    pub fn entries(&self) -> &[(usize, Int)] {
        &self.0
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|&(position, _)| position)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, position: usize) -> Int {
        let place = self.0.binary_search_by_key(&position, |&(position, _)| position);
        place.map_or(Int::ZERO, |place| self.0[place].1.clone())
    }

    /// The gcd of the entries.
    pub fn content(&self) -> Int {
        Int::gcd_all(self.0.iter().map(|(_, entry)| entry))
    }

    pub fn times(&self, factor: &Int) -> Sparse {
        self.0.iter().map(|(position, entry)| (*position, entry * factor)).collect()
    }

    /// Each entry divided by `divisor`, rounded down.
    pub fn divided(&self, divisor: &Int) -> Sparse {
        self.0.iter().map(|(position, entry)| (*position, entry.div_floor(divisor))).collect()
    }

    /// The scalar product with a dense vector.
    pub fn dot(&self, dense: &[Int]) -> Int {
        self.0.iter().fold(Int::ZERO, |sum, (position, entry)| sum + entry * &dense[*position])
    }

    /// Adds `factor * other`.
    pub fn add_multiple(&mut self, factor: &Int, other: &Sparse) {
        if factor.is_zero() || other.is_zero() {
            return;
        }
        let merged = Vec::with_capacity(self.0.len() + other.0.len());
        let mut own = std::mem::replace(&mut self.0, merged).into_iter().peekable();
        for (position, entry) in &other.0 {
            let mut sum = factor * entry;
            while let Some((earlier, entry)) = own.next_if(|(at, _)| at <= position) {
                match earlier.cmp(position) {
                    Ordering::Less => self.0.push((earlier, entry)),
                    _ => sum += entry,
                }
            }
            if !sum.is_zero() {
                self.0.push((*position, sum));
            }
        }
        self.0.extend(own);
    }

    /// The sum of `self[i] * vector(i)`.
    pub fn combine<'a>(&self, vector: impl Fn(usize) -> &'a Sparse) -> Sparse {
        let scaled = self.0.iter().flat_map(|(index, factor)| {
            vector(*index).0.iter().map(move |(position, entry)| (*position, factor * entry))
        });
        scaled.collect()
    }
}

/// Entries may come in any order. Those at one position are added up.
impl FromIterator<(usize, Int)> for Sparse {
    fn from_iter<I: IntoIterator<Item = (usize, Int)>>(entries: I) -> Sparse {
        let mut sorted: Vec<(usize, Int)> = entries.into_iter().collect();
        sorted.sort_by_key(|&(position, _)| position);
        let mut sums: Vec<(usize, Int)> = Vec::with_capacity(sorted.len());
        for (position, entry) in sorted {
            match sums.last_mut() {
                Some((last, sum)) if *last == position => *sum += entry,
                _ => sums.push((position, entry)),
            }
        }
        sums.retain(|(_, sum)| !sum.is_zero());
        Sparse(sums)
    }
}
