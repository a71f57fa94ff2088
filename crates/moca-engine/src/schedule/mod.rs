//! What fires next: which transitions are enabled, the race, the calendar, and conflicts at one instant.

mod calendar;
mod conflict;
mod due;
mod enabling;
mod race;

pub(crate) use calendar::Calendar;
pub(crate) use conflict::Conflict;
pub(crate) use due::Due;
pub(crate) use enabling::Enabling;
pub(crate) use race::{Race, end_of_race};
