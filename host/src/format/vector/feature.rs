//! Shapes with their properties, as a file has them.

use serde_json::Value;

use crate::survey::Crs;
use crate::survey::outline::{Outline, Path};

#[derive(Debug, Clone, PartialEq)]
pub(in crate::format) enum Shape {
    Polygons(Outline),
    Lines(Vec<Path>),
    /// A point, nothing at all, or what is too damaged to tell.
    Other,
}

#[derive(Debug, Clone)]
pub(in crate::format) struct Feature {
    pub(in crate::format) shape: Shape,
    /// In the file's order.
    pub(in crate::format) properties: Vec<(String, Value)>,
}

#[derive(Debug)]
pub(in crate::format) struct Features {
    pub(in crate::format) list: Vec<Feature>,
    pub(in crate::format) crs: Option<Crs>,
}

impl Shape {
    /// Of the parts of a collection, which must be all of one kind.
    pub(super) fn joined(parts: impl IntoIterator<Item = Self>) -> Self {
        let join = |all, part| match (all, part) {
            (Self::Polygons(all), Self::Polygons(part)) => Self::Polygons([all, part].concat()),
            (Self::Lines(all), Self::Lines(part)) => Self::Lines([all, part].concat()),
            _ => Self::Other,
        };
        parts.into_iter().reduce(join).unwrap_or(Self::Other)
    }

    pub(super) fn paths(&mut self) -> Vec<&mut Path> {
        match self {
            Self::Polygons(polygons) => polygons.iter_mut().flatten().collect(),
            Self::Lines(lines) => lines.iter_mut().collect(),
            Self::Other => Vec::new(),
        }
    }
}

impl Feature {
    /// In any letter case.
    pub(in crate::format) fn property(&self, wanted: &str) -> Option<&Value> {
        self.properties.iter().find(|(key, _)| key.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
    }

    /// A property as words, unless it is blank.
    pub(in crate::format) fn text(&self, key: &str) -> Option<String> {
        match self.property(key)? {
            // Fields of a fixed width may be filled with NULs.
            Value::String(text) => {
                Some(text.replace('\0', "").trim().to_owned()).filter(|text| !text.is_empty())
            }
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        }
    }

    pub(in crate::format) fn name(&self) -> Option<String> {
        ["name", "area", "id", OWN_ID].into_iter().find_map(|key| self.text(key))
    }

    /// Its name, or else its first property that is text.
    pub(in crate::format) fn label(&self) -> Option<String> {
        let mut texts = self.properties.iter().filter(|(_, value)| value.is_string());
        self.name().or_else(|| texts.find_map(|(key, _)| self.text(key)))
    }
}

/// Stands among the properties for a GeoJSON feature's own `id`.
pub(in crate::format) const OWN_ID: &str = "";
