//! The predicted bed at any place, for the helm.
