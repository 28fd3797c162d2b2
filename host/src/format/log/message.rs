//! What an instrument says, in whichever form it came. The parsers need nothing else of the crate, so that a fuzzer
//! can include them.

/// In milliseconds.
pub(crate) const DAY: i64 = 86_400_000;

/// Who speaks: the two letters of NMEA 0183, or a number behind a byte that no text has.
pub(crate) type Talker = [u8; 2];

/// The little of it that a survey needs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Message {
    pub(crate) talker: Talker,
    pub(crate) stamp: Option<Stamp>,
    /// Milliseconds since midnight, UTC.
    pub(crate) time: Option<i64>,
    /// Days since 1970.
    pub(crate) date: Option<i64>,
    pub(crate) content: Content,
}

/// When a gateway or a server took a message in, in milliseconds by its own clock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stamp {
    /// Since 1970.
    Dated(i64),
    /// Since some midnight, or since it was switched on.
    OfDay(i64),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Content {
    /// `[longitude, latitude]`, unless the receiver has no fix.
    Fix(Option<[f64; 2]>),
    /// The same from a bus: it may come many times a second, and has no time and no quality of its own.
    Position(Option<[f64; 2]>),
    /// What the talker's positions are worth from now on.
    Quality(Quality),
    /// A position that a simulator made up.
    Simulated,
    /// DTM: what the fixes exceed WGS 84 by, in degrees, if it says.
    Datum(Option<[f64; 2]>),
    Clock,
    /// The range in metres, unless the sounder has no bottom.
    Depth(Sounder, Option<f64>),
    /// In degrees from true north.
    Heading(Compass, f64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quality {
    Measured,
    /// No fix, or one that is reckoned or typed in.
    Void,
    Simulated,
}

/// A kind of heading; the most trusted comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Compass {
    /// HDT or THS.
    True,
    /// HDG, with its deviation and variation.
    Magnetic,
    /// VHW, from the speed log.
    Repeated,
}

/// A kind of depth, and so what its range counts from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Sounder {
    /// DPT or PGN 128267, with its offset: up to the surface if positive, down to the keel if negative.
    WithOffset(f64),
    BelowSurface,
    BelowTransducer,
    BelowKeel,
    /// XDR, below the transducer.
    Measured,
    /// DPT, with an offset that is no number.
    Garbled,
}

/// Why a line gives no message.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Skip {
    Checksum,
    Malformed,
    /// XDR, with a displacement that may or may not be the depth.
    Unnamed,
    /// It is about something else.
    Other,
    /// A frame of a fast packet whose earlier frames were lost.
    Orphan,
    /// Signal K, of another ship or of the shore.
    Stranger,
    /// Signal K, of another moment than the stream's.
    Stale,
}

pub(crate) type Parsed<T> = Result<T, Skip>;

impl Message {
    pub(crate) fn new(talker: Talker, stamp: Option<Stamp>, content: Content) -> Self {
        Self { talker, stamp, time: None, date: None, content }
    }
}

impl Skip {
    /// What such lines are counted as.
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Checksum => "with a bad checksum",
            Self::Malformed => "unreadable",
            Self::Unnamed => "XDR that names no depth in metres as XDHI, DEPTH or XDLO",
            Self::Other => "other sentences",
            Self::Orphan => "frames of an incomplete message",
            Self::Stranger => "of other ships",
            Self::Stale => "stale",
        }
    }
}

/// Sounders that have lost the bottom also say 0, or all nines. No sea is 12 km deep.
pub(crate) fn is_range(metres: &f64) -> bool {
    *metres > 0.0 && *metres < 12_000.0 && ![999.9, 999.99, 9999.0, 9999.9, 9999.99].contains(metres)
}

/// A receiver without a fix also says 0 and 0, or a number that is no angle.
pub(crate) fn is_place(place: &[f64; 2]) -> bool {
    place[0].abs() <= 180.0 && place[1].abs() <= 90.0 && *place != [0.0; 2]
}

/// `None` for more than two turns, which no sum of a heading and its errors makes.
pub(crate) fn heading(compass: Compass, radians: f64) -> Option<Content> {
    (radians.abs() <= 2.0 * std::f64::consts::TAU)
        .then(|| Content::Heading(compass, radians.to_degrees().rem_euclid(360.0)))
}
