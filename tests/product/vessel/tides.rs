//! Tides as agencies give them.
