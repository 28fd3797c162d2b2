//! The parts that all reports are made of.

mod axis;
mod colour;
mod contours;
mod image;
mod layer;
mod map;
mod page;
mod path;
mod place;
mod plot;
mod scale;
mod sheet;
mod table;
mod ticks;
pub(crate) mod words;

pub(crate) use axis::Axis;
pub(crate) use colour::Colour;
pub(crate) use layer::Layer;
pub(crate) use map::Map;
pub(crate) use page::Page;
pub(crate) use place::Place;
pub(crate) use plot::Plot;
pub(crate) use scale::Scale;
pub(crate) use table::{Cell, Table};

pub(crate) use words::Pace;
