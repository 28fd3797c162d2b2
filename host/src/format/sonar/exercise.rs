//! Feeds arbitrary bytes to a sonar's parser in every way that they can come. A panic is a finding.

use std::net::SocketAddr;

use super::fan::Fan;
use super::fields::Fields;
use super::reader::Sonar;

/// Within so many bytes a record is always awaited, so it cannot matter how they are cut.
const SMALL: usize = 1 << 16;

/// `format` is `kmall`, `all` or `gsf`.
pub(in crate::format) fn exercise(format: &str, bytes: &[u8]) {
    Sonar::recognise(bytes);
    feed(format, bytes);
    if format == "all" {
        feed(format, &with_checksums(bytes));
    }
}

pub(super) fn reader(format: &str) -> Sonar {
    let head: &[u8] = match format {
        "kmall" => b"\xff\0\0\0#MRZ\0\0\0\0\0\0\0\0\0\0\0\0",
        "all" => b"\x02X\xf8\x07\xd5\xb1\x34\x01\0\0\0\0\0\0\0\0\0\0\0\0",
        _ => b"\0\0\0\x0c\0\0\0\x01GSF-v03.06\0\0",
    };
    Sonar::recognise(head).expect("the start of a record")
}

/// The fans of a stream that comes in pieces of this size.
pub(super) fn streamed(mut sonar: Sonar, bytes: &[u8], piece: usize) -> (Vec<Fan>, Sonar) {
    bytes.chunks(piece).for_each(|piece| sonar.bytes(piece));
    sonar.end();
    (sonar.fans(), sonar)
}

/// The Kongsberg records of a file by their lengths, unchecked, as UDP packets; `lead` bytes are left off each.
pub(super) fn packets(mut bytes: &[u8], lead: usize) -> Vec<&[u8]> {
    let mut packets = Vec::new();
    while let Some(length) = Fields::little(bytes).u32(0) {
        let packet;
        (packet, bytes) = bytes.split_at((length as usize).saturating_add(lead).clamp(4, bytes.len()));
        packets.push(&packet[lead..]);
    }
    packets
}

fn feed(format: &str, bytes: &[u8]) {
    let [(whole, _), (cut, _)] = [usize::MAX, 37].map(|piece| streamed(reader(format), bytes, piece));
    assert!(whole == cut || bytes.len() > SMALL);

    let mut live = reader(format);
    for packet in packets(bytes, if format == "all" { 4 } else { 0 }) {
        live.packet(packet, SocketAddr::from(([127, 0, 0, 1], 6020)));
        live.pause();
    }
    live.end();
    for fan in whole.iter().chain(&live.fans()) {
        assert!(fan.heading.is_finite() && fan.tide.is_none_or(f64::is_finite));
        assert!(fan.beams.iter().all(|beam| beam.depth > 0.0 && beam.depth.is_finite()));
        let mut places = fan.beams.iter().map(|beam| beam.place).chain([fan.place]);
        assert!(places.all(|[east, north]| east.abs() <= 180.0 && north.abs() <= 90.0));
    }
}

/// Closes each datagram rightly, or the checksum would keep every mutation from the code behind it.
fn with_checksums(bytes: &[u8]) -> Vec<u8> {
    let (mut mended, mut at) = (bytes.to_vec(), 0);
    while let Some(length) = Fields::little(bytes).u32(at) {
        let big_endian = length.swap_bytes() < length;
        let end = (length.min(length.swap_bytes()) as usize).saturating_add(at + 4);
        let Some([_, content @ .., mark, one, other]) = mended.get_mut(at + 4..end) else { break };
        let sum = Fields::little(content).sum() as u16;
        [*one, *other] = if big_endian { sum.to_be_bytes() } else { sum.to_le_bytes() };
        (*mark, at) = (3, end);
    }
    mended
}
