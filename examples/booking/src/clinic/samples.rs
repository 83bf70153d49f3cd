//! A week of clients out of old novels, so that a new clinic has something to show.

use std::error::Error;

use reslot::Booking;

use super::{AFTERNOON, Clinic, DOCTORS, Doctor, MORNING, Person, Token, VISITS, working_days};

const NAMES: &str = "Jane Eyre, Oliver Twist, Phileas Fogg, Captain Nemo, Tom Sawyer, Jo March, \
    Peter Pan, Dorian Gray, Emma Bovary, Mad Hatter, Huck Finn, Robin Hood, Irene Adler, \
    Anne Shirley, Sancho Panza, Mina Harker, Jim Hawkins, Mary Lennox, Arsène Lupin, White Rabbit, \
    Captain Ahab, Lorna Doone, Silas Marner, Dorothy Gale, Uriah Heep, Becky Sharp, Jean Valjean, \
    Wendy Darling, Lemuel Gulliver, Daisy Miller, Nick Bottom, Martin Eden, Effi Briest, \
    Tin Man, Fanny Price, Adam Bede, Sara Crewe, Billy Budd, Ethan Frome, Agnes Grey, Lily Bart, \
    Ben Gunn, Molly Bloom, Peer Gynt, Hedda Gabler, Tom Jones, Lucy Snowe, Little Dorrit";

/// Books the samples, unless the database has been used before.
///
/// The next working day begins with clients who are free all morning. The desk's empty form asks
/// for that first hour, so the first booking that anyone tries there makes somebody move.
pub fn seed(clinic: &Clinic) -> Result<(), Box<dyn Error>> {
    let Clinic { database, calendar, .. } = clinic;
    if database.read(|schedule| schedule.seq().0 > 0)? {
        return Ok(());
    }
    let [consultation, check_up, surgery] = VISITS;
    let mut wishes = vec![(clinic.next_working_day(), MORNING, consultation, Doctor::Any); 4];
    let mut random = fastrand::Rng::with_seed(7);
    for day in working_days(clinic.today()).take(7) {
        for number in 0..12 {
            let half = if number < 5 { MORNING } else { AFTERNOON };
            let hours = random.u8(half.clone())..half.end;
            let visit = random.choice([consultation, consultation, check_up, check_up, surgery]);
            let doctor = random.choice(DOCTORS).filter(|_| random.bool()).map(Doctor::Only);
            wishes.push((day, hours, visit.unwrap_or_default(), doctor.unwrap_or_default()));
        }
    }

    let people = (NAMES.split(", ").zip(100..))
        .map(|(name, number)| Person { name: name.into(), phone: format!("555-0{number}") });
    let mut bookings = Vec::new();
    for ((day, hours, visit, doctor), person) in wishes.into_iter().zip(people.cycle()) {
        let booking = Booking::new(&Token::random()?, calendar.during(day, hours)?);
        let booking = booking.resources(doctor).client(person.client()?).max_moves(0);
        bookings.push(visit.apply(booking, calendar)?);
    }
    // Some are refused, such as those for hours that have passed today, and are not missed.
    database.batch(bookings)?;
    Ok(())
}
