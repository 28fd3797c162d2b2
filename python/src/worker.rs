//! Work beside the interpreter, which meanwhile runs its other threads and hears Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::prelude::*;
use shoalwatch::Progress;

use crate::errors::{Error, raised};

/// Between two looks for Ctrl-C: too short to notice.
const PATIENCE: Duration = Duration::from_millis(50);

pub(crate) type Notes = Vec<String>;

#[derive(Default)]
struct Listener {
    notes: Mutex<Notes>,
    is_abandoned: AtomicBool,
}

impl Progress for Listener {
    fn stage(&self, _name: &str, _steps: u64) {
        self.advance(0);
    }

    fn advance(&self, _steps: u64) {
        if self.is_abandoned.load(Ordering::Relaxed) {
            // Unlike a panic, this prints nothing.
            std::panic::resume_unwind(Box::new(()));
        }
    }

    fn note(&self, text: &str) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(text.to_owned());
    }
}

/// Ctrl-C returns at once, and the `job` ends at its next step.
pub(crate) fn work<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    job: impl FnOnce(&dyn Progress) -> shoalwatch::Result<T> + Send + 'static,
) -> PyResult<(T, Notes)> {
    // Its own, as the global pool would have no threads in a forked process.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    let pool = pool.map_err(|error| Error::new_err(error.to_string()))?;
    let (listener, (sender, receiver)) = (Arc::new(Listener::default()), mpsc::channel());
    let own = listener.clone();
    std::thread::Builder::new().spawn(move || drop(sender.send(pool.install(|| job(&*own)))))?;
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(PATIENCE) {
                Ok(outcome) => return outcome.map_err(raised),
                Err(mpsc::RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
                Err(_) => return Err(Error::new_err("shoalwatch met a fault of its own; please report it")),
            }
        }
    });
    listener.is_abandoned.store(true, Ordering::Relaxed);
    let notes = std::mem::take(&mut *listener.notes.lock().unwrap_or_else(PoisonError::into_inner));
    Ok((outcome?, notes))
}
