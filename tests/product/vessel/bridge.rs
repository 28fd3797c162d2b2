//! What the bridge is sent.
