//! Writes the datagrams of Kongsberg's `.all` that hold depths and fixes.

#[derive(Debug, Clone, Copy)]
pub struct All {
    pub big_endian: bool,
    pub model: u16,
    /// As the number YYYYMMDD.
    pub date: u32,
}

/// A field, least significant byte first.
type Field = Vec<u8>;

fn short(number: f64) -> Field {
    (number.round() as i32 as u16).to_le_bytes().into()
}

fn long(number: f64) -> Field {
    (number.round() as i32).to_le_bytes().into()
}

fn float(number: f64) -> Field {
    (number as f32).to_le_bytes().into()
}

fn bytes(bytes: &[u8]) -> impl Iterator<Item = Field> {
    bytes.iter().map(|&byte| vec![byte])
}

impl All {
    /// The transducer lies so far below the water line.
    const DRAUGHT: f64 = 2.5;

    fn ordered(self, fields: impl IntoIterator<Item = Field>) -> Vec<u8> {
        let turned = |field: Field| if self.big_endian { field.into_iter().rev().collect() } else { field };
        fields.into_iter().flat_map(turned).collect()
    }

    /// As a file has it, at so many milliseconds of the day; by UDP the first four bytes are left off.
    pub fn datagram(self, kind: u8, clock: u32, body: Vec<Field>) -> Vec<u8> {
        let [model, date, clock] = [self.model.into(), self.date, clock].map(f64::from);
        let header = [vec![kind], short(model), long(date), long(clock), short(clock / 100.0), short(1.0)];
        let content = self.ordered(header.into_iter().chain(body));
        let sum = content.iter().map(|&byte| f64::from(byte)).sum();
        let length = self.ordered([long(content.len() as f64 + 4.0)]);
        [length, vec![2], content, vec![3], self.ordered([short(sum)])].concat()
    }

    /// Longitude and latitude; `motion` is the course in degrees and the speed in metres a second.
    pub fn fix(self, clock: u32, place: [f64; 2], motion: Option<[f64; 2]>, active: bool) -> Vec<u8> {
        let [course, speed] = motion.unwrap_or([655.35; 2]).map(|it| short(it * 100.0));
        let mut body =
            vec![long(place[1] * 2e7), long(place[0] * 1e7), short(10.0), speed, course, short(0.0)];
        body.extend(bytes(&[if active { 0x81 } else { 2 }, 0, 0]));
        self.datagram(b'P', clock, body)
    }

    /// Beams are metres forward, to starboard and below the water line. Two more follow, invalid and a metre deep.
    pub fn xyz(self, clock: u32, heading: f64, beams: &[[f64; 3]]) -> Vec<u8> {
        let count = beams.len() as f64;
        let mut body = vec![short(heading * 100.0), short(15_000.0), float(Self::DRAUGHT)];
        body.extend([short(count + 2.0), short(count), float(0.0), long(0.0)]);
        let invalid = [[0x84, 0], [0, 0xFF]].map(|flags| ([0.0, 1.0, 1.0], flags));
        for ([x, y, depth], flags) in beams.iter().map(|&beam| (beam, [0x11, 0])).chain(invalid) {
            body.extend([float(depth - Self::DRAUGHT), float(y), float(x), long(0.0)]);
            body.extend(bytes(&flags).chain([short(0.0)]));
        }
        body.push(vec![0]);
        self.datagram(b'X', clock, body)
    }

    /// The older form, in steps of 10 cm.
    pub fn depths(self, clock: u32, heading: f64, beams: &[[f64; 3]]) -> Vec<u8> {
        let mut body = vec![short(heading * 100.0), short(15_000.0), short(Self::DRAUGHT * 100.0)];
        body.extend(bytes(&[191, beams.len() as u8, 10, 10]).chain([short(0.0)]));
        for &[x, y, depth] in beams {
            body.extend([depth - Self::DRAUGHT, y, x].map(|metres| short(metres * 10.0)));
            body.push(vec![0; 10]);
        }
        body.push(vec![0]);
        self.datagram(b'D', clock, body)
    }
}
