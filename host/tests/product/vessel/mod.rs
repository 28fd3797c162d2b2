//! Tests of vessel.
