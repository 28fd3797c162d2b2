//! What GDAL says of a raster's band, in the file or in the `.aux.xml` beside it.

use super::layer::Stated;
use super::xml::Element;

#[derive(Debug, Clone)]
pub(super) struct Band {
    pub(super) index: usize,
    pub(super) name: Option<String>,
    pub(super) unit: Option<String>,
    pub(super) no_data: Option<f64>,
    scale: f64,
    offset: f64,
}

impl Band {
    /// `own` gives the file's text for a key in lower case. As in GDAL, the side file overrules it.
    pub(super) fn new<'a>(index: usize, side: &'a Element, own: impl Fn(&str) -> Option<&'a str>) -> Self {
        let is_this = |band: &&Element| band.attribute("band") == Some(&(index + 1).to_string());
        let beside = side.all("PAMRasterBand").into_iter().find(is_this);
        let text = |key: &str| {
            let text = beside.and_then(|band| band.first(key)).map(Element::text);
            text.or_else(|| own(&key.to_lowercase())).map(str::to_owned)
        };
        let number = |key| text(key)?.trim().parse().ok();
        Self {
            index,
            name: text("Description"),
            unit: text("UnitType"),
            no_data: number("NoDataValue"),
            scale: number("Scale").unwrap_or(1.0),
            offset: number("Offset").unwrap_or(0.0),
        }
    }

    pub(super) fn is_scaled(&self) -> bool {
        (self.scale, self.offset) != (1.0, 0.0)
    }

    pub(super) fn unpack(&self, value: f64) -> f64 {
        value * self.scale + self.offset
    }

    /// Takes this band as the depths.
    pub(super) fn state(&self, stated: &mut Stated) {
        stated.marks_no_data |= self.no_data.is_some();
        if let Some(unit) = &self.unit {
            stated.measured_in(unit);
        }
        if let Some(name) = &self.name {
            stated.named(name);
        }
    }
}
