//! All that is particular to the board: Arm's MPS2 with the AN386 image, and its CMSDK UARTs.

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;

const CLOCK: u32 = 25_000_000;
const BAUD: u32 = 115_200;

#[derive(Clone, Copy)]
enum Register {
    Data = 0,
    State = 1,
    Control = 2,
    ClearInterrupt = 3,
    Divider = 4,
}

const SEND_FULL: u32 = 1 << 0;
const RECEIVE_FULL: u32 = 1 << 1;
const SEND_AND_RECEIVE: u32 = 0b11;
const ENABLE_RECEIVE_INTERRUPT: u32 = 1 << 3;
const RECEIVE_INTERRUPT: u32 = 1 << 1;

pub struct Uart {
    base: *mut u32,
    interrupt: Interrupt,
}

#[derive(Clone, Copy)]
struct Interrupt(u16);

// SAFETY: the only values are the two in `start`, which are this board's.
unsafe impl InterruptNumber for Interrupt {
    fn number(self) -> u16 {
        self.0
    }
}

/// The UARTs of the link and of the console.
pub fn start() -> (Uart, Uart) {
    // Interrupts only end the sleep; none is ever taken.
    cortex_m::interrupt::disable();
    (Uart::start(0x4000_4000, Interrupt(0)), Uart::start(0x4000_5000, Interrupt(2)))
}

impl Uart {
    fn start(address: usize, interrupt: Interrupt) -> Self {
        let uart = Self { base: address as *mut u32, interrupt };
        uart.set(Register::Divider, CLOCK / BAUD);
        uart.set(Register::Control, SEND_AND_RECEIVE | ENABLE_RECEIVE_INTERRUPT);
        // SAFETY: interrupts are masked as a whole, so this breaks no critical section.
        unsafe { NVIC::unmask(interrupt) };
        uart
    }

    pub fn read(&self) -> Option<u8> {
        self.has_byte().then(|| self.get(Register::Data) as u8)
    }

    pub fn write(&self, bytes: &[u8]) {
        for &byte in bytes {
            while self.get(Register::State) & SEND_FULL != 0 {}
            self.set(Register::Data, byte.into());
        }
    }

    /// Until one of them has a byte.
    pub fn sleep(uarts: [&Self; 2]) {
        for uart in uarts {
            uart.set(Register::ClearInterrupt, RECEIVE_INTERRUPT);
            NVIC::unpend(uart.interrupt);
        }
        if !uarts.iter().any(|uart| uart.has_byte()) {
            cortex_m::asm::wfi();
        }
    }

    fn has_byte(&self) -> bool {
        self.get(Register::State) & RECEIVE_FULL != 0
    }

    fn get(&self, register: Register) -> u32 {
        // SAFETY: `base` is a UART's block of registers, and this is one of them.
        unsafe { self.base.add(register as usize).read_volatile() }
    }

    fn set(&self, register: Register, value: u32) {
        // SAFETY: as for `get`.
        unsafe { self.base.add(register as usize).write_volatile(value) }
    }
}
