//! The report of `bedforms`.
