//! Turns bytes into choices, so that a fuzzer and quickcheck can drive one generator.

/// A supply of choices. Once its bytes run out it always makes the first, which generators keep
/// for their simplest case: so they end, and fewer bytes give a smaller case.
#[derive(Clone, Debug)]
pub struct Dice<'a>(&'a [u8]);

impl<'a> Dice<'a> {
    /// Takes its choices from these bytes.
    pub fn new(bytes: &'a [u8]) -> Self {
        Dice(bytes)
    }

    /// A number below `count`, which is positive.
    pub fn below(&mut self, count: usize) -> usize {
        let width = if count <= 64 { 1 } else { 3 };
        let bytes = (0..width).map(|_| self.0.split_off_first().copied().unwrap_or(0));
        bytes.fold(0, |number, byte| number << 8 | usize::from(byte)) % count
    }

    /// A number from `low` to `high`, both included.
    pub fn between(&mut self, low: i64, high: i64) -> i64 {
        low + self.below((high - low + 1) as usize) as i64
    }

    /// True once in `count` times.
    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    /// One of the options.
    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }
}
