//! Writes the records of the Generic Sensor Format that hold depths.

pub fn record(kind: u32, data: &[u8], checksum: bool) -> Vec<u8> {
    let size = data.len().next_multiple_of(4);
    let sum = checksum.then(|| data.iter().map(|&byte| u32::from(byte)).sum());
    let words = [size as u32, kind | u32::from(checksum) << 31].into_iter().chain(sum);
    words.flat_map(u32::to_be_bytes).chain(data.iter().copied()).chain(vec![0; size - data.len()]).collect()
}

/// A file's first record, of a version such as `03.06`.
pub fn header(version: &str) -> Vec<u8> {
    record(1, format!("GSF-v{version}\0").as_bytes(), false)
}

pub fn parameters(texts: &[&str]) -> Vec<u8> {
    let mut data = [&[0; 9][..], &[texts.len() as u8]].concat();
    for text in texts {
        data.extend([&[0, text.len() as u8 + 1], text.as_bytes(), &[0]].concat());
    }
    record(4, &data, false)
}

#[derive(Debug, Clone)]
pub struct Ping {
    pub seconds: i32,
    /// Longitude and latitude.
    pub place: [f64; 2],
    pub heading: f64,
    /// Metres forward, to starboard, and down as they are stored. A swath gets one more, flagged and a metre deep.
    pub beams: Vec<[f64; 3]>,
    pub flags: u16,
    /// The metres that were added to the depths: of a gauge, and of GPS.
    pub tides: [f64; 2],
    /// The whole metres that are taken off the depths, and whether the ping says so in its scale factors.
    pub base: (i32, bool),
    /// The flags of the scale factors.
    pub compression: u8,
    /// 56, or 42 before version 03.01.
    pub header: usize,
    pub checksum: bool,
}

impl Ping {
    pub fn new(seconds: i32, place: [f64; 2], heading: f64, beams: Vec<[f64; 3]>) -> Self {
        let (flags, tides, base) = (0, [0.0; 2], (0, true));
        Self {
            seconds,
            place,
            heading,
            beams,
            flags,
            tides,
            base,
            compression: 0,
            header: 56,
            checksum: false,
        }
    }

    /// Time and place, and then fields at their offsets.
    fn head(&self, size: usize, fields: &[(usize, Vec<u8>)]) -> Vec<u8> {
        let [east, north] = self.place.map(|degrees| (degrees * 1e7).round() as i32);
        let mut data = [self.seconds, 0, east, north].map(i32::to_be_bytes).concat();
        data.resize(56, 0);
        fields.iter().for_each(|(at, field)| data[*at..at + field.len()].copy_from_slice(field));
        data[..size].to_vec()
    }

    pub fn swath(&self) -> Vec<u8> {
        let beams = [&self.beams[..], &[[0.0, 1.0, 1.0]]].concat();
        let mut data = self.head(
            self.header,
            &[
                (16, vec![0, beams.len() as u8]),
                (20, self.flags.to_be_bytes().into()),
                (24, hundredths(self.tides[0], 2)),
                (30, hundredths(self.heading, 2)),
                (50, hundredths(self.tides[1] * 10.0, 4)),
            ],
        );
        let mut add = |kind: u32, content: Vec<u8>| {
            data.extend((kind << 24 | content.len() as u32).to_be_bytes().into_iter().chain(content));
        };
        if self.base.1 {
            let row = |array: i32, offset| [array << 24 | i32::from(self.compression) << 16, 100, offset];
            let table = [&[3][..], &row(1, -self.base.0), &row(2, 0), &row(3, 0)].concat();
            add(100, table.into_iter().flat_map(i32::to_be_bytes).collect());
        }
        for (array, axis, base, width) in [(1, 2, self.base.0.into(), 2), (2, 1, 0.0, 4), (3, 0, 0.0, 2)] {
            add(array, beams.iter().flat_map(|beam| hundredths(beam[axis] - base, width)).collect());
        }
        add(16, self.beams.iter().map(|_| 2).chain([5]).collect());
        record(2, &data, self.checksum)
    }

    /// The old record of one beam.
    pub fn single_beam(&self) -> Vec<u8> {
        let fields = [(16, hundredths(self.tides[0], 2)), (30, hundredths(self.beams[0][2], 4))];
        record(10, &self.head(38, &fields), self.checksum)
    }
}

fn hundredths(value: f64, width: usize) -> Vec<u8> {
    ((value * 100.0).round() as i32).to_be_bytes()[4 - width..].into()
}
