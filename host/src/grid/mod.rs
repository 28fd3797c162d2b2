//! Grids one survey, or fuses several.
