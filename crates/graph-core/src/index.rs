//! Newtypes for positions in tables, so that one kind of index cannot stand for another.

/// Declares a 32-bit index type. For Osier's own crates; not part of the public interface.
#[doc(hidden)]
#[macro_export]
macro_rules! index_type {
    ($(#[$attribute:meta])* $visibility:vis struct $name:ident) => {
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            /// The entry at `index`, counted from 0.
            ///
            /// # Panics
            /// If `index` does not fit in 32 bits.
            #[inline]
            $visibility const fn new(index: usize) -> Self {
                assert!(index < u32::MAX as usize, "an index does not fit in 32 bits");
                Self(index as u32)
            }

            /// The position in the table, counted from 0.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
