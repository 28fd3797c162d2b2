//! The report of `forecast`.
