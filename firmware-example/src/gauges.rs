//! Measures the memory and time that the core takes. A product can leave this out.

use cortex_m::Peripherals;
use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::STACK_PAINT_VALUE;

use crate::board::Uart;

/// SysTick counts down through 24 bits.
const TICKS: u32 = 0x00ff_ffff;

unsafe extern "C" {
    static _ram_start: u32;
    static _stack_end: u32;
    static _stack_start: u32;
}

pub struct Gauges {
    busy: u64,
}

impl Gauges {
    pub fn start() -> Self {
        // SAFETY: nothing else uses SysTick.
        let mut timer = unsafe { Peripherals::steal() }.SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TICKS);
        timer.clear_current();
        timer.enable_counter();
        Self { busy: 0 }
    }

    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let before = SYST::get_current();
        let result = work();
        self.busy += u64::from(before.wrapping_sub(SYST::get_current()) & TICKS);
        result
    }

    /// One line: the bytes of statics, the most bytes of stack so far, and the clock ticks spent in the core.
    pub fn print(&self, console: &Uart) {
        let (ram, bottom, top) = (&raw const _ram_start, &raw const _stack_end, &raw const _stack_start);
        let mut deepest = bottom;
        // SAFETY: the words from `bottom` to `top` are the stack, which the start-up code painted.
        while deepest < top && unsafe { deepest.read_volatile() } == STACK_PAINT_VALUE {
            deepest = deepest.wrapping_add(1);
        }
        let bytes = |from: *const u32, to: *const u32| (to.addr() - from.addr()) as u64;
        for (name, value) in
            [("statics ", bytes(ram, bottom)), (" stack ", bytes(deepest, top)), (" ticks ", self.busy)]
        {
            console.write(name.as_bytes());
            for place in (0..=value.checked_ilog10().unwrap_or(0)).rev() {
                console.write(&[b'0' + (value / 10u64.pow(place) % 10) as u8]);
            }
        }
        console.write(b"\n");
    }
}
