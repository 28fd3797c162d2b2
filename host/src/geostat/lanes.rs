//! One number for each of several kriging systems, side by side in a vector register.
//!
//! All that touches these must be inlined into the function that `pulp` compiles for each instruction set.
//! So every method is `#[inline(always)]`, and no closure does arithmetic on them.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Deref, DerefMut, Div, Mul, Sub};
use std::slice;

#[cfg(target_arch = "x86_64")]
use pulp::core_arch::x86::Avx512f;
use pulp::{Simd, bytemuck};

#[derive(Debug, Clone, Copy)]
pub(in crate::geostat) struct Lanes<S: Simd>(S, S::f64s);

/// Starts a cache line. A vector that straddles two takes twice as long to load.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(in crate::geostat) struct Aligned<T>(pub(super) T);

impl<T> Deref for Aligned<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $name for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }

        impl<S: Simd> $name<f64> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.all(other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub(super) fn zero(simd: S) -> Self {
        Self(simd, simd.splat_f64s(0.0))
    }

    /// `value` in every lane.
    #[inline(always)]
    pub(in crate::geostat) fn all(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }

    #[inline(always)]
    pub(super) fn get(&self, lane: usize) -> f64 {
        bytemuck::cast_slice(slice::from_ref(&self.1))[lane]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, lane: usize, value: f64) {
        bytemuck::cast_slice_mut(slice::from_mut(&mut self.1))[lane] = value;
    }

    /// `self + a × b`
    #[inline(always)]
    pub(super) fn plus_product(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(a.1, b.1, self.1))
    }

    /// `self − a × b`
    #[inline(always)]
    pub(super) fn minus_product(self, a: Self, b: Self) -> Self {
        Self(self.0, self.0.negate_mul_add_e_f64s(a.1, b.1, self.1))
    }

    #[inline(always)]
    pub(in crate::geostat) fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    /// Its instructions, if those are what this is compiled for.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn avx512(self) -> Option<Avx512f> {
        (&self.0 as &dyn std::any::Any).downcast_ref::<pulp::x86::V4>().map(|simd| simd.avx512f)
    }

    /// 1 / √self, to 12 digits.
    #[inline(always)]
    pub(super) fn inverse_root(self) -> Self {
        // The divider would take longer than all the rest of a covariance. Halley's step trebles 14 good bits.
        #[cfg(target_arch = "x86_64")]
        if let Some(wide) = self.avx512() {
            let guess = Self(self.0, bytemuck::cast(wide._mm512_rsqrt14_pd(bytemuck::cast(self.1))));
            let miss = self.all(1.0).minus_product(self * guess, guess);
            return guess.plus_product(guess * miss, self.all(0.5).plus_product(miss, self.all(0.375)));
        }
        self.all(1.0) / self.sqrt()
    }

    #[inline(always)]
    pub(in crate::geostat) fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub(super) fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.1))
    }

    /// `value` where `self` is below `limit`, and zero elsewhere.
    #[inline(always)]
    pub(super) fn where_below(self, limit: Self, value: f64) -> Self {
        let below = self.0.less_than_f64s(self.1, limit.1);
        Self(self.0, self.0.select_f64s(below, self.all(value).1, self.all(0.0).1))
    }
}

/// An array of four, each made by `$body` from its index `$i`. A closure might not be inlined.
macro_rules! four {
    ($i:ident => $body:expr) => {
        four!($i, $body, 0 1 2 3)
    };
    ($i:ident, $body:expr, $($value:literal)*) => {
        [$({ let $i = $value; $body }),*]
    };
}
pub(in crate::geostat) use four;

/// 2^−x to 13 digits, for x ≥ 0. It stops at 2^−72, clear of slow subnormal numbers.
#[inline(always)]
pub(in crate::geostat) fn halved<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    /// Adding this rounds to a whole number, and leaves it in the lowest bits as a biased exponent.
    const ROUND: f64 = 1.5 * (1u64 << 52) as f64 + 1023.0;
    /// Interpolates exp(−x) at the Chebyshev points of ±ln(2) / 2, and is then scaled to powers of two.
    const SERIES: [f64; 10] = {
        let mut series = [
            1.0000000000000133,
            -0.9999999999999973,
            0.49999999999448985,
            -0.1666666666665936,
            0.04166666703353463,
            -0.008333333351726922,
            0.0013888803039470417,
            -0.00019841212137944084,
            2.4883793861856327e-05,
            -2.7623008292846795e-06,
        ];
        let (mut power, mut scale) = (0, 1.0);
        while power < 10 {
            series[power] *= scale;
            (power, scale) = (power + 1, scale * LN_2);
        }
        series
    };
    let x = x.min(x.all(72.0));
    #[cfg(target_arch = "x86_64")]
    if let Some(wide) = x.avx512() {
        return halved_by_table(wide, x);
    }
    let mut twos = x.all(ROUND) - x;
    let rest = x + (twos - ROUND);
    // Even and odd powers apart, because each step waits for the one before.
    let (square, mut even, mut odd) = (rest * rest, x.all(SERIES[8]), x.all(SERIES[9]));
    for power in [6, 4, 2, 0] {
        even = x.all(SERIES[power]).plus_product(even, square);
        odd = x.all(SERIES[power + 1]).plus_product(odd, square);
    }
    for bits in bytemuck::cast_slice_mut::<_, u64>(slice::from_mut(&mut twos.1)) {
        *bits <<= 52;
    }
    even.plus_product(odd, rest) * twos
}

/// Two such registers hold 2 to each sixteenth, and a short series does the rest.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn halved_by_table<S: Simd>(wide: Avx512f, x: Lanes<S>) -> Lanes<S> {
    use bytemuck::cast;
    /// Adding this rounds to sixteenths, and leaves their number in the lowest bits.
    const ROUND: f64 = 1.5 * (1u64 << 48) as f64;
    const TABLE: [[f64; 8]; 2] = {
        let (mut table, mut step) = ([[1.0; 8]; 2], 1);
        while step < 16 {
            table[step / 8][step % 8] = table[(step - 1) / 8][(step - 1) % 8] * 1.044_273_782_427_413_8;
            step += 1;
        }
        table
    };
    /// Of 2^−x, from the fifth power down.
    const TAYLOR: [f64; 6] = {
        let (mut series, mut power) = ([1.0; 6], 1);
        while power < 6 {
            series[5 - power] = -series[6 - power] * LN_2 / power as f64;
            power += 1;
        }
        series
    };
    let rounded = x.all(ROUND) - x;
    let (power, coarse) =
        (rounded - ROUND, wide._mm512_permutex2var_pd(cast(TABLE[0]), cast(rounded.1), cast(TABLE[1])));
    let rest = x + power;
    let mut series = x.all(TAYLOR[0]);
    for &factor in &TAYLOR[1..] {
        series = x.all(factor).plus_product(series, rest);
    }
    series * Lanes(x.0, cast(wide._mm512_scalef_pd(coarse, cast(power.1))))
}

/// exp(−x) of each.
#[inline(always)]
pub(in crate::geostat) fn decay<S: Simd>(x: [Lanes<S>; 4]) -> [Lanes<S>; 4] {
    four!(i => halved(x[i] * LOG2_E))
}
