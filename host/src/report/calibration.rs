//! The report of `calibrate`.
