//! What changed in a node, a grid line or an area, and what comes next.
//!
//! Errors of different surveys are independent, so each survey is first [`Reduced`] to the normal equations of
//! its `U` spatial parameters. A [`Model`] then tests trends, outliers and steps on those alone. `U` is 1 for a
//! node, 4 for a line and up to 6 for an area; see [`parameter`].
//!
//! ```
//! use shoalwatch_core::deformation::{Model, Parameters, Reduced, Rules};
//!
//! let depths = [20.00, 19.81, 19.59, 19.42, 19.20];
//! let surveys: [Reduced<1>; 5] = core::array::from_fn(|year| Reduced::node(year as f64, depths[year], 0.05 * 0.05));
//! let model = Model::<1, 4, 4>::select(&surveys, &Rules::strict(0.05, Parameters::LEVEL, 5)?, &[])?;
//! assert!((model.rate(4.0).mean[0] + 0.2).abs() < 0.01);
//!
//! let next = model.predict(6.0).depth([1.0], 0.0);
//! assert!((next.mean - 18.81).abs() < 0.01 && next.shallowest_likely() < 18.7);
//! # Ok::<(), shoalwatch_core::Error>(())
//! ```
//!
//! # References
//! Dorst (2009), chapters 3 and 6.

mod estimate;
mod hypothesis;
mod inverse;
mod model;
mod reduction;
mod rules;
mod selection;
mod shape;
mod sine;
mod spatial;

pub use estimate::{Depth, Estimate};
pub use hypothesis::{Change, Hypothesis, Parameters, parameter};
pub use model::{Extension, Model};
pub use reduction::{Node, Reduced};
pub use rules::Rules;
pub use shape::Shape;
pub use sine::Sine;
pub use spatial::{Spatial, WavelengthSearch};
