//! The forms with which the desk begins a change. Each leads to a preview.

use jiff::civil::{Date, Time, time};
use maud::{Markup, html};
use reslot::calendar::Calendar;
use reslot::{Error, Window};
use serde::Deserialize;

use super::page::{Desk, heading};
use super::week::Highlight;
use crate::clinic::{DOCTORS, Doctor, MORNING, Person, VISITS, Visit};
use crate::web::Reply;
use crate::web::layout::person_fields;

#[derive(Default, Deserialize)]
pub struct NewAppointment {
    #[serde(flatten)]
    pub person: Person,
    pub visit: Visit,
    #[serde(default)]
    pub wait: bool,
}

/// When a client is free, and whom they want to see. The wider it is, the easier they are to move.
#[derive(Deserialize)]
pub struct Wish {
    pub doctor: Doctor,
    pub day: Date,
    pub from: Time,
    pub to: Time,
}

impl Wish {
    pub fn window(&self, calendar: &Calendar) -> Result<Window, Error> {
        let window =
            calendar.window(self.day.to_datetime(self.from), self.day.to_datetime(self.to))?;
        if window.is_empty() {
            return Err(Error::Invalid(
                "“Until” must be later, to leave time for the visit.".into(),
            ));
        }
        Ok(window)
    }

    pub fn fields(&self) -> Markup {
        html! {
            (select("Doctor", "doctor", Doctor::choices().map(Doctor::name), self.doctor.name()))
            (day_field(self.day))
            label { "Free from" input type="time" name="from" value=(self.from.strftime("%H:%M")) required; }
            label { "Until" input type="time" name="to" value=(self.to.strftime("%H:%M")) required; }
        }
    }
}

pub async fn new_appointment(desk: Desk) -> Reply {
    let day = desk.view.show.unwrap_or(desk.clinic.next_working_day());
    let [from, to] = [MORNING.start, MORNING.start + 1].map(|hour| time(hour as i8, 0, 0, 0));
    let form =
        booking_form(&NewAppointment::default(), &Wish { doctor: Doctor::Any, day, from, to });
    form_page(&desk, "New appointment", day, form)
}

pub async fn sick_day(desk: Desk) -> Reply {
    let day = desk.view.show.unwrap_or(desk.clinic.week(desk.clinic.today())[0]);
    let form = html! {
        form.fields action="/desk/close" {
            (select("Doctor", "doctor", DOCTORS, ""))
            (day_field(day))
            button.primary.wide { "See who would move" }
        }
    };
    form_page(&desk, "Sick day", day, form)
}

pub fn booking_form(new: &NewAppointment, wish: &Wish) -> Markup {
    html! {
        form.fields action="/desk/book" {
            (person_fields(&new.person, false))
            .wide { (select("Visit", "visit", VISITS.map(|visit| visit.name), new.visit.name)) }
            (wish.fields())
            label.check {
                input type="checkbox" name="wait" value="true" checked[new.wait];
                "Join the waiting list if it is full"
            }
            button.primary.wide { "Preview" }
        }
    }
}

fn form_page(desk: &Desk, title: &str, day: Date, form: Markup) -> Reply {
    let panel = html! { section.card { (heading(title, desk.view.show)) (form) } };
    desk.page(title, panel, &Highlight { day: Some(day), ..Highlight::default() })
}

fn day_field(day: Date) -> Markup {
    html! { label { "Day" input type="date" name="day" value=(day) required; } }
}

fn select(
    label: &str,
    name: &str,
    options: impl IntoIterator<Item = &'static str>,
    chosen: &str,
) -> Markup {
    html! {
        label {
            (label)
            select name=(name) { @for option in options { option selected[option == chosen] { (option) } } }
        }
    }
}
