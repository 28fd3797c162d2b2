//! Where and when a sounding was made.
