//! One level of a pyramid: each survey's mean in square cells, kept only where there are any.

/// `[row, column]`, so that places sort as they are read.
pub(super) type Place = [i32; 2];

/// A weighted mean as its two sums, `[Σ w · value, Σ w]`, where a weight is the inverse of a node's variance.
pub(super) type Sums = [f32; 2];

#[derive(Debug, Clone, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct Level {
    /// Its cells are 2 to this power of the finest wide.
    pub(super) height: u32,
    pub(super) surveys: usize,
    /// In order.
    pub(super) places: Vec<Place>,
    /// For each cell, each survey.
    pub(super) sums: Vec<Sums>,
}

impl Level {
    /// Adds up the `parts` that share a place.
    pub(super) fn of<'a>(
        height: u32,
        surveys: usize,
        parts: impl Iterator<Item = (Place, &'a [Sums])>,
    ) -> Self {
        let mut parts: Vec<_> = parts.collect();
        parts.sort_by_key(|part| part.0);
        let mut level = Self { height, surveys, ..Self::default() };
        for (place, sums) in parts {
            if level.places.last() == Some(&place) {
                let own = level.sums.len() - surveys..;
                level.sums[own]
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(sum, part)| *sum = [sum[0] + part[0], sum[1] + part[1]]);
            } else {
                level.places.push(place);
                level.sums.extend_from_slice(sums);
            }
        }
        level
    }

    /// The `kept` cells, and then those merged two by two for as long as at least `fewest` are left.
    pub(super) fn pyramid(&self, kept: impl Fn(usize) -> bool, fewest: usize) -> Vec<Self> {
        let cells = (0..self.places.len()).filter(|&cell| kept(cell));
        let finest = Self::of(0, self.surveys, cells.map(|cell| (self.places[cell], self.cell(cell))));
        let coarser = |level: &Self| {
            let parts = level
                .places
                .iter()
                .enumerate()
                .map(|(cell, place)| (place.map(|it| it >> 1), level.cell(cell)));
            Some(Self::of(level.height + 1, level.surveys, parts))
                .filter(|next| next.places.len() >= fewest.max(2))
        };
        std::iter::successors(Some(finest), coarser).collect()
    }

    pub(super) fn cell(&self, cell: usize) -> &[Sums] {
        &self.sums[cell * self.surveys..][..self.surveys]
    }

    pub(super) fn find(&self, place: Place) -> Option<usize> {
        self.places.binary_search(&place).ok()
    }

    /// The cell that holds one of the finest level.
    pub(super) fn above(&self, finest: Place) -> Option<usize> {
        self.find(finest.map(|it| it >> self.height))
    }

    /// The cells from one corner to another, in order.
    pub(super) fn within(
        &self,
        [top, left]: Place,
        [bottom, right]: Place,
    ) -> impl Iterator<Item = usize> + '_ {
        let mut from = 0;
        (top..=bottom).flat_map(move |row| {
            from += self.places[from..].partition_point(|&place| place < [row, left]);
            (from..self.places.len()).take_while(move |&cell| self.places[cell] <= [row, right])
        })
    }

    /// The cells that make up one which is so many levels higher.
    pub(super) fn under(&self, place: Place, height: u32) -> impl Iterator<Item = usize> + '_ {
        self.within(place.map(|it| it << height), place.map(|it| ((it + 1) << height) - 1))
    }

    /// The cells up to `reach` from a place, its own too.
    pub(super) fn around(&self, place: Place, reach: i32) -> impl Iterator<Item = usize> + '_ {
        self.within(place.map(|it| it - reach), place.map(|it| it + reach))
    }

    /// The cells that can be reached from `start` through neighbours that `join`, which is asked once for each step.
    pub(super) fn flood(&self, start: Vec<usize>, mut join: impl FnMut(usize, usize) -> bool) -> Vec<usize> {
        let (mut cells, mut next) = (start, 0);
        while let Some(&from) = cells.get(next) {
            cells.extend(self.around(self.places[from], 1).filter(|&to| join(from, to)));
            next += 1;
        }
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pyramid_keeps_the_sums_and_finds_neighbours_across_holes() {
        let places = (0..64).map(|cell| [cell / 8, cell % 8]).filter(|place| *place != [3, 3]);
        let level = Level::of(0, 1, places.map(|place| (place, &[[2.0, 1.0]][..])));
        let pyramid = level.pyramid(|_| true, 4);
        assert_eq!(pyramid[2].sums, [[30.0, 15.0], [32.0, 16.0], [32.0, 16.0], [32.0, 16.0]]);
        assert_eq!(
            (pyramid.len(), level.around([3, 4], 1).count(), level.around([0, 0], 1).count()),
            (3, 8, 4)
        );
    }
}
