//! The library's errors as Python's.

use pyo3::create_exception;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

create_exception!(
    shoalwatch,
    InputError,
    PyValueError,
    "A wrong option, or input that cannot be used as it is."
);
create_exception!(
    shoalwatch,
    Error,
    PyRuntimeError,
    "The work failed for another reason, such as a full disk."
);

pub(crate) fn raised(error: shoalwatch::Error) -> PyErr {
    if error.is_bad_input() {
        InputError::new_err(error.to_string())
    } else {
        Error::new_err(error.to_string())
    }
}
