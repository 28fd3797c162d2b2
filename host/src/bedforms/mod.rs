//! Banks, sand waves and megaripples, separated and measured.
