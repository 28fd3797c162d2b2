//! Sea beds, vessels and surveys with a known truth.
