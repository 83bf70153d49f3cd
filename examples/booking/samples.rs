//! A week of clients out of old novels, so that a new clinic has something to show.

use std::error::Error;

use reslot::Booking;
use reslot::calendar::jiff::civil::Date;

use crate::clinic::{Clinic, DOCTORS, next_working_day, working_days};

const CLIENTS: &str = "Jane Eyre, Oliver Twist, Phileas Fogg, Captain Nemo, Tom Sawyer, Jo March, \
    Peter Pan, Dorian Gray, Emma Bovary, Mad Hatter, Huck Finn, Robin Hood, Irene Adler, \
    Anne Shirley, Sancho Panza, Mina Harker, Jim Hawkins, Mary Lennox, Arsène Lupin, White Rabbit, \
    Captain Ahab, Lorna Doone, Silas Marner, Dorothy Gale, Uriah Heep, Becky Sharp, Jean Valjean, \
    Wendy Darling, Lemuel Gulliver, Daisy Miller, Nick Bottom, Martin Eden, Effi Briest, \
    Tin Man, Fanny Price, Adam Bede, Sara Crewe, Billy Budd, Ethan Frome, Agnes Grey, Lily Bart, \
    Ben Gunn, Molly Bloom, Peer Gynt, Hedda Gabler, Tom Jones, Lucy Snowe, Little Dorrit";

/// Books the samples, unless the database has been used before.
///
/// The first hour of the next working day is filled with clients who are free until later. The
/// empty form asks for that hour, so the first booking that anyone tries makes somebody move.
pub fn seed(clinic: &Clinic, today: Date) -> Result<(), Box<dyn Error>> {
    if clinic.database.read(|schedule| schedule.seq().0 > 0)? {
        return Ok(());
    }
    let mut wishes = Vec::new();
    for doctor in DOCTORS {
        wishes.push((next_working_day(today), 9..11, "30m", Some(doctor)));
        wishes.push((next_working_day(today), 9..12, "30m", Some(doctor)));
    }
    let mut random = fastrand::Rng::with_seed(7);
    for day in working_days(today).take(6) {
        let first = if day == next_working_day(today) { 11 } else { 9 };
        for _ in 0..14 {
            let from = random.u8(first..16);
            let length = random.choice(["30m", "30m", "45m", "1h"]).unwrap_or("30m");
            let doctor = random.choice(DOCTORS).filter(|_| random.bool());
            wishes.push((day, from..from + random.u8(2..5), length, doctor));
        }
    }

    let mut bookings = Vec::new();
    for ((day, hours, length, doctor), name) in wishes.into_iter().zip(CLIENTS.split(", ").cycle())
    {
        let id = format!("sample-{}", bookings.len());
        let booking = Booking::new(id, clinic.calendar.during(day, hours)?)
            .length(clinic.calendar.length(length)?)
            .note(name);
        bookings.push(match doctor {
            Some(doctor) => booking.resources([doctor]),
            None => booking,
        });
    }
    // Those for hours that have passed today are refused, and are not missed.
    clinic.database.batch(bookings)?;
    // Samples that made room for each other are no news.
    Ok(clinic.bookmark.save(clinic.database.read(|schedule| schedule.seq())?)?)
}
