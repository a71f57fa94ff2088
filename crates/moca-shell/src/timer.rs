//! Timers, and the `%` fields of the texts that show them.

use std::time::{Duration, Instant};

/// Real, user and kernel time.
type Durations = [Duration; 3];

/// A stopwatch: it adds up the time between each start and the next stop.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Timer {
    counted: Durations,
    started: Option<(Instant, Option<[Duration; 2]>)>,
}

impl Timer {
    pub fn started() -> Timer {
        let mut timer = Timer::default();
        timer.start();
        timer
    }

    pub fn start(&mut self) {
        self.started.get_or_insert_with(|| (Instant::now(), processor_time()));
    }

    pub fn stop(&mut self) {
        *self = Timer { counted: self.read(), started: None };
    }

    fn read(&self) -> Durations {
        let Some((start, before)) = self.started else { return self.counted };
        let real = start.elapsed();
        let [user, kernel] = match before.zip(processor_time()) {
            Some((before, now)) => [0, 1].map(|kind| now[kind].saturating_sub(before[kind])),
            None => [real, Duration::ZERO],
        };
        [self.counted[0] + real, self.counted[1] + user, self.counted[2] + kernel]
    }

    /// `pattern` with its fields `%R`, `%U`, `%K`, `%T` and `%D` filled in.
    pub fn show(&self, pattern: &str) -> String {
        let durations = self.read();
        fill(pattern, |field| match "RUK".find(field) {
            Some(kind) => Some(format!("{:.3}", durations[kind].as_secs_f64())),
            None => clock(field),
        })
    }
}

/// The user and kernel time of all the threads of the process.
#[cfg(unix)]
fn processor_time() -> Option<[Duration; 2]> {
    use nix::sys::resource::{UsageWho, getrusage};
    use nix::sys::time::TimeValLike;
    let usage = getrusage(UsageWho::RUSAGE_SELF).ok()?;
    let times = [usage.user_time(), usage.system_time()];
    Some(times.map(|time| Duration::from_micros(time.num_microseconds().unsigned_abs())))
}

#[cfg(windows)]
fn processor_time() -> Option<[Duration; 2]> {
    let (_, _, kernel, user) = winsafe::HPROCESS::GetCurrentProcess().GetProcessTimes().ok()?;
    // Windows counts in tenths of a microsecond.
    Some([user, kernel].map(|time| Duration::from_micros(u64::from(time) / 10)))
}

#[cfg(not(any(unix, windows)))]
fn processor_time() -> Option<[Duration; 2]> {
    None
}

/// The local date for the field `D`, and the local time for `T`.
pub(crate) fn clock(field: char) -> Option<String> {
    let layout = match field {
        'D' => "%Y-%m-%d",
        'T' => "%H:%M:%S",
        _ => return None,
    };
    Some(chrono::Local::now().format(layout).to_string())
}

/// `pattern` with each `%` and letter replaced by its `value`. `%%` is a percent sign, and so is any other `%`.
pub(crate) fn fill(pattern: &str, value: impl Fn(char) -> Option<String>) -> String {
    let mut text = String::new();
    let mut rest = pattern;
    while let Some((before, after)) = rest.split_once('%') {
        let field = after.chars().next();
        let value = field.and_then(|it| if it == '%' { Some("%".into()) } else { value(it) });
        text += before;
        text += value.as_deref().unwrap_or("%");
        rest = if value.is_some() { &after[1..] } else { after };
    }
    text + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percent_sign_that_starts_no_field_stays() {
        assert_eq!(Timer::default().show("%R %U%% %K% %é %"), "0.000 0.000% 0.000% %é %");
    }

    #[test]
    fn a_timer_goes_on_from_where_it_stopped() {
        let mut timer = Timer { counted: [Duration::from_secs(60); 3], started: None };
        timer.start();
        timer.stop();
        assert!(timer.read()[0] >= Duration::from_secs(60));
        assert_eq!(timer.read(), timer.read());
    }
}
