//! A vessel's log as layers, one for each survey in it.

use std::fs::File;
use std::io::{self, Seek};
use std::time::Instant;

use super::reduction::{Reducer, Reduction, counted};
use crate::Result;
use crate::format::campaigns::Rules;
use crate::format::context::Context;
use crate::format::files::unreadable;
use crate::format::layer::{Layer, Unfit};
use crate::format::lines::Blocks;
use crate::format::log::{Heard, Kind, Log, Reference, Settings, Tally};
use crate::survey::{Below, Date};

/// By the first of these that was counted, a log has no soundings.
const CAUSES: [(&str, &str); 3] = [
    ("depths without a position", "its depths have no position; log a receiver that has a fix, too"),
    (
        "depths that count from no known level",
        "nothing says what its depths count from; check the sounder's offset",
    ),
    ("without a bottom", "it has no valid depth, as the sounder found no bottom"),
];

struct Trip<'a> {
    reducer: Reducer<'a>,
    tally: Tally,
    /// The soundings that count from the water line, the transducer and the keel.
    counts: [u64; 3],
}

pub(in crate::format) fn read_log(
    kind: Kind,
    file: &File,
    context: &Context,
    reduction: &Reduction,
) -> Result<Vec<Layer>> {
    // A given date may only be there to join the logs of several days, so a log's own goes first for the tide.
    let mut trip = Trip::read(kind, file, None, context, reduction)?;
    if trip.reducer.lacks_date() && reduction.date.is_some() {
        trip = Trip::read(kind, file, reduction.date, context, reduction)?;
    }
    let Trip { mut reducer, tally, counts } = trip;
    let skipped = counted(&tally.skipped);
    if reducer.is_empty() {
        let cause =
            CAUSES.iter().find(|(counted, _)| tally.skipped.get(counted).is_some_and(|&count| count > 0));
        let cause = cause.map_or("it has no depth at all; log the sounder too", |(_, cause)| cause);
        let counts = skipped.map(|it| format!(" (skipped: {it})")).unwrap_or_default();
        let why = format!("is a log of {} without soundings{counts}: {cause}", reducer.layer.format);
        return reducer.unfit(Unfit::Empty, &why, context);
    } else if reduction.tide.is_none() && !reduction.as_recorded {
        let tide = format!("is a log of {}, with the tide still in its depths", reducer.layer.format);
        return reducer.unreduced(&tide, context);
    }

    let layer = &mut reducer.layer;
    layer.notes.extend(skipped.map(|it| format!("skipped: {it}")));
    // Without a draught, the only thing to say of it is said below.
    let is_said_below = |note: &&&str| reduction.draught.is_none() && note.contains("read too shallow");
    layer.notes.extend(tally.notes.iter().filter(|note| !is_said_below(note)).map(|&note| note.to_owned()));
    if reduction.tide.is_none() {
        layer.notes.push("the tide is still in its depths, so other commands need --water-level".into());
    }
    let total: u64 = counts.iter().sum();
    for (below, count) in
        [Below::Transducer, Below::Keel].into_iter().zip(&counts[1..]).filter(|it| *it.1 > 0)
    {
        layer.stated.below = layer.stated.below.max(Some(below));
        let share = if *count == total { "its".into() } else { format!("{count} of its {total}") };
        let weight = if reduction.tide.is_some() || *count < total { "warning: " } else { "" };
        layer.notes.push(format!(
            "{weight}{share} depths are below the {below}, and so too shallow; give the {below}'s depth as --draught"
        ));
    }
    reducer.finish(Rules::LOGS, context)
}

impl<'a> Trip<'a> {
    fn read(
        kind: Kind,
        mut file: &File,
        date: Option<Date>,
        context: &Context,
        reduction: &Reduction<'a>,
    ) -> Result<Self> {
        let failed = |cause: io::Error| unreadable(context.path, &cause);
        let is_end = |byte: &u8| b"\r\n".contains(byte);
        file.rewind().map_err(failed)?;
        let settings = Settings { draught: reduction.draught, date, is_survey: true, ..Settings::default() };
        let (mut log, mut blocks, now) = (Log::new(&settings), Blocks::new(file), Instant::now());
        let reducer = Reducer::new(kind.name(), context, reduction);
        let mut trip = Self { reducer, tally: Tally::default(), counts: [0; 3] };
        // A stretch without a line's end is what a power cut leaves, and is cut anywhere.
        let cut =
            |block: &[u8]| Some(memchr::memrchr2(b'\n', b'\r', block).map_or(block.len(), |end| end + 1));
        while let Some(block) = blocks.next_cut(cut).map_err(failed)? {
            for line in block.split(is_end).map(<[u8]>::trim_ascii) {
                if !log.line(line, now, &mut trip.tally) && line.first().is_some_and(|&first| first != b'#') {
                    trip.tally.skip("unreadable");
                }
                trip.gather(&mut log)?;
            }
        }
        log.pause(&mut trip.tally);
        trip.gather(&mut log)?;
        trip.reducer.layer.format = log.kind().unwrap_or(kind).name();
        Ok(trip)
    }

    fn gather(&mut self, log: &mut Log) -> Result<()> {
        for heard in log.take(&mut self.tally) {
            if let Heard::Sounding(sounding) = heard {
                self.counts[match sounding.from {
                    Reference::WaterLine => 0,
                    Reference::Transducer => 1,
                    Reference::Keel => 2,
                }] += 1;
                self.reducer.add(sounding.time, [(sounding.place, sounding.depth)].into_iter())?;
            }
        }
        Ok(())
    }
}
