//! From bytes to pings at chart datum.

use std::net::SocketAddr;
use std::time::Instant;

use super::fans::Fans;
use super::item::Item;
use super::sniffer::Sniffer;
use super::spacing::Spacing;
use super::sweeps::Sweeps;
use super::xyz;
use crate::format::log::{Heard, LONGEST_LINE, Lack, Log, Run, Settings, Sounding, Tally, Tide};
use crate::format::sonar::{Fan, Sonar};
use crate::survey::{Frame, Projection};
use crate::vessel::alarm::Missing;
use crate::vessel::{Options, Ping, now};
use crate::{Date, Error, Result, format};

/// Anything longer is no row.
const LONGEST_ROW: usize = 1024;
/// So many rows without a bottom are blindness; of a swath, so many pings.
const EMPTY_ROWS: usize = 25;
/// So many good soundings end a blindness; one that comes back sooner is not said again.
pub(in crate::vessel) const SEEING_AFTER: u32 = 25;

pub(in crate::vessel) struct Decoder {
    frame: Frame,
    projection: Option<Projection>,
    tide: Tide,
    has_water_level: bool,
    draught: f64,
    /// The time of rows that have none; `None` for the moment at which they arrive.
    row_time: Option<i64>,
    date_given: bool,
    log: Log,
    /// What is added to a log's own clock, if it gives no time of day.
    log_start: Option<i64>,
    live: bool,
    had_row: bool,
    line: Vec<u8>,
    empty_rows: usize,
    sweeps: Sweeps,
    sniffer: Sniffer,
    fans: Fans,
    spacing: Spacing,
    run: Run,
    /// What has been said to be missing, and the good soundings since it last was.
    blind: Vec<(Missing, u32)>,
    last: Option<Ping>,
    pub(in crate::vessel) tally: Tally,
    pub(in crate::vessel) items: Vec<Item>,
}

impl Decoder {
    pub(in crate::vessel) fn new(
        frame: &Frame,
        projection: Option<Projection>,
        tide: Tide,
        options: &Options,
        (surveyed, live): (Date, bool),
    ) -> Self {
        let Options { draught, date, antenna, latency, .. } = *options;
        Self {
            frame: frame.clone(),
            projection,
            tide,
            has_water_level: options.water_level.is_some(),
            draught: options.draught.unwrap_or(0.0),
            row_time: options.date.map(|date| date.seconds() * 1000).or((!live).then(now)),
            date_given: options.date.is_some(),
            log: Log::new(&Settings {
                draught,
                date,
                antenna,
                latency,
                surveyed: Some(surveyed),
                is_survey: false,
            }),
            log_start: None,
            live,
            had_row: false,
            line: Vec::new(),
            empty_rows: 0,
            sweeps: Sweeps::default(),
            sniffer: Sniffer::default(),
            fans: Fans::default(),
            spacing: Spacing::default(),
            run: Run::default(),
            blind: Vec::new(),
            last: None,
            tally: Tally::default(),
            items: Vec::new(),
        }
    }

    /// Whether it is known to be text.
    fn is_text(&self) -> bool {
        self.sniffer.sonar.is_none() && self.tally.soundings > 0
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8], arrival: Instant) -> Result<()> {
        if !self.is_text() && self.sniffer.bytes(bytes) {
            self.gather_fans()
        } else {
            self.text(bytes, arrival)
        }
    }

    /// Gives the bytes that a file would have for this datagram. One of text ends a line, whether or not it says so.
    pub(crate) fn packet(
        &mut self,
        mut packet: Vec<u8>,
        sender: SocketAddr,
        arrival: Instant,
    ) -> Result<Vec<u8>> {
        if !self.is_text()
            && let Some(records) = self.sniffer.packet(&packet, sender)
        {
            return self.gather_fans().map(|()| records);
        }
        packet.push(b'\n');
        self.text(&packet, arrival).map(|()| packet)
    }

    fn text(&mut self, mut bytes: &[u8], arrival: Instant) -> Result<()> {
        let (mut line, row_time) = (std::mem::take(&mut self.line), self.row_time.unwrap_or_else(now));
        while let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) {
            if line.is_empty() {
                self.read(&bytes[..end], arrival, row_time)?;
            } else {
                line.extend_from_slice(&bytes[..end]);
                self.read(&line, arrival, row_time)?;
                line.clear();
            }
            bytes = &bytes[end + 1..];
        }
        line.extend_from_slice(bytes);
        line.truncate(LONGEST_LINE + 1);
        self.line = line;
        Ok(())
    }

    fn read(&mut self, line: &[u8], arrival: Instant, row_time: i64) -> Result<()> {
        let line = line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(line).trim_ascii();
        let may_be_row = self.log.kind().is_none() && line.len() <= LONGEST_ROW && !line.contains(&b'$');
        let row = may_be_row.then(|| xyz::parse(line)).flatten();
        let may_be_header = !self.tally.understood && !self.sniffer.is_binary() && line.len() <= LONGEST_ROW;
        match row {
            _ if line.is_empty() => {}
            None if self.log.line(line, arrival, &mut self.tally) => return self.gather(),
            _ if may_be_header && format::foreign_header(line) => {
                return Err(Error::input(format!(
                    "the input is headed \"{:.80}\"; give lines of x y depth, in that order, in the baseline's CRS, \
                     with depths in metres, positive down",
                    String::from_utf8_lossy(line)
                )));
            }
            Some(_) if self.log.moves_soundings() => self.refuse_row()?,
            Some(row) => self.row(&row, row_time),
            None if line[0] == b'#' => self.tally.skip("comments"),
            None => self.tally.skip("unreadable"),
        }
        Ok(())
    }

    /// Refuses latitudes and longitudes, which `source` gives, if they cannot be brought to the baseline.
    fn check_projection(&self, source: &str) -> Result<()> {
        match &self.projection {
            Some(projection) if projection.doubt.unknown => Err(Error::input(format!(
                "{source} gives positions on WGS 84, but no datum shift to {} is known; give the baseline's surveys \
                 --crs as a PROJ string with +towgs84=X,Y,Z, or give lines of x y depth",
                self.frame.label()
            ))),
            Some(_) => Ok(()),
            None => Err(Error::input(format!(
                "{source} gives latitude and longitude, but the baseline has no CRS; run analyse again with --crs, \
                 give --crs here if it is one survey, or give lines of x y depth",
            ))),
        }
    }

    /// One row may be the tail of the sentence at which a stream was joined.
    fn refuse_row(&mut self) -> Result<()> {
        self.tally.skip("unreadable");
        match std::mem::replace(&mut self.had_row, true) {
            false => Ok(()),
            true => Err(Error::input(
                "--antenna and --latency are for NMEA, but the input has lines of x y depth, which say where each \
                 sounding lies; leave them out, and set them in the program that writes the lines",
            )),
        }
    }

    fn row(&mut self, row: &xyz::Row, row_time: i64) {
        if !std::mem::replace(&mut self.tally.understood, true) {
            if row.time.is_none() && !self.date_given {
                self.tally.note(Some("the stream gives no date, so today's is taken; --date sets another"));
            }
            let by_the_clock = row.time.is_none() && self.row_time.is_none();
            if !row.timed && !by_the_clock && matches!(self.tide, Tide::Series(..)) {
                self.tally.note(Some(
                    "warning: the rows have no time of day, so all get the water level of one moment; add a column \
                     such as 2020-02-18T10:20:05",
                ));
            }
        }
        let time = match row.time.filter(|_| row.timed || !self.date_given) {
            Some(time) if self.date_given => {
                row_time - row_time.rem_euclid(crate::vessel::DAY) + time.rem_euclid(crate::vessel::DAY)
            }
            time => time.unwrap_or(row_time),
        };
        let position = self.frame.to_metres(row.position);
        let Some(depth) = row.depth else {
            self.empty_rows = self.empty_rows.saturating_add(1);
            if self.empty_rows >= EMPTY_ROWS * self.sweeps.beams().max(1) {
                self.blind(Missing::Bottom, Some(time), Some(position));
            }
            return self.tally.skip("without a bottom");
        };
        self.empty_rows = 0;
        if let Some((ping, level)) = self.reduce(time, position, depth + self.draught) {
            self.sweeps.take(ping, level, &mut self.items);
            self.note_spacing(ping);
        }
    }

    fn gather_fans(&mut self) -> Result<()> {
        let Some(sonar) = &mut self.sniffer.sonar else { return Ok(()) };
        let (fans, name) = (sonar.fans(), sonar.name());
        if !std::mem::replace(&mut self.tally.of_sonar, true) {
            // What was taken for text before the first whole record.
            (self.tally.skipped, self.tally.understood) = (Default::default(), true);
        }
        self.tally.skipped.extend(sonar.skipped());
        self.tally.note(sonar.warning());
        self.check_projection(name)?;
        if self.log.moves_soundings() {
            return Err(Error::input(format!(
                "--antenna and --latency are for NMEA, but the input is {name}, which has them applied; leave them out"
            )));
        }
        self.tally.note(
            (self.draught != 0.0).then_some("the sonar has its own draught, so --draught is not added"),
        );
        fans.iter().filter(|fan| !fan.beams.is_empty()).for_each(|fan| self.fan(fan));
        if let Some((missing, time)) = self.sniffer.sonar.as_ref().and_then(|sonar| self.fans.lack(sonar)) {
            let time = self.fans.time(time, self.row_time.filter(|_| self.date_given));
            self.blind(missing, Some(time), self.last.map(|ping| ping.position));
        }
        Ok(())
    }

    fn fan(&mut self, fan: &Fan) {
        let time = self.fans.time(fan.time, self.row_time.filter(|_| self.date_given));
        self.tally.note(fan.tide.map(|_| match self.has_water_level {
            true => "warning: the tide that the pings give is replaced by --water-level",
            false => "the pings give their own tide, which is taken off",
        }));
        let own = fan.tide.filter(|_| !self.has_water_level);
        let Some(level) = own.or_else(|| self.level(time, self.project(fan.place))) else { return };
        match self.projection.as_ref().and_then(|to| self.fans.items(fan, (time, level), to)) {
            Some(items) => {
                items
                    .last()
                    .and_then(Item::station)
                    .into_iter()
                    .for_each(|ping| self.count(ping, fan.beams.len()));
                self.items.extend(items);
            }
            None => {
                self.tally.skip("depths far outside the baseline's CRS");
                self.blind(Missing::Baseline, Some(time), None);
            }
        }
    }

    fn gather(&mut self) -> Result<()> {
        if let Some(kind) = self.log.kind() {
            self.check_projection(kind.name())?;
        }
        for heard in self.log.take(&mut self.tally) {
            match heard {
                Heard::Sounding(sounding) => self.logged(&sounding),
                Heard::Blind(lack, time, place) => {
                    let missing = match lack {
                        Lack::Bottom => Missing::Bottom,
                        Lack::Fix => Missing::Fix,
                        Lack::Reference => Missing::Reference,
                    };
                    self.blind(missing, time, place.and_then(|place| self.project(place)));
                }
            }
        }
        Ok(())
    }

    fn project(&self, [longitude, latitude]: [f64; 2]) -> Option<[f64; 2]> {
        self.projection.as_ref()?.forward(longitude, latitude)
    }

    fn logged(&mut self, sounding: &Sounding) {
        let by_the_clock = self.live && !self.date_given;
        let time = sounding.time.unwrap_or_else(|| {
            self.tally.note(Some(match by_the_clock {
                true => "the stream gives no time, so this computer's is taken",
                false => "warning: the recording gives no time of day, so its times are made up and no file of water levels applies; give --water-level in metres",
            }));
            let start = self.row_time.unwrap_or_else(now) - sounding.elapsed;
            if by_the_clock { now() } else { *self.log_start.get_or_insert(start) + sounding.elapsed }
        });
        let Some(position) = self.project(sounding.place) else {
            self.tally.skip("depths far outside the baseline's CRS");
            return self.blind(Missing::Baseline, Some(time), None);
        };
        if sounding.time.is_none() && !by_the_clock && matches!(self.tide, Tide::Series(..)) {
            self.tally.skip("depths without a water level");
            return self.blind(Missing::WaterLevel, Some(time), Some(position));
        }
        if let Some((ping, _)) = self.reduce(time, position, sounding.depth) {
            self.items.push(Item::Ping(ping));
            self.note_spacing(ping);
        }
        let since = self.run.follow(position, sounding.depth);
        self.items.extend(since.map(|since| Item::Repeated(since, time, position)));
    }

    fn level(&mut self, time: i64, position: Option<[f64; 2]>) -> Option<f64> {
        let Some(level) = self.tide.at(time) else {
            self.tally.skip("depths without a water level");
            self.blind(Missing::WaterLevel, Some(time), position);
            return None;
        };
        self.tally.note(level.is_predicted.then_some(
            "warning: the water level is a prediction, not a measurement; wind and air pressure can put it decimetres out",
        ));
        Some(level.metres)
    }

    /// From a `depth` below the surface. Gives the water level too.
    fn reduce(&mut self, time: i64, position: [f64; 2], depth: f64) -> Option<(Ping, f64)> {
        let level = self.level(time, Some(position))?;
        let ping = Ping { time, position, depth: depth - level };
        self.count(ping, 1);
        Some((ping, level))
    }

    /// A line or a ping, with so many soundings.
    fn count(&mut self, ping: Ping, soundings: usize) {
        self.tally.used += 1;
        self.tally.soundings += soundings as u64;
        self.last = Some(ping);
        self.blind.retain_mut(|(_, good)| {
            *good += 1;
            *good < SEEING_AFTER
        });
    }

    fn note_spacing(&mut self, ping: Ping) {
        if self.spacing.is_too_wide(ping.position) {
            self.blind(Missing::Neighbours, Some(ping.time), Some(ping.position));
        }
    }

    fn blind(&mut self, missing: Missing, time: Option<i64>, position: Option<[f64; 2]>) {
        match self.blind.iter_mut().find(|(said, _)| *said == missing) {
            Some((_, good)) => *good = 0,
            None => {
                self.blind.push((missing, 0));
                self.sweeps.interrupt(&mut self.items);
                self.items.push(Item::Blind(missing, time.or(self.row_time).unwrap_or_else(now), position));
            }
        }
    }

    /// No sounding has come for a while. That is said unless its cause has been.
    pub(crate) fn silence(&mut self) -> Result<()> {
        self.flush()?;
        if !self.blind.iter().any(|&(_, good)| good == 0) {
            self.blind(Missing::Input, self.last.map(|ping| ping.time), self.last.map(|ping| ping.position));
        }
        Ok(())
    }

    /// Gives up waiting for the next fix.
    pub(crate) fn flush(&mut self) -> Result<()> {
        self.sweeps.flush(&mut self.items);
        self.sniffer.sonar.iter_mut().for_each(Sonar::pause);
        self.gather_fans()?;
        self.log.pause(&mut self.tally);
        self.gather()
    }

    /// Holds back no rows that may be a single beam's.
    pub(crate) fn hurry(&mut self) {
        self.sweeps.hurry(&mut self.items);
    }

    /// The stream has ended in good order, perhaps without ending its last line.
    pub(crate) fn end(&mut self) -> Result<()> {
        if !self.is_text() {
            self.sniffer.end();
        }
        if self.sniffer.sonar.is_some() { self.gather_fans() } else { self.text(b"\n", Instant::now()) }
    }

    /// A line that a broken connection cut short would give a wrong depth.
    pub(crate) fn break_off(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.line).is_empty() {
            self.tally.skip("unreadable");
        }
        self.end()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::survey::Crs;

    fn decode(chunks: &[&[u8]], antenna: Option<[f64; 2]>) -> Vec<Item> {
        let options = Options {
            date: Some("2020-01-01".parse().unwrap()),
            antenna,
            latency: antenna.map(|it| it[0]),
            ..Options::default()
        };
        let frame = Frame::of(&Crs::from_epsg(32631).unwrap());
        let (mut decoder, now) = (
            Decoder::new(
                &frame,
                frame.projection([5e5, 57e5]),
                Tide::Constant(0.0),
                &options,
                (Date::from_seconds(0), false),
            ),
            Instant::now(),
        );
        chunks.iter().for_each(|chunk| decoder.bytes(chunk, now).unwrap());
        decoder.flush().unwrap();
        decoder.items
    }

    fn line() -> impl Strategy<Value = Vec<u8>> {
        let shaped = "\\$(GP|SD)(GGA|RMC|GLL|ZDA|DPT|DBT|HDT)(,(-?[0-9]{0,7}(\\.[0-9]{0,3})?|1e300|[AVNSEW])){0,13}\r\n";
        let valid =
            "\\$GPGLL,520[01]\\.[0-9]{3},N,00300\\.0,E,(23595|00000)[0-9],A\n|\\$SDDPT,[0-9]{0,2},0\n";
        prop_oneof![
            prop::collection::vec(any::<u8>(), 0..60),
            shaped.prop_map(String::into_bytes),
            valid.prop_map(String::into_bytes),
        ]
    }

    proptest! {
        #![proptest_config(crate::format::seeded(200))]

        #[test]
        fn any_bytes_give_finite_pings_however_they_are_cut(lines in prop::collection::vec(line(), 0..40), size in 1usize..50, antenna in prop::option::of([-5.0..5.0, -5.0..5.0])) {
            let bytes = lines.concat();
            let whole = decode(&[&bytes], antenna);
            for item in &whole {
                if let Item::Ping(ping) = item {
                    prop_assert!((ping.depth + ping.position[0] + ping.position[1]).is_finite());
                }
            }
            prop_assert_eq!(whole, decode(&bytes.chunks(size).collect::<Vec<_>>(), antenna));
        }
    }
}
