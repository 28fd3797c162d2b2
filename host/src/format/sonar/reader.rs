//! One reader for the three formats.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use super::all::{self, All};
use super::fan::Fan;
use super::gsf::{self, Gsf};
use super::harvest::{DAMAGED, DOUBLED, Harvest, Lack};
use super::kmall;
use super::parts::Parts;
use super::recent::Recent;
use super::stream::{Around, Framing, Start, Stream};

const WGS_84: &str = "EPSG:4326";

enum Format {
    Kmall(Parts),
    All(All),
    Gsf(Gsf),
}

impl Format {
    fn framing(&self) -> Framing {
        match self {
            Self::Kmall(_) => kmall::start,
            Self::All(_) => all::start,
            Self::Gsf(_) => gsf::start,
        }
    }

    fn is_needed(&self, record: &[u8]) -> bool {
        match self {
            Self::Kmall(_) => kmall::is_ping(record),
            Self::All(_) => all::is_needed(all::bare(record)),
            Self::Gsf(_) => true,
        }
    }

    fn take(
        &mut self,
        record: Result<&[u8], &'static str>,
        sender: Option<SocketAddr>,
        harvest: &mut Harvest,
    ) {
        match (self, record) {
            (Self::Kmall(parts), Ok(record)) if kmall::is_ping(record) => parts.take(record, sender, harvest),
            (Self::Kmall(_), Ok(_)) => {}
            (Self::All(all), Ok(record)) => all.take(all::bare(record), harvest),
            (Self::Gsf(gsf), Ok(record)) => gsf.take(record, harvest),
            (format, Err(reason)) => {
                harvest.skip(reason);
                if let Self::Gsf(gsf) = format {
                    gsf.lose();
                }
            }
        }
    }
}

/// Turns a sonar's bytes into fans. The module's head says in what order to call it.
pub(crate) struct Sonar {
    format: Format,
    stream: Stream,
    packets: Recent,
    harvest: Harvest,
}

impl Sonar {
    /// A reader for the format that these bytes are in.
    ///
    /// Twenty bytes are enough where a record begins. Bytes that begin inside one must hold a whole other one, or
    /// three of GSF. Text is never taken for a sonar's.
    pub(crate) fn recognise(head: &[u8]) -> Option<Self> {
        let format = (0..head.len()).find_map(|at| {
            let (rest, around) = (&head[at..], Around { in_step: false, ended: true });
            let begins = |start| matches!(start, Start::Whole(_)) || at == 0 && start == Start::Begun;
            if begins(kmall::start(rest, around)) {
                Some(Format::Kmall(Parts::default()))
            } else if begins(all::start(rest, around)) {
                Some(Format::All(All::default()))
            } else {
                gsf::begins(rest).then(|| Format::Gsf(Gsf::default()))
            }
        })?;
        Some(Self {
            format,
            stream: Stream::default(),
            packets: Recent::default(),
            harvest: Harvest::default(),
        })
    }

    /// The format's name, for people.
    pub(crate) fn name(&self) -> &'static str {
        match self.format {
            Format::Kmall(_) => "Kongsberg .kmall",
            Format::All(_) => "Kongsberg .all",
            Format::Gsf(_) => "GSF",
        }
    }

    /// Whether the format has room for a tide.
    pub(crate) fn may_have_tide(&self) -> bool {
        matches!(self.format, Format::Gsf(_))
    }

    /// Takes the next bytes of a file or TCP stream.
    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.push(bytes, false);
    }

    fn push(&mut self, bytes: &[u8], ended: bool) {
        let Self { format, stream, harvest, .. } = self;
        stream.push(bytes, ended, format.framing(), |record| format.take(record, None, harvest));
    }

    /// Takes a whole UDP packet, and gives the bytes to save for it: none if it is damaged or has come before.
    pub(crate) fn packet(&mut self, packet: &[u8], sender: SocketAddr) -> Vec<u8> {
        let Self { format, packets, harvest, .. } = self;
        if let Format::Gsf(_) = format {
            // No sonar sends it so, but a file may be relayed in pieces.
            self.bytes(packet);
            return packet.to_vec();
        }
        let is_bare = matches!(format, Format::All(_)) && all::is_packet(packet);
        let length = all::length_of(packet).filter(|_| is_bare);
        let records = [length.as_slice().as_flattened(), packet].concat();
        let mut saved = Vec::new();
        Stream::default().push(&records, true, format.framing(), |record| match record {
            Ok(record) if format.is_needed(record) && packets.repeats((sender, record)) => {
                harvest.skip(DOUBLED)
            }
            Ok(record) => {
                saved.extend_from_slice(record);
                format.take(Ok(record), Some(sender), harvest);
            }
            Err(_) => harvest.skip(DAMAGED),
        });
        saved
    }

    /// Nothing has come for a while: pings that wait for their next fix are placed by the earlier ones.
    pub(crate) fn pause(&mut self) {
        if let Format::All(all) = &mut self.format {
            all.fixes.settle(false, &mut self.harvest);
        }
    }

    /// The input has ended or broken: what is unfinished is placed, or skipped and counted.
    pub(crate) fn end(&mut self) {
        self.push(&[], true);
        match &mut self.format {
            Format::Kmall(parts) => parts.give_up(&mut self.harvest),
            Format::All(all) => all.fixes.settle(true, &mut self.harvest),
            Format::Gsf(gsf) => gsf.lose(),
        }
    }

    /// Takes the fans that are finished.
    pub(crate) fn fans(&mut self) -> Vec<Fan> {
        std::mem::take(&mut self.harvest.fans)
    }

    /// How many of what were skipped since the start. A reason reads on from its count: "3 damaged records".
    pub(crate) fn skipped(&self) -> &BTreeMap<&'static str, u64> {
        &self.harvest.skipped
    }

    /// What the latest ping lacked, with its time; none if it gave soundings.
    pub(crate) fn lack(&self) -> Option<(Lack, i64)> {
        self.harvest.lack
    }

    /// The horizontal datum that GSF names in its `GEOID`: as a CRS if it is one that we know, or else as it is spelt.
    pub(crate) fn datum(&self) -> Option<Result<&'static str, &str>> {
        let name = self.parameter("GEOID")?;
        Some(match name.to_uppercase().replace([' ', '-', '_'], "").as_str() {
            "WGS84" | "WGS1984" | "WGE" | "WORLDGEODETICSYSTEM1984" => Ok(WGS_84),
            "NAD83" | "NAR" | "NORTHAMERICAN1983" => Ok("EPSG:4269"),
            _ => Err(name),
        })
    }

    /// For a reader that takes all positions to be on WGS 84.
    pub(crate) fn warning(&self) -> Option<&'static str> {
        self.datum().filter(|&datum| datum != Ok(WGS_84)).map(|_| {
            "warning: the GSF names another horizontal datum, but its positions are taken to be on WGS 84"
        })
    }

    /// A processing parameter of GSF, unless it is one of the spellings of "unknown".
    pub(crate) fn parameter(&self, key: &str) -> Option<&str> {
        let Format::Gsf(gsf) = &self.format else { return None };
        gsf.parameter(key).filter(|value| !value.is_empty() && !value.to_uppercase().starts_with("UNKN"))
    }
}
