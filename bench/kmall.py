"""A long line of .kmall from a short sample, its reading by pykmall, and its sending by UDP."""

import argparse
import itertools
import socket
import struct
import time
from collections.abc import Iterator
from pathlib import Path

# 512 beams in each ping make 15,000 a second.
PINGS_A_SECOND = 29.3
# Degrees of longitude a second: 8 knots off Ostend.
SPEED = 5.9e-5
# The sample is in 7 m of water, and the line in 28 m.
DEEPER = 4


def pings(path: Path) -> Iterator[bytearray]:
    with path.open("rb") as file:
        while lead := file.read(8):
            length, kind = struct.unpack("<I4s", lead)
            datagram = bytearray(lead + file.read(length - 8))
            if kind == b"#MRZ":
                yield datagram


def deepened(ping: bytearray) -> bytearray:
    def short(at: int) -> int:
        return int.from_bytes(ping[at : at + 2], "little")

    info = 24 + short(24)
    receiver = info + short(info) + short(info + 92) * short(info + 94)
    first = receiver + short(receiver) + short(receiver + 28) * short(receiver + 30)
    for beam in range(short(receiver + 2)):
        at = first + beam * short(receiver + 6) + 88
        place = struct.unpack_from("<5f", ping, at)
        struct.pack_into("<5f", ping, at, *(DEEPER * part for part in place))
    return ping


def write(sample: Path, line: Path, seconds: float) -> None:
    repeated = itertools.cycle(deepened(ping) for ping in pings(sample))
    with line.open("wb") as file:
        for number, ping in zip(range(int(seconds * PINGS_A_SECOND)), repeated):
            now = number / PINGS_A_SECOND
            struct.pack_into("<II", ping, 12, 1_764_234_896 + int(now), int(now % 1 * 1e9))
            struct.pack_into("<H", ping, 26, number % 65536)
            struct.pack_into("<dd", ping, 24 + ping[24] + 124, 51.2348, 2.928 - now * SPEED)
            file.write(ping)


def read(line: Path) -> None:
    """Prints the processor time without Python's start, the count, and the mean depth."""
    import KMALL

    start, reader, count, total = time.process_time(), KMALL.kmall(str(line)), 0, 0.0
    while True:
        reader.decode_datagram()
        if reader.eof:
            break
        reader.read_datagram()
        beams = reader.datagram_data["sounding"]
        level = reader.datagram_data["pingInfo"]["z_waterLevelReRefPoint_m"]
        for kind, method, z in zip(beams["detectionType"], beams["detectionMethod"], beams["z_reRefPoint_m"]):
            if kind == 0 and method != 0:
                count, total = count + 1, total + z - level
    print(f"{time.process_time() - start:.2f} {count} {total / count:.4f}")


def send(line: Path, port: int) -> None:
    """In real time to this computer, each ping in two parts."""
    start = time.monotonic()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sonar:
        for count, ping in enumerate(pings(line)):
            time.sleep(max(0.0, start + count / PINGS_A_SECOND - time.monotonic()))
            lead, half = 24 + ping[24], len(ping) // 2
            for number, content in enumerate([ping[lead:half], ping[half:-4]], 1):
                length = struct.pack("<I", lead + len(content) + 4)
                header = ping[4:20] + struct.pack("<HH", 2, number) + ping[24:lead]
                sonar.sendto(length + header + content + length, ("127.0.0.1", port))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=["write", "read", "send"])
    parser.add_argument("line", type=Path)
    parser.add_argument("--sample", type=Path)
    parser.add_argument("--seconds", type=float, default=70)
    parser.add_argument("--port", type=int, default=6020)
    given = parser.parse_args()
    if given.job == "write":
        write(given.sample, given.line, given.seconds)
    elif given.job == "read":
        read(given.line)
    else:
        send(given.line, given.port)


if __name__ == "__main__":
    main()
