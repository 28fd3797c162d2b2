//! The parts that all reports are made of.

mod colour;
mod image;
mod layer;
mod map;
mod page;
mod scale;
mod table;
mod ticks;
pub(crate) mod words;

pub(crate) use colour::Colour;
pub(crate) use layer::Layer;
pub(crate) use map::Map;
pub(crate) use page::Page;
pub(crate) use scale::Scale;
pub(crate) use table::{Cell, Table};
pub(crate) use words::Pace;
