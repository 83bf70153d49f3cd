//! The clients' pages.

use std::time::SystemTime;

use axum::http::{StatusCode, header};
use reslot::{Booking, Reschedule};

use super::{HOLD, Site, details};

const OK: StatusCode = StatusCode::OK;
const CONFLICT: StatusCode = StatusCode::CONFLICT;
const UNPROCESSABLE: StatusCode = StatusCode::UNPROCESSABLE_ENTITY;

#[tokio::test]
async fn a_hold_takes_its_time_and_its_cleaning_off_the_page_until_it_is_released() {
    let site = Site::new();
    let times = format!("/?day={}&visit=Minor+surgery", site.day);
    assert_eq!(site.get(&times).await.free_times().len(), 18);

    let hold = site.hold("visit=Minor+surgery", "09:00").await;
    hold.says(OK, "09:00–10:00 Minor surgery with Dr Dolittle, Theatre");
    assert_eq!(site.get(&times).await.free_times()[0], "10:15");

    let back = site.post(&format!("{}/release", hold.address), "").await;
    assert_eq!(back.free_times().len(), 18);
}

#[tokio::test]
async fn each_step_survives_a_double_click() {
    let site = Site::new();
    let key = site.get("/").await.between(r#"name="key" value=""#, "\"").to_owned();
    let click = format!("key={key}&start={}T10:00", site.day);
    let (hold, again) = tokio::join!(site.post("/", &click), site.post("/", &click));
    assert_eq!((&hold.address, site.commits().0), (&again.address, 1));

    let form = details("Ann");
    let (booked, again) =
        tokio::join!(site.post(&hold.address, &form), site.post(&hold.address, &form));
    booked.says(OK, "You are booked in, Ann");
    assert_eq!((&booked.html, site.commits().0), (&again.html, 3));

    let cancel = booked.link("Cancel appointment");
    for page in <[_; 2]>::from(tokio::join!(site.post(&cancel, ""), site.post(&cancel, ""))) {
        page.says(OK, "Your appointment is cancelled");
    }
    site.get(&booked.address).await.says(StatusCode::NOT_FOUND, "No appointment here");

    site.post("/", &click.replace("T10:00", "T11:00")).await.says(CONFLICT, "already picked");
    assert_eq!(site.commits().0, 4);
}

#[tokio::test]
async fn a_client_never_moves_another() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "12:00")).await;
    site.hold("doctor=Dr+Watson", "09:00").await.says(CONFLICT, "no longer free");

    let link = site.book_online("Bob", "14:00").await.address;
    let onto_ann = format!("{link}/move?doctor=Dr+Watson&start={}T09:00", site.day);
    site.get(&onto_ann).await.says(CONFLICT, "no longer free");
    assert_eq!(site.diary(), ["09:00 Ann, Dr Watson", "14:00 Bob, Dr Watson"]);
}

#[tokio::test]
async fn only_a_client_who_offers_it_is_moved() {
    let site = Site::new();
    let link = site.book_online("Ann", "09:00").await.link("Cancel appointment");
    site.get(&site.booking("Cat", "09:30")).await.says(CONFLICT, "That time is full");
    site.post(&link, "").await;

    let hold = site.hold("doctor=Dr+Watson", "09:00").await;
    site.post(&hold.address, &(details("Bob") + "&flexible=true")).await;
    site.carry_out(&site.booking("Cat", "09:30")).await;
    assert_eq!(site.diary(), ["09:00 Cat, Dr Watson", "09:30 Bob, Dr Watson"]);
}

#[tokio::test]
async fn a_hold_that_has_lapsed_books_nothing() {
    let site = Site::new();
    let hold = site.hold("", "09:00").await;
    site.database.advance_to(SystemTime::now() + HOLD * 2).unwrap().unwrap();
    site.post(&hold.address, &details("Ann")).await.says(StatusCode::NOT_FOUND, "has run out");
    assert!(site.diary().is_empty());
}

#[tokio::test]
async fn a_hold_that_has_changed_is_shown_again_before_it_is_confirmed() {
    let site = Site::new();
    let hold = site.hold("", "09:00").await;
    let id = hold.address.strip_prefix("/holds/").unwrap();
    let change = Reschedule::new(id).resources("Dr Jekyll").hold("10m");
    site.database.reschedule(change).unwrap().unwrap();
    let again = site.post(&hold.address, &details("Ann")).await;
    again.says(UNPROCESSABLE, "This has changed meanwhile");
    again.says(UNPROCESSABLE, "with Dr Jekyll");

    site.carry_out(&format!("/desk/close?doctor=Any+doctor&day={}", site.day)).await;
    site.post(&hold.address, &details("Ann")).await.says(OK, "no longer available");
    assert!(site.database.get(id).unwrap().unwrap().hold_until.is_some());
}

#[tokio::test]
async fn a_mistake_keeps_the_hold_and_what_was_typed() {
    let site = Site::new();
    site.book_online("Ann", "09:00").await;
    let hold = site.hold("", "09:00").await;
    for (form, why) in [
        (details("+"), "Please give a name"),
        (details(&"x".repeat(57)), "up to 56 characters"),
        (details("Bob").replace("555-0100", "soon"), "Please give a phone number"),
        (details("Ann"), "You already have an appointment at this time"),
    ] {
        let page = site.post(&hold.address, &form).await;
        page.says(UNPROCESSABLE, why);
        assert!(page.html.contains(r#"value="soon""#) || page.html.contains(r#"value="555-0100""#));
    }
    let longest = format!("name={}&phone={}&revision=0", "𠮷".repeat(56), "5".repeat(24));
    site.post(&hold.address, &longest).await.says(OK, "You are booked in");
}

#[tokio::test]
async fn a_move_is_confirmed_as_it_was_shown_or_not_at_all() {
    let site = Site::new();
    let booked = site.book_online("Ann", "09:00").await;
    // Her own seat is not in her way.
    assert_eq!(site.get(&booked.link("Change time")).await.free_times()[1], "09:15");

    let to_two = format!("{}/move?doctor=Any+doctor&start={}T14:00", booked.address, site.day);
    let shown = site.get(&to_two).await;
    shown.says(OK, "14:00–14:30 Consultation with Dr Dolittle");
    site.hold("doctor=Dr+Dolittle", "14:00").await;
    let stale = site.post(&shown.address, "").await;
    stale.says(CONFLICT, "The diary has changed");
    assert_eq!(site.diary()[0], "09:00 Ann, Dr Watson");

    let moved = site.carry_out(&stale.link("Check this time again")).await;
    moved.says(OK, "14:00–14:30 Consultation with Dr Jekyll");
}

#[tokio::test]
async fn a_client_whose_doctor_is_sick_can_choose_another() {
    let site = Site::new();
    let link = site.book_online("Ann", "09:00").await.address;
    site.carry_out(&format!("/desk/close?doctor=Dr+Watson&day={}", site.day)).await;
    site.get(&link).await.says(OK, "Dr Watson cannot see you");

    let with = |doctor| format!("{link}/move?doctor=Dr+{doctor}&start={}T10:00", site.day);
    site.get(&with("Watson")).await.says(OK, "no longer free");
    site.carry_out(&with("Jekyll")).await.says(OK, "You are booked in");
    assert_eq!(site.get("/desk").await.section("calls"), "Clients to call 0");
}

#[tokio::test]
async fn an_appointment_that_has_begun_is_no_longer_the_clients_to_change() {
    let site = Site::new();
    let cancel = site.book_online("Ann", "09:00").await.link("Cancel appointment");
    let later = site.calendar.slot(site.day.at(9, 15, 0, 0)).unwrap();
    site.database.advance(later).unwrap().unwrap();
    assert!(!site.post(&cancel, "").await.text().contains("Cancel"));
    assert_eq!(site.diary().len(), 1);
}

#[tokio::test]
async fn the_calendar_file_has_a_readable_title_and_nobody_else() {
    let site = Site::new();
    site.book_online("Bob", "10:00").await;
    let booked = site.book_online("Ann%3BB", "09:00").await;
    let file = site.get(&booked.link("Add to calendar")).await;
    assert_eq!(file.headers[header::CONTENT_TYPE], "text/calendar; charset=utf-8");
    let lines: Vec<_> = file.html.lines().collect();
    assert!(lines.contains(&"SUMMARY:Consultation at Storybook Clinic"));
    assert!(lines.contains(&r"LOCATION:Dr Watson\, Room 1"));
    assert!(lines.contains(&r"CONTACT:Ann\;B\, 555-0100"));
    assert_eq!(file.html.matches("BEGIN:VEVENT").count(), 1);

    let public = site.get(&format!("/?day={}", site.day)).await.html + &booked.html + &file.html;
    assert!(!public.contains("Bob") && !public.contains(&site.id_of("Bob")));
}

#[tokio::test]
async fn an_appointment_with_an_id_that_can_be_guessed_has_no_link() {
    let site = Site::new();
    let morning = site.calendar.during(site.day, 9..12).unwrap();
    site.database.book(Booking::new("ann", morning).clients(["Ann"])).unwrap().unwrap();
    site.post("/appointments/ann/cancel", "").await.says(StatusCode::BAD_REQUEST, "is missing");
    let panel = site.get("/desk/appointment?id=ann").await.section("appointment");
    assert!(panel.starts_with("Ann") && !panel.contains("link"));
}
