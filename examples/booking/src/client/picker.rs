//! Lets a client pick a doctor, a day and one of its free times.

use jiff::ToSpan;
use jiff::civil::Date;
use maud::{Markup, html};
use reslot::{Error, Length, Search, Slot, Window};

use crate::clinic::{AFTERNOON, Clinic, Doctor, MORNING, long_date};
use crate::web::Address;

/// It belongs inside a form, which a click on a time submits with `start`.
pub struct Picker<'a> {
    pub clinic: &'a Clinic,
    pub address: &'a Address,
    pub doctor: Doctor,
    /// By default, the first day that has a free time.
    pub day: Option<Date>,
    pub length: Length,
    /// What to look for, in a given window.
    pub search: &'a dyn Fn(Window) -> Search,
}

impl Picker<'_> {
    pub fn render(&self) -> Result<Markup, Error> {
        let Picker { clinic, address, .. } = self;
        let next_free = |from: Date| -> Result<Option<Date>, Error> {
            let window = Window::new(clinic.whole_day(from)?.from, Slot::MAX);
            let first = clinic.database.free((self.search)(window).limit(1))?.pop();
            Ok(first.map(|opening| clinic.day_of(opening.seat.start)))
        };
        let day = match self.day {
            Some(day) => day,
            None => next_free(clinic.today())?.unwrap_or(clinic.today()),
        };
        let (free, week) = (self.free(day)?, clinic.week(day));
        let (earlier, later) = (day.saturating_sub(7.days()), day.saturating_add(7.days()));
        // The fragment keeps a small screen, and the keyboard, at this part of the page.
        let link = |day: Date| format!("{}#times", address.with("day", day));
        Ok(html! {
            section.card {
                h2 { "Who would you like to see?" }
                .choices.doctors {
                    @for doctor in Doctor::choices() {
                        a href=(address.with("doctor", doctor.name())) aria-current=(doctor == self.doctor) {
                            (doctor.name())
                        }
                    }
                }
            }
            section.card #times data-live {
                .heading {
                    h2 { (long_date(day)) }
                    @if earlier >= clinic.today() {
                        a.button #earlier href=(link(earlier)) aria-label="Previous week" { "‹" }
                    }
                    a.button #later href=(link(later)) aria-label="Next week" { "›" }
                }
                .choices.days {
                    @for other in week {
                        a id={ "day-" (other) } href=(link(other)) aria-current=(other == day) {
                            small { (other.strftime("%a")) } " "
                            b { (other.day()) } " "
                            @match self.free(other)?.len() {
                                0 => small { "None" },
                                count => small { (count) " free" },
                            }
                        }
                    }
                }
                @if free.is_empty() {
                    p.empty {
                        "Nothing is free on this day. "
                        @if let Some(next) = next_free(day)?.or(next_free(clinic.today())?) {
                            a #next-free href=(link(next)) { "Try " (long_date(next)) "." }
                        }
                    }
                } @else {
                    (self.times("Morning", clinic.calendar.during(day, MORNING)?, &free))
                    (self.times("Afternoon", clinic.calendar.during(day, AFTERNOON)?, &free))
                    @if let Some(zone) = clinic.calendar.zone().iana_name() {
                        p.hint { "Times are in the clinic's zone, " (zone) "." }
                    }
                }
            }
        })
    }

    fn free(&self, day: Date) -> Result<Vec<Slot>, Error> {
        let openings = self.clinic.database.free((self.search)(self.clinic.whole_day(day)?))?;
        Ok(openings.into_iter().map(|opening| opening.seat.start).collect())
    }

    /// A time that is taken keeps its button, so that no other slides under a finger as it goes.
    fn times(&self, name: &str, hours: Window, free: &[Slot]) -> Markup {
        let starts = (hours.from.0..=(hours.to - self.length).0).map(Slot);
        html! {
            fieldset.times {
                legend { (name) }
                @for start in starts {
                    button id={ "start-" (start) } disabled[!free.contains(&start)]
                        name="start" value=(self.clinic.calendar.time(start).datetime())
                    { (self.clinic.time(start)) }
                }
            }
        }
    }
}
