//! Cholesky factors of several matrices at once, in blocks of four rows that stay in registers.

use pulp::Simd;

use crate::geostat::lanes::{Aligned, Lanes};

/// Rows that are factorised together, to keep the vector registers full.
pub(super) const BLOCK: usize = 4;

/// A column of one block of rows.
pub(super) type Column<S> = Aligned<[Lanes<S>; BLOCK]>;

/// A lower triangle. Once factored, its diagonal holds the reciprocals of the factor's.
pub(super) struct Triangle<S: Simd> {
    columns: Vec<Column<S>>,
    blocks: usize,
}

/// Solves one row of a block, less its factor times each row that is solved already. With loops over the rows, the
/// compiler would keep the sums in memory.
macro_rules! finish {
    ($sums:ident, $own:ident, $row:literal, $reciprocal:expr $(, $factor:expr => $solved:literal)*) => {
        for w in 0..W {
            $($sums[$row][w] = $sums[$row][w].minus_product($factor, $sums[$solved][w]);)*
            $sums[$row][w] = $sums[$row][w] * $reciprocal;
        }
        *$own[$row] = $sums[$row];
    };
}

/// Where a block of rows starts.
#[inline(always)]
fn start(block: usize) -> usize {
    BLOCK * block * (block + 1) / 2
}

impl<S: Simd> Triangle<S> {
    #[inline(always)]
    pub(super) fn new(zero: Lanes<S>, most_rows: usize) -> Self {
        Self { columns: vec![Aligned([zero; BLOCK]); start(most_rows / BLOCK)], blocks: 0 }
    }

    #[inline(always)]
    pub(super) fn set_rows(&mut self, rows: usize) {
        self.blocks = rows / BLOCK;
    }

    /// Block after block.
    #[inline(always)]
    pub(super) fn columns_mut(&mut self) -> &mut [Column<S>] {
        &mut self.columns
    }

    /// The columns of a block of rows, up to the diagonal.
    #[inline(always)]
    pub(super) fn block_mut(&mut self, block: usize) -> &mut [Column<S>] {
        &mut self.columns[start(block)..start(block + 1)]
    }

    #[inline(always)]
    pub(super) fn diagonal(&self, row: usize) -> Lanes<S> {
        self.columns[start(row / BLOCK) + row][row % BLOCK]
    }

    /// No pivot falls below `floor`, which keeps a matrix that is singular to rounding usable.
    #[inline(always)]
    pub(super) fn factor(&mut self, floor: Lanes<S>) {
        for block in 0..self.blocks {
            let (done, rest) = self.columns.split_at_mut(start(block));
            let (left, corner) = rest[..BLOCK * (block + 1)].split_at_mut(BLOCK * block);
            forward(done, left);
            factor_corner(left, corner, floor);
        }
    }

    /// Replaces each of `W` vectors b by L⁻¹ b.
    #[inline(always)]
    pub(super) fn forward<const W: usize>(&self, vectors: &mut [Aligned<[Lanes<S>; W]>]) {
        forward(&self.columns, vectors);
    }

    /// Replaces each by L⁻ᵀ b.
    #[inline(always)]
    pub(super) fn backward<const W: usize>(&self, vectors: &mut [Aligned<[Lanes<S>; W]>]) {
        for block in (0..self.blocks).rev() {
            let (left, corner) = self.columns[start(block)..start(block + 1)].split_at(BLOCK * block);
            let (earlier, own) = vectors.split_at_mut(BLOCK * block);
            let (corner, own) = (&corner[..BLOCK], &mut own[..BLOCK]);
            let mut solved = [*own[0], *own[1], *own[2], *own[3]];
            finish!(solved, own, 3, corner[3][3]);
            finish!(solved, own, 2, corner[2][2], corner[2][3] => 3);
            finish!(solved, own, 1, corner[1][1], corner[1][2] => 2, corner[1][3] => 3);
            finish!(solved, own, 0, corner[0][0], corner[0][1] => 1, corner[0][2] => 2, corner[0][3] => 3);
            for (values, column) in earlier.iter_mut().zip(left) {
                for w in 0..W {
                    let mut value = values[w];
                    for i in 0..BLOCK {
                        value = value.minus_product(column[i], solved[i][w]);
                    }
                    values[w] = value;
                }
            }
        }
    }
}

/// Written out, because with loops the compiler keeps the sums in memory.
#[inline(always)]
fn factor_corner<S: Simd>(left: &[Column<S>], corner: &mut [Column<S>], floor: Lanes<S>) {
    let [[mut aa, mut ba, mut ca, mut da], [_, mut bb, mut cb, mut db]] = [*corner[0], *corner[1]];
    let [mut cc, mut dc, mut dd] = [corner[2][2], corner[2][3], corner[3][3]];
    for &Aligned([a, b, c, d]) in left {
        (aa, ba, ca, da) =
            (aa.minus_product(a, a), ba.minus_product(b, a), ca.minus_product(c, a), da.minus_product(d, a));
        (bb, cb, db) = (bb.minus_product(b, b), cb.minus_product(c, b), db.minus_product(d, b));
        (cc, dc, dd) = (cc.minus_product(c, c), dc.minus_product(d, c), dd.minus_product(d, d));
    }
    let one = floor.all(1.0);
    aa = one / aa.max(floor).sqrt();
    (ba, ca, da) = (ba * aa, ca * aa, da * aa);
    bb = one / bb.minus_product(ba, ba).max(floor).sqrt();
    (cb, db) = (cb.minus_product(ca, ba) * bb, db.minus_product(da, ba) * bb);
    cc = one / cc.minus_product(ca, ca).minus_product(cb, cb).max(floor).sqrt();
    dc = dc.minus_product(da, ca).minus_product(db, cb) * cc;
    dd = one / dd.minus_product(da, da).minus_product(db, db).minus_product(dc, dc).max(floor).sqrt();
    *corner[0] = [aa, ba, ca, da];
    (corner[1][1], corner[1][2], corner[1][3]) = (bb, cb, db);
    (corner[2][2], corner[2][3], corner[3][3]) = (cc, dc, dd);
}

#[inline(always)]
fn forward<S: Simd, const W: usize>(factor: &[Column<S>], vectors: &mut [Aligned<[Lanes<S>; W]>]) {
    for block in 0..vectors.len() / BLOCK {
        let (left, corner) = factor[start(block)..start(block + 1)].split_at(BLOCK * block);
        let (solved, own) = vectors.split_at_mut(BLOCK * block);
        let (corner, own) = (&corner[..BLOCK], &mut own[..BLOCK]);
        let mut sums = [*own[0], *own[1], *own[2], *own[3]];
        for k in 0..left.len().min(solved.len()) {
            for i in 0..BLOCK {
                for w in 0..W {
                    sums[i][w] = sums[i][w].minus_product(left[k][i], solved[k][w]);
                }
            }
        }
        finish!(sums, own, 0, corner[0][0]);
        finish!(sums, own, 1, corner[1][1], corner[0][1] => 0);
        finish!(sums, own, 2, corner[2][2], corner[0][2] => 0, corner[1][2] => 1);
        finish!(sums, own, 3, corner[3][3], corner[0][3] => 0, corner[1][3] => 1, corner[2][3] => 2);
    }
}
