//! Tests of analyse.
