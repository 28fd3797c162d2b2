//! Future depth, with its odds.
