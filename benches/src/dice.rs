//! Seeded randomness, and the way in which every property is run.

use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

/// Checks a property on `tests` inputs that it does not discard, from a fixed seed. A longer or
/// different search is had by setting `OSIER_TESTS` to a factor or `OSIER_SEED` to a number.
pub fn check(tests: u64, property: impl Testable) {
    let setting =
        |name, default| std::env::var(name).map_or(default, |text| text.parse().expect("a number"));
    let tests = tests * setting("OSIER_TESTS", 1);
    let generator = Gen::from_size_and_seed(100, setting("OSIER_SEED", 1));
    QuickCheck::new()
        .rng(generator)
        .tests(tests)
        .min_tests_passed(tests)
        .max_tests(50 * tests)
        .quickcheck(property);
}

/// A source of choices. A property takes one as its input, and a failure reports its seed.
pub struct Dice {
    seed: u64,
    generator: Gen,
}

impl Dice {
    /// The dice that always make the same choices for `seed`.
    pub fn new(seed: u64) -> Self {
        Self { seed, generator: Gen::from_size_and_seed(100, seed) }
    }

    /// A number below `bound`, which must not be 0.
    pub fn below(&mut self, bound: usize) -> usize {
        // `arbitrary` favours the extreme values of a type, and `choose` does not.
        static BYTES: std::sync::LazyLock<Vec<usize>> =
            std::sync::LazyLock::new(|| (0..256).collect());
        (0..4).fold(0, |number, _| {
            number << 8 | self.generator.choose(&BYTES).expect("there are bytes")
        }) % bound
    }

    /// True `percent` times in a hundred.
    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    /// One of `items`, which must not be empty.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

/// A clone starts again from the seed.
impl Clone for Dice {
    fn clone(&self) -> Self {
        Self::new(self.seed)
    }
}

impl std::fmt::Debug for Dice {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Dice::new({})", self.seed)
    }
}

impl Arbitrary for Dice {
    fn arbitrary(generator: &mut Gen) -> Self {
        Self::new(u64::from_le_bytes(std::array::from_fn(|_| u8::arbitrary(generator))))
    }
}
