//! The report of analyses that are made up.
