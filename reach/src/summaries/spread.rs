//! Sets of numbers, one for each point of a graph, that grow by spreading along its links, 64
//! numbers at a time.
//!
//! The sets are sparse, so a long chain with many openings does not take quadratic memory.
//! Invariant: every number added to a set comes out of [`Spread::next`] once.

use std::collections::VecDeque;

use smallvec::SmallVec;

use eufn_core::{Limits, Unknown};

/// The owner of a set. Points are numbered from zero.
pub type Point = usize;

/// Some of the numbers from `64 * block` to `64 * block + 63`.
#[derive(Clone, Copy)]
pub struct Word {
    pub block: usize,
    pub bits: u64,
}

impl Word {
    pub fn of(number: usize) -> Word {
        Word { block: number / 64, bits: 1 << (number % 64) }
    }

    pub fn members(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let lowest = (self.bits != 0).then(|| self.bits.trailing_zeros() as usize)?;
            self.bits &= self.bits - 1;
            Some(64 * self.block + lowest)
        })
    }
}

type Words = SmallVec<[Word; 1]>;

#[derive(Clone, Default)]
struct Set {
    /// In order of block.
    held: Words,
    /// What `next` has yet to hand out, in any order. The point is in the queue if there is any.
    pending: Words,
}

#[derive(Default)]
pub struct Spread {
    sets: Vec<Set>,
    queue: VecDeque<Point>,
    /// How many words have been offered to sets: a measure of both time and memory.
    pub work: usize,
    /// How many points `next` has handed out.
    handed_out: usize,
}

impl Spread {
    /// Makes room for this many points.
    pub fn grow(&mut self, size: usize) {
        self.sets.resize_with(size, Set::default);
    }

    /// The set of a point, in order of block.
    pub fn words(&self, point: Point) -> &[Word] {
        &self.sets[point].held
    }

    /// Adds words, which must be in order of block, to the set of a point.
    pub fn add(&mut self, point: Point, words: &[Word]) {
        self.work += words.len();
        let Set { held, pending } = &mut self.sets[point];
        let (was_idle, known, mut place) = (pending.is_empty(), held.len(), 0);
        for &Word { block, bits } in words {
            place += first_from(&held[place..known], block);
            let fresh = match held[..known].get_mut(place) {
                Some(word) if word.block == block => {
                    let fresh = bits & !word.bits;
                    word.bits |= bits;
                    fresh
                }
                _ => {
                    held.push(Word { block, bits });
                    bits
                }
            };
            match pending.last_mut() {
                _ if fresh == 0 => {}
                Some(last) if last.block == block => last.bits |= fresh,
                _ => pending.push(Word { block, bits: fresh }),
            }
        }
        if 0 < known && known < held.len() && held[known].block < held[known - 1].block {
            // This sort merges two sorted runs in linear time.
            held.sort_by_key(|word| word.block);
        }
        if was_idle && !pending.is_empty() {
            self.queue.push_back(point);
        }
    }

    /// Adds to the set of `to` all that is in the set of another point.
    pub fn copy(&mut self, from: Point, to: Point) {
        let held = std::mem::take(&mut self.sets[from].held);
        self.add(to, &held);
        self.sets[from].held = held;
    }

    /// Empties the set of a point, and gives what it held.
    pub fn take(&mut self, point: Point) -> Words {
        std::mem::take(&mut self.sets[point]).held
    }

    /// The parts of some words, in order of block, that are in the set of a point.
    pub fn common(&self, point: Point, words: &[Word]) -> impl Iterator<Item = Word> {
        let mut held = self.words(point);
        words.iter().filter_map(move |&Word { block, bits }| {
            held = &held[first_from(held, block)..];
            let bits = bits & held.first().filter(|word| word.block == block)?.bits;
            (bits != 0).then_some(Word { block, bits })
        })
    }

    pub fn contains(&self, point: Point, number: usize) -> bool {
        self.common(point, &[Word::of(number)]).next().is_some()
    }

    /// A point and what is new there, in order of block. `None` once nothing is new anywhere.
    pub fn next(&mut self, limits: &Limits) -> Result<Option<(Point, Words)>, Unknown> {
        if self.handed_out.is_multiple_of(32) {
            limits.check()?;
        }
        self.handed_out += 1;
        let mut queued = std::iter::from_fn(|| self.queue.pop_front());
        let Some(point) = queued.find(|&point| !self.sets[point].pending.is_empty()) else {
            return Ok(None);
        };
        let mut fresh = std::mem::take(&mut self.sets[point].pending);
        fresh.sort_by_key(|word| word.block);
        fresh.dedup_by(|later, earlier| {
            let is_same = later.block == earlier.block;
            earlier.bits |= if is_same { later.bits } else { 0 };
            is_same
        });
        Ok(Some((point, fresh)))
    }
}

/// The place of the first word from this block on. It is usually near, so the search gallops.
fn first_from(words: &[Word], block: usize) -> usize {
    let mut end = 1;
    while end <= words.len() && words[end - 1].block < block {
        end *= 2;
    }
    let start = end / 2;
    start + words[start..(end - 1).min(words.len())].partition_point(|word| word.block < block)
}
