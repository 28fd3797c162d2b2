//! How good an old survey is.
