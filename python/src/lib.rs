//! `shoalwatch._native`. Arrays cross as the bytes of native floats, which needs nothing of NumPy's C interface.
#![cfg(feature = "extension")]

mod errors;
mod worker;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;
    use pyo3::types::PyByteArray;
    use shoalwatch::{bindings, grid};

    use crate::errors::raised;
    #[pymodule_export]
    use crate::errors::{Error, InputError};
    use crate::worker::{Notes, work};

    type Array<'py> = Bound<'py, PyByteArray>;
    type Surveys<'py> = Vec<(Option<String>, Array<'py>)>;
    type Raster<'py> = (bindings::Crs, Vec<f64>, Vec<f64>, [f64; 3], Vec<(String, String, Array<'py>)>);

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pyfunction]
    fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| bindings::main(arguments))
    }

    #[pyfunction]
    fn describe() -> String {
        bindings::describe()
    }

    #[pyfunction]
    fn read(
        py: Python<'_>,
        arguments: Vec<OsString>,
        threads: Option<usize>,
    ) -> PyResult<(bindings::Crs, Surveys<'_>, Notes)> {
        let ((crs, surveys), notes) = work(py, threads, |progress| bindings::read(arguments, progress))?;
        let survey =
            |it: bindings::Soundings| Ok((it.date, array(py, it.rows.as_flattened(), f64::to_ne_bytes)?));
        Ok((crs, surveys.into_iter().map(survey).collect::<PyResult<_>>()?, notes))
    }

    #[pyfunction]
    fn krige<'py>(
        py: Python<'py>,
        soundings: &[u8],
        points: &[u8],
        choices: (Option<String>, Option<usize>, Option<String>, Option<f64>),
        threads: Option<usize>,
    ) -> PyResult<(Array<'py>, Notes)> {
        let (mut options, (covariance, neighbours, kriging, reach)) = (grid::Options::default(), choices);
        options.covariance = covariance.map(|text| text.parse()).transpose().map_err(raised)?;
        options.kriging = kriging.map(|text| text.parse()).transpose().map_err(raised)?;
        (options.neighbours, options.reach) = (neighbours, reach);
        let (soundings, points) = (rows(soundings), rows(points));
        let (nodes, notes) =
            work(py, threads, move |progress| bindings::krige(&soundings, &points, &options, progress))?;
        Ok((array(py, nodes.as_flattened(), f64::to_ne_bytes)?, notes))
    }

    #[pyfunction]
    fn raster(py: Python<'_>, path: PathBuf) -> PyResult<Raster<'_>> {
        let (raster, _) = work(py, Some(1), move |_| bindings::raster(&path))?;
        let band =
            |(name, unit, values): (_, _, Vec<f32>)| Ok((name, unit, array(py, &values, f32::to_ne_bytes)?));
        let bands = raster.bands.into_iter().map(band).collect::<PyResult<_>>()?;
        Ok((raster.crs, raster.x, raster.y, raster.corner, bands))
    }

    #[pyfunction]
    fn map(py: Python<'_>, path: PathBuf) -> PyResult<String> {
        Ok(work(py, None, move |_| bindings::map(&path))?.0)
    }

    fn rows<const N: usize>(bytes: &[u8]) -> Vec<[f64; N]> {
        bytes.as_chunks().0.as_chunks::<N>().0.iter().map(|row| row.map(f64::from_ne_bytes)).collect()
    }

    fn array<'py, T: Copy, const N: usize>(
        py: Python<'py>,
        values: &[T],
        bytes: impl Fn(T) -> [u8; N],
    ) -> PyResult<Array<'py>> {
        PyByteArray::new_with(py, N * values.len(), |array| {
            array.as_chunks_mut().0.iter_mut().zip(values).for_each(|(place, &value)| *place = bytes(value));
            Ok(())
        })
    }
}
