//! SplitMix64. It is written out so that a seed means the same run after any upgrade of a library.

use std::cell::Cell;

pub struct Dice(Cell<u64>);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Cell::new(seed))
    }

    pub fn below(&self, bound: usize) -> usize {
        self.0.set(self.0.get().wrapping_add(0x9E37_79B9_7F4A_7C15));
        let mixed = (self.0.get() ^ (self.0.get() >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }

    pub fn percent(&self, chance: usize) -> bool {
        self.below(100) < chance
    }

    pub fn pick<T: Clone>(&self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// From none to `most` of the choices, each once.
    pub fn some<T>(&self, most: usize, choices: Vec<T>) -> Vec<T> {
        self.shuffled(choices).into_iter().take(self.below(most + 1)).collect()
    }

    pub fn shuffled<T>(&self, mut choices: Vec<T>) -> Vec<T> {
        for last in (1..choices.len()).rev() {
            choices.swap(last, self.below(last + 1));
        }
        choices
    }
}
