//! Writes the `#MRZ` datagrams of Kongsberg's `.kmall`, whole as in a file or split as by UDP.

/// The water line lies so far below the vessel's reference point.
const WATER_LINE: f32 = 0.75;

/// Writes numbers at their offsets in a block of this size.
fn block(size: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
    let mut bytes = vec![0; size];
    for (at, field) in fields {
        bytes[*at..at + field.len()].copy_from_slice(field);
    }
    bytes
}

/// Metres in a degree of longitude and of latitude on WGS 84, by the usual series.
pub fn metres_a_degree(latitude: f64) -> [f64; 2] {
    let cosine = |times: f64| (times * latitude).to_radians().cos();
    [
        111_412.84 * cosine(1.0) - 93.5 * cosine(3.0) + 0.118 * cosine(5.0),
        111_132.92 - 559.82 * cosine(2.0) + 1.175 * cosine(4.0),
    ]
}

/// A datagram of any type around its body, at so many milliseconds since 1970.
pub fn datagram(kind: &[u8; 4], version: u8, time: i64, body: &[u8]) -> Vec<u8> {
    let length = (body.len() as u32 + 24).to_le_bytes();
    let [seconds, nanoseconds] = [time / 1000, time % 1000 * 1_000_000].map(|it| (it as u32).to_le_bytes());
    [&length[..], kind, &[version, 0], &2040u16.to_le_bytes(), &seconds, &nanoseconds, body, &length].concat()
}

#[derive(Debug, Clone)]
pub struct Mrz {
    /// Milliseconds since 1970.
    pub time: i64,
    pub number: u16,
    /// Longitude and latitude; 200 for none.
    pub place: [f64; 2],
    /// Degrees from true north.
    pub heading: f64,
    /// Metres forward, to starboard, and below the water line.
    pub beams: Vec<[f64; 3]>,
    /// Beams that the sonar rejected, and its extra detections.
    pub rejected: Vec<[f64; 3]>,
    pub extra: Vec<[f64; 3]>,
    /// Before 3 the blocks are shorter, and only the first part has the common block.
    pub version: u8,
}

impl Mrz {
    pub fn new(time: i64, number: u16, place: [f64; 2], heading: f64, beams: Vec<[f64; 3]>) -> Self {
        Self { time, number, place, heading, beams, rejected: Vec::new(), extra: Vec::new(), version: 3 }
    }

    /// As a file has it.
    pub fn bytes(&self) -> Vec<u8> {
        self.parts(1).remove(0)
    }

    /// As so many UDP packets. One holds up to 540 beams.
    pub fn parts(&self, count: usize) -> Vec<Vec<u8>> {
        let common = block(12, &[(0, &[12]), (2, &self.number.to_le_bytes()), (4, &[1])]);
        let content = self.content();
        let part = |(at, piece): (usize, &[u8])| {
            let [count, number] = [count, at + 1].map(|it| (it as u16).to_le_bytes());
            let common = if at == 0 || self.version >= 3 { &common[..] } else { &[] };
            datagram(b"#MRZ", self.version, self.time, &[&count, &number, common, piece].concat())
        };
        content.chunks(content.len().div_ceil(count)).enumerate().map(part).collect()
    }

    fn content(&self) -> Vec<u8> {
        let (size, sector) = if self.version >= 3 { (152, 48) } else { (144, 36) };
        let count = |count: usize| (count as u16).to_le_bytes();
        let ping = block(
            size + sector,
            &[
                (0, &count(size)),
                (92, &count(1)),
                (94, &count(sector)),
                (96, &(self.heading as f32).to_le_bytes()),
                (104, &2f32.to_le_bytes()),
                (108, &WATER_LINE.to_le_bytes()),
                (124, &self.place[1].to_le_bytes()),
                (132, &self.place[0].to_le_bytes()),
            ],
        );
        let (main, valid) = (count(self.beams.len() + self.rejected.len()), count(self.beams.len()));
        let extra = count(self.extra.len());
        let receiver = block(
            36,
            &[(0, &[32]), (2, &main), (4, &valid), (6, &[120]), (26, &extra), (28, &[1]), (30, &[4])],
        );
        let mut content = [ping, receiver].concat();
        let ((sine, cosine), degree) = (self.heading.to_radians().sin_cos(), metres_a_degree(self.place[1]));
        for (kind, beams) in [(0, &self.beams), (2, &self.rejected), (1, &self.extra)] {
            for &[x, y, depth] in beams {
                let (east, north) = (x * sine + y * cosine, x * cosine - y * sine);
                let numbers = [north / degree[1], east / degree[0], depth + f64::from(WATER_LINE), y, x];
                let numbers = numbers.map(|number| (number as f32).to_le_bytes());
                content.extend(block(120, &[(3, &[kind, 1]), (88, numbers.as_flattened())]));
            }
        }
        content
    }
}
