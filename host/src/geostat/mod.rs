//! Direction, covariance, neighbours and kriging.
