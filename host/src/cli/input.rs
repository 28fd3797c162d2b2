//! The flags that name surveys.
