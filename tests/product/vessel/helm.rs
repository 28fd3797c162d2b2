//! The page at the helm.
