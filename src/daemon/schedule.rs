//! Decides when a cycle is due. It is told the time, and touches no disk or clock.

use std::time::{Duration, Instant};

use chrono::NaiveDate;

use crate::store::Basis;

/// How long a cycle waits for files that keep arriving.
const LONGEST_BURST: Duration = Duration::from_secs(30);
const LONGEST_RETRY: Duration = Duration::from_secs(900);

/// A wait that doubles with each failure in a row.
#[derive(Default)]
pub struct Backoff {
    last: Option<(Instant, Duration)>,
}

impl Backoff {
    /// Gives the wait before the next attempt.
    pub fn failed(&mut self, now: Instant, first: Duration, longest: Duration) -> Duration {
        let wait = self.last.map_or(first, |(_, wait)| (wait * 2).min(longest).max(first));
        self.last = Some((now, wait));
        wait
    }

    pub fn allows(&self, now: Instant) -> bool {
        self.last.is_none_or(|(failed, wait)| now - failed >= wait)
    }
}

pub struct Schedule {
    /// What the last cycle rested on, and whether it was good.
    last: Option<(Basis, bool)>,
    /// The date of the first observation that was too new for it. A bare year, for one, means 1 July.
    next_dated: Option<NaiveDate>,
    retry: Backoff,
    due_since: Option<Instant>,
}

impl Schedule {
    /// Starts from the store's last cycle, if that was good, so that a restart repeats nothing.
    pub fn new(done: Option<Basis>, next_dated: Option<NaiveDate>) -> Self {
        Self { last: done.map(|basis| (basis, true)), next_dated, retry: Backoff::default(), due_since: None }
    }

    /// Why a cycle should run now, if one should. `arriving` says that more files are on their way.
    pub fn due(&mut self, wanted: &Basis, today: NaiveDate, arriving: bool, now: Instant) -> Option<&'static str> {
        let Some(reason) = self.reason(wanted, today) else {
            self.due_since = None;
            return None;
        };
        let since = *self.due_since.get_or_insert(now);
        let in_burst = arriving && now - since < LONGEST_BURST;
        let failed_before = self.last.as_ref().is_some_and(|(basis, _)| basis == wanted);
        (!in_burst && (!failed_before || self.retry.allows(now))).then_some(reason)
    }

    fn reason(&self, wanted: &Basis, today: NaiveDate) -> Option<&'static str> {
        match &self.last {
            // A new installation has nothing to plan until its first file.
            None => (wanted.data_version > 0).then_some("start"),
            Some((last, _)) if last.settings_digest != wanted.settings_digest => Some("settings changed"),
            Some((last, _)) if last.data_version != wanted.data_version => Some("new data"),
            Some((last, _)) if (last.period, last.begun) < (wanted.period, wanted.begun) => Some("new period"),
            // The clock was wrong and has been put right, or the last cycle was planned for a date to come.
            Some((last, _)) if (last.period, last.begun) > (wanted.period, wanted.begun) => Some("earlier period"),
            Some((_, false)) => Some("retry"),
            Some((_, true)) => self.next_dated.is_some_and(|date| date <= today).then_some("new data"),
        }
    }

    pub fn retry_at_once(&mut self) {
        self.retry = Backoff::default();
    }

    /// Gives the wait before the same cycle is tried again.
    pub fn failed(&mut self, basis: Basis, now: Instant, first_wait: Duration) -> Duration {
        self.last = Some((basis, false));
        self.retry.failed(now, first_wait, LONGEST_RETRY)
    }

    pub fn due_since(&self) -> Option<Instant> {
        self.due_since
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);
    const TODAY: NaiveDate = NaiveDate::from_ymd_opt(2020, 7, 1).unwrap();

    fn basis(data_version: i64, settings: &str, year: i32) -> Basis {
        Basis {
            data_version,
            settings_digest: settings.into(),
            period: NaiveDate::from_ymd_opt(year, 1, 1).unwrap(),
            begun: true,
        }
    }

    #[test]
    fn a_cycle_is_due_only_when_what_it_rests_on_has_changed() {
        let due = |wanted| Schedule::new(Some(basis(1, "a", 2020)), None).due(&wanted, TODAY, false, Instant::now());
        assert_eq!(due(basis(1, "a", 2020)), None);
        assert_eq!(due(basis(2, "a", 2020)), Some("new data"));
        assert_eq!(due(basis(1, "b", 2020)), Some("settings changed"));
        assert_eq!(due(basis(1, "a", 2021)), Some("new period"));
        assert_eq!(due(Basis { begun: false, ..basis(1, "a", 2021) }), Some("new period"));
        assert_eq!(due(basis(1, "a", 2019)), Some("earlier period"));
    }

    #[test]
    fn an_observation_dated_ahead_gets_a_cycle_on_its_day() {
        let wanted = basis(1, "a", 2020);
        let due = |today| Schedule::new(Some(wanted.clone()), Some(TODAY)).due(&wanted, today, false, Instant::now());
        assert_eq!([TODAY.pred_opt().unwrap(), TODAY].map(due), [None, Some("new data")]);
    }

    #[test]
    fn a_new_installation_waits_for_data() {
        let mut schedule = Schedule::new(None, None);
        assert_eq!(schedule.due(&basis(0, "a", 2020), TODAY, false, Instant::now()), None);
        assert_eq!(schedule.due_since(), None);
        assert_eq!(schedule.due(&basis(1, "a", 2020), TODAY, false, Instant::now()), Some("start"));
    }

    #[test]
    fn a_burst_gets_one_cycle_and_an_endless_one_is_cut_short() {
        let (mut schedule, start) = (Schedule::new(Some(basis(1, "a", 2020)), None), Instant::now());
        let mut due =
            |version, arriving, at| schedule.due(&basis(version, "a", 2020), TODAY, arriving, start + SECOND * at);
        assert_eq!([due(2, true, 0), due(3, true, 29)], [None, None]);
        assert_eq!([due(3, false, 29), due(4, true, 30)], [Some("new data"); 2]);
    }

    #[test]
    fn a_failure_is_retried_ever_more_slowly_but_new_data_does_not_wait() {
        let (mut schedule, now, wanted) = (Schedule::new(None, None), Instant::now(), basis(1, "a", 2020));
        let waits = [(); 5].map(|()| schedule.failed(wanted.clone(), now, SECOND * 100).as_secs());
        assert_eq!(waits, [100, 200, 400, 800, 900]);
        assert_eq!(schedule.due(&wanted, TODAY, false, now + SECOND * 899), None);
        assert_eq!(schedule.due(&wanted, TODAY, false, now + SECOND * 900), Some("retry"));
        assert_eq!(schedule.due(&basis(2, "a", 2020), TODAY, false, now), Some("new data"));
        schedule.retry_at_once();
        assert_eq!(schedule.due(&wanted, TODAY, false, now), Some("retry"));
        assert_eq!(schedule.failed(wanted, now, SECOND), SECOND);
    }
}
