//! The watch on board.
