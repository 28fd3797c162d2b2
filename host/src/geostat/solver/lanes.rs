//! One number for each of several kriging systems, side by side in a vector register.
//!
//! All that touches these must be inlined into the function that `pulp` compiles for each instruction set.
//! So every method is `#[inline(always)]`, and no closure does arithmetic on them.

use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};
use std::slice;

use pulp::{Simd, bytemuck};

#[derive(Debug, Clone, Copy)]
pub(in crate::geostat) struct Lanes<S: Simd>(S, S::f64s);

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

    /// exp(−`self`) to 14 digits, for `self` ≥ 0. It stops at exp(−50), clear of slow subnormal numbers.
    #[inline(always)]
    pub(in crate::geostat) fn decay(self) -> Self {
        /// Adding this rounds to a whole number.
        const ROUND: f64 = 1.5 * (1u64 << 52) as f64;
        /// Adding this puts a biased exponent in a number's lowest bits.
        const EXPONENT: f64 = ROUND + 1023.0;
        const TAYLOR: [f64; 12] = {
            let mut terms = [1.0; 12];
            let mut power = 1;
            while power < 12 {
                terms[power] = -terms[power - 1] / power as f64;
                power += 1;
            }
            terms
        };
        let x = self.min(self.all(50.0));
        let twos = self.all(ROUND).minus_product(x, self.all(LOG2_E)) - ROUND;
        let rest = x.plus_product(twos, self.all(LN_2));
        let mut series = self.all(TAYLOR[11]);
        macro_rules! horner {
            ($($power:literal)*) => { $(series = self.all(TAYLOR[$power]).plus_product(series, rest);)* };
        }
        horner!(10 9 8 7 6 5 4 3 2 1 0);
        let mut scale = twos + EXPONENT;
        for bits in bytemuck::cast_slice_mut::<_, u64>(slice::from_mut(&mut scale.1)) {
            *bits <<= 52;
        }
        series * scale
    }
}
