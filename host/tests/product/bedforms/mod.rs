//! Tests of bedforms.
