//! The shape that all surveys share, and how it moves and grows.

mod adjustment;
mod averaging;
mod banks;
mod bases;
mod blocks;
mod field;
mod fit;
mod flow;
mod follow;
mod line_fit;
mod proof;
mod shear;
mod spline;
mod surface;
mod votes;

pub(super) use averaging::weighted_mean;
pub(super) use blocks::Scores;
pub(super) use field::{Field, carry};
pub(super) use line_fit::{BLOCKS, LineFit, fit_all, shape_of_one};
pub(super) use proof::{Proof, prove};
pub(super) use spline::ShapeTable;
pub(super) use surface::{Surface, without_waves};
