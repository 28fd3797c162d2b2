//! What arrives on board: lines of x y depth, and the frames of the link.

use shoalwatch_core::link::{Device, Frame, Kind, Receiver};

// Private to the library, but it needs nothing else of it.
#[path = "../host/src/vessel/input/xyz.rs"]
mod xyz;

pub fn row(bytes: &[u8]) {
    if let Some(row) = xyz::parse(bytes) {
        assert!(row.position.iter().chain(&row.depth).all(|value| value.is_finite()));
        assert!(row.time.is_none_or(|time| time.abs() < 1 << 49));
    }
}

/// Sends the bytes as they are, and then as messages in sound frames, which gets them past the checksum.
pub fn frames(bytes: &[u8]) {
    let mut device = Box::new(Device::<4>::new());
    let mut send = |wire: &[u8]| {
        let mut receiver = Receiver::new();
        for &byte in wire {
            for &answer in device.receive(byte) {
                assert!(
                    receiver.push(answer).is_none_or(|frame| frame.is_ok()),
                    "the device sent a damaged frame"
                );
            }
        }
    };
    send(bytes);
    let mut frames = vec![(Kind::Open, &[][..])];
    for message in bytes.split(|&byte| byte == b'\n') {
        frames.extend(message.chunks(Frame::PAYLOAD).map(|part| (Kind::Part, part)));
        frames.extend([(Kind::Last, &[][..]), (Kind::Pull, &[][..])]);
    }
    for (sequence, (kind, payload)) in frames.into_iter().enumerate() {
        let frame = Frame { kind, session: 7, sequence: sequence as u16, payload };
        send(frame.encode(&mut [0; Frame::LONGEST]).expect("a payload that fits"));
    }
}
