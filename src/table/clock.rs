//! Times as a clock shows them: `mm:ss.000` or `hh:mm:ss`, with or without a date before them.

use super::Table;
use crate::error::Result;

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;

struct Clock<'a> {
    date: &'a str,
    /// Kept apart, so that the fraction keeps its digits.
    minutes: f64,
    seconds: f64,
    /// The time after which it shows the same again.
    period: f64,
}

/// `12:30` is none, since it could be in hours or in minutes.
fn parse(cell: &str) -> Option<Clock<'_>> {
    let (rest, seconds) = cell.trim_end_matches('Z').rsplit_once(':')?;
    let (date, rest) = rest.rsplit_once([' ', 'T']).unwrap_or(("", rest));
    let whole = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+')).map(f64::from);
    let (minutes, period) = match rest.split_once(':') {
        Some((hours, minutes)) => (60.0 * whole(hours)? + whole(minutes).filter(|&minutes| minutes < 60.0)?, DAY),
        None if seconds.contains(['.', ',']) => (whole(rest)?, HOUR),
        None => return None,
    };
    let is_plain = seconds.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    let seconds = seconds.replace(',', ".").parse().ok().filter(|&seconds| is_plain && seconds < 60.0)?;
    (!date.starts_with(char::is_alphabetic)).then_some(Clock { date, minutes, seconds, period })
}

pub(super) fn is_clock(cell: &str) -> bool {
    parse(cell).is_some()
}

impl Table {
    /// The seconds that a column of a clock's times shows in its first `count` rows. With dates, they count from the first.
    pub(super) fn clock_times(&self, column: usize, count: usize) -> Result<Vec<f64>> {
        let (mut times, mut date) = (Vec::<f64>::with_capacity(count), String::new());
        let (mut minutes_added, mut first_seconds) = (0.0, 0.0);
        self.rows.visit(count, |row| {
            let clock = parse(row.cell(column)).ok_or_else(|| self.not_a_number(row, column))?;
            if times.is_empty() && !clock.date.is_empty() {
                (minutes_added, first_seconds) = (-clock.minutes, clock.seconds);
            }
            let time = |added: f64| 60.0 * (clock.minutes + added) + (clock.seconds - first_seconds);
            let has_turned = times.last().is_some_and(|&last| last - time(minutes_added) > 0.9 * clock.period);
            if !times.is_empty() && !date.is_empty() && has_turned == (clock.date == date) {
                let error = self.rows.error(row, format!("the date and the time jump on line {}", row.line));
                return Err(error.note("give the time as a number, in seconds from the start"));
            }
            if has_turned {
                minutes_added += clock.period / 60.0;
            }
            times.push(time(minutes_added));
            clock.date.clone_into(&mut date);
            Ok(())
        })?;
        Ok(times)
    }
}
