//! The shoalwatch monitor on a Cortex-M4F: bytes from a UART go to the core, and its answers go back.

#![no_std]
#![no_main]

mod board;
mod gauges;

use core::mem::MaybeUninit;

use cortex_m::peripheral::SCB;
use cortex_m_rt::{ExceptionFrame, entry, exception};
use shoalwatch_core::link::Device;

use board::Uart;
use gauges::Gauges;

/// A single beam needs four. A swath needs one for each tile that a ping crosses.
const TILES: usize = 10;

#[entry]
fn main() -> ! {
    // `entry` turns this into a reference that nothing else can have.
    static mut DEVICE: MaybeUninit<Device<TILES>> = MaybeUninit::uninit();
    // Built in place: a static with a value would keep a copy of all its 44 kB in flash.
    let device = DEVICE.write(Device::new());

    let (link, console) = board::start();
    let mut gauges = Gauges::start();
    loop {
        while let Some(byte) = link.read() {
            link.write(gauges.time(|| device.receive(byte)));
        }
        if console.read().is_some() {
            gauges.print(&console);
        }
        Uart::sleep([&link, &console]);
    }
}

// A reset loses nothing: the host notices it and puts the state back.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    SCB::sys_reset()
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    SCB::sys_reset()
}
