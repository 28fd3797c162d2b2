//! How a job tells its caller what it is doing.

/// Receives progress and assumptions while a job runs, from any thread.
pub trait Progress: Sync {
    /// A stage of `steps` steps begins, and the one before it has ended.
    fn stage(&self, _name: &str, _steps: u64) {}
    /// The current stage has done `steps` more steps.
    fn advance(&self, _steps: u64) {}
    /// Something was assumed or passed over, and the user should know.
    fn note(&self, _text: &str) {}
}

/// Reports nothing. Assumptions still reach the result files.
#[derive(Debug, Clone, Copy, Default)]
pub struct Silent;

impl Progress for Silent {}
