//! Random stories against the oracle.

use reslot::{Booking, Request, Settings};

use crate::oracle::decisions::Tally;
use crate::oracle::story::Genre;
use crate::oracle::{Step, Story, verify};

/// As many stories as `usual`, or as `RESLOT_STORIES` says.
pub fn stories(genre: &Genre, usual: u64) -> impl Iterator<Item = Story> {
    let count = std::env::var("RESLOT_STORIES").map_or(usual, |it| it.parse().unwrap());
    (0..count).map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        Story::draw(genre, &mut |bound| random.u64(..bound))
    })
}

pub fn verify_all(stories: impl Iterator<Item = Story>) -> Tally {
    let mut total = Tally::default();
    for (kind, count) in stories.flat_map(|story| verify(&story).0) {
        *total.0.entry(kind).or_default() += count;
    }
    total
}

/// Guards against stories that are too easy to prove anything.
fn assert_seen(tally: &Tally, kinds: &[&str]) {
    for kind in kinds {
        assert!(tally.0.get(kind).is_some_and(|&it| it >= 10), "too few {kind:?} in {tally:?}");
    }
}

#[test]
fn one_slot_bookings_get_the_best_answer() {
    let tally = verify_all(stories(&Genre::default(), 300));
    assert_seen(&tally, &["full", "too-many-moves", "past", "begun", "stale", "unplaced"]);
    assert_seen(&tally, &["several moves", "promoted by moves", "by the plan"]);
}

#[test]
fn longer_bookings_get_valid_answers_and_true_proofs() {
    let tally = verify_all(stories(&Genre { has_lengths: true, ..Genre::default() }, 300));
    assert_seen(&tally, &["full", "lengths: seated by moves", "promoted by moves", "unplaced"]);
}

fn verify_claims(has_lengths: bool) {
    let tally =
        verify_all(stories(&Genre { has_lengths, has_claims: true, ..Genre::default() }, 1_200));
    assert_seen(&tally, &["full", "client-busy", "invalid", "least busy", "unplaced"]);
    assert_seen(&tally, &["lengths: seated by moves", "promoted by moves"]);
}

#[test]
fn every_kind_of_claim_holds_in_any_combination() {
    verify_claims(false);
}

#[test]
fn every_kind_of_claim_holds_with_lengths_too() {
    verify_claims(true);
}

#[test]
fn the_front_desk_works_with_every_kind_of_claim() {
    let mut all = Vec::new();
    for (has_lengths, has_claims) in [(false, false), (true, false), (false, true), (true, true)] {
        all.extend(stories(
            &Genre { has_lengths, has_claims, has_desk: true, ..Genre::default() },
            400,
        ));
    }
    let tally = verify_all(all.into_iter());
    assert_seen(&tally, &["lapsed", "promoted by a lapse", "too-soon", "too-far", "staying"]);
    assert_seen(&tally, &["series with moves", "series refused", "skipped"]);
    assert_seen(&tally, &["start kept by moves", "extended by moves"]);
}

/// Diaries that are larger than a story's, and so have longer chains and wider layers.
#[test]
fn crowded_diaries_get_the_shortest_chains() {
    let stories = [(1, 100), (3, 40), (66, 3)].into_iter().map(|(resources, slots)| {
        let mut random = fastrand::Rng::with_seed(slots);
        let settings = Settings::numbered(resources);
        let steps = (0..resources as u64 * slots * 5 / 4).map(|number| {
            let from = random.u64(..slots);
            let mut booking =
                Booking::new(number.to_string(), from..slots.min(from + random.u64(1..7)));
            match random.u8(..10) {
                0 => return Request::cancel(random.u64(..=number).to_string()),
                1 => booking = booking.resources(random.choice(&settings.resources).unwrap()),
                2 => booking = booking.or(from / 2..from / 2 + 1),
                _ => {}
            }
            booking.into()
        });
        let steps = steps.map(Step::Submit).collect();
        Story { settings, timetables: Vec::new(), steps }
    });
    assert_seen(&verify_all(stories), &["full", "several moves"]);
}

#[cfg(feature = "calendar")]
pub fn calendar_stories(has_lengths: bool, usual: u64) -> impl Iterator<Item = Story> {
    use reslot::{CalendarSettings, Clock};

    // Slots are the hours since 1970, which began on a Thursday.
    fn day(slot: u64) -> u64 {
        (slot / 24 + 3) % 7
    }
    let timetable = |text: &str, is_open: fn(u64) -> bool| (text.parse().unwrap(), is_open);
    let timetables = vec![
        timetable("Mo-Fr 00:00-03:00", |slot| day(slot) < 5 && slot % 24 < 3),
        timetable("22:00-02:00", |slot| !(2..22).contains(&(slot % 24))),
        timetable("Su 00:00-24:00", |slot| day(slot) == 6),
        timetable("01:00-02:00,03:00-23:00", |slot| matches!(slot % 24, 1 | 3..23)),
        // The stories play around Monday 15 March 2027, which is day 20892.
        timetable("01:00-23:00; 2027 Mar 14 off; 2027 Mar Mo[3] 02:00-05:00", |slot| {
            match slot / 24 {
                20_891 => false,
                20_892 => (2..5).contains(&(slot % 24)),
                _ => (1..23).contains(&(slot % 24)),
            }
        }),
    ];
    let settings = CalendarSettings::new("UTC", "1h").unwrap().clock(Clock::Manual);
    let monday = reslot::calendar::Calendar::new(&settings).unwrap().slot("2027-03-15").unwrap();
    let genre = |has_claims, has_desk| Genre {
        has_lengths,
        has_claims,
        has_desk,
        timetables: timetables.clone(),
        centre: Some(monday.0),
    };
    let mut stories: Vec<_> =
        [genre(false, false), genre(true, false), genre(false, true), genre(true, true)]
            .iter()
            .flat_map(|genre| stories(genre, usual))
            .collect();
    stories.iter_mut().for_each(|story| story.settings.calendar = Some(settings.clone()));
    stories.into_iter()
}

#[cfg(feature = "calendar")]
#[test]
fn opening_hours_count_as_closures() {
    for has_lengths in [false, true] {
        let tally = verify_all(calendar_stories(has_lengths, 100));
        assert_seen(&tally, &["full", "unplaced", "promoted"]);
    }
}
