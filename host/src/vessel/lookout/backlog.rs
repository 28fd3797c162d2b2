//! The soundings from before a restart, which must not keep the watch from the live ones.

use shoalwatch_core::monitor::Setup;

use super::Lookout;
use super::feeding::runs;
use crate::Result;
use crate::vessel::device::{Link, Session, Wire};
use crate::vessel::input::Item;
use crate::vessel::output::Pings;

/// Saved soundings that are checked between two looks at the live ones: some milliseconds' worth.
const SLICE: usize = 2000;

impl Lookout<'_, '_> {
    /// Goes on with a survey that was cut off. Its `latest` soundings give the core its state back; the `older` wait.
    pub(in crate::vessel) fn resume(
        &mut self,
        (older, latest): (Option<Pings>, Vec<Item>),
        setup: Setup,
    ) -> Result<()> {
        if let Some(older) = older {
            let link = Link::new(Wire::open(None)?, Box::new(|_| Ok(())));
            self.backlog = Some((older, Session::begin(link, setup)?));
        }
        self.resumed += Item::count(&latest) as u64;
        self.check(&latest, true)
    }

    /// Checks a slice of the backlog. After the last, the analysis gets its sums.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        let Some((mut older, mut session)) = self.backlog.take() else { return Ok(()) };
        let (mut pings, mut count) = (Vec::new(), 0);
        while count < SLICE
            && let Some(item) = older.next()
        {
            count += item.soundings().len();
            pings.push(item);
        }
        self.resumed += count as u64;
        runs(&pings).try_for_each(|run| self.send(run, Some(&mut session)))?;
        if pings.is_empty() {
            session.pause()?;
        }
        self.tell_of(&std::mem::take(&mut session.events), true);
        if pings.is_empty() {
            self.caught_up = session.status().map(|status| [status.checked, status.uncovered])?;
            return self.session.absorb(session, &mut self.chart);
        }
        self.backlog = Some((older, session));
        Ok(())
    }
}
