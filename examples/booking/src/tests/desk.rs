//! The desk's page.

use axum::http::StatusCode;

use super::{Site, clinic};
use crate::clinic::samples;

#[tokio::test]
async fn a_preview_shows_who_would_move_and_a_double_click_commits_it_once() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "12:00")).await;
    let preview = site.get(&site.booking("Bob", "09:30")).await;
    assert!(preview.section("proposal").contains("One other appointment would change: Ann was"));
    assert!(preview.section("week").contains("Bob Room 1 , 09:00–09:30 Ann Room 1 , 09:30–10:00"));
    assert_eq!(site.diary(), ["09:00 Ann, Dr Watson"]);

    let confirm = || site.post(&preview.address, "");
    let (done, again) = tokio::join!(confirm(), confirm());
    done.says(StatusCode::OK, "Booked");
    assert_eq!((&done.address, site.commits().0), (&again.address, 2));
    assert_eq!(site.diary(), ["09:00 Bob, Dr Watson", "09:30 Ann, Dr Watson"]);
    // The Back button leads to what was done, not to a second booking.
    assert_eq!(site.get(&preview.address).await.address, done.address);
}

#[tokio::test]
async fn a_preview_of_nine_never_books_ten() {
    let site = Site::new();
    let preview = site.get(&site.booking("Ann", "12:00")).await;
    site.book_online("Bob", "14:00").await;
    site.get(&preview.address).await.says(StatusCode::OK, "09:00 · Dr Watson");

    site.book_online("Cat", "09:00").await;
    site.get(&preview.address).await.says(StatusCode::CONFLICT, "out of date");
    let stale = site.post(&preview.address, "").await;
    stale.says(StatusCode::CONFLICT, "out of date");
    assert_eq!(site.diary().len(), 2);

    site.carry_out(&stale.link("Preview again")).await;
    assert_eq!(site.diary()[1], "09:30 Ann, Dr Watson");
}

#[tokio::test]
async fn a_refusal_offers_times_that_work() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "09:30")).await;
    let refusal = site.get(&site.booking("Bob", "09:30")).await;
    refusal.says(StatusCode::CONFLICT, "That time is full");
    site.carry_out(&refusal.link(&site.day.strftime("%a %-d %b, 09:30").to_string())).await;
    assert_eq!(site.diary()[1], "09:30 Bob, Dr Watson");
}

#[tokio::test]
async fn the_desk_may_move_others_for_a_client_who_booked_online() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "12:00")).await;
    site.book_online("Bob", "14:00").await;
    let wish = format!("doctor=Dr+Watson&day={}&from=09:00&to=09:30", site.day);
    let done = site.carry_out(&format!("/desk/reschedule?id={}&{wish}", site.id_of("Bob"))).await;
    done.says(StatusCode::OK, "Rescheduled");
    assert_eq!(site.diary(), ["09:00 Bob, Dr Watson", "09:30 Ann, Dr Watson"]);
}

#[tokio::test]
async fn a_cancellation_seats_someone_who_waits() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "09:30")).await;
    let waiting = site.carry_out(&(site.booking("Bob", "09:30") + "&wait=true")).await;
    assert!(waiting.section("waiting").starts_with("Waiting list 1 Bob"));

    let panel = site.get(&format!("/desk/appointment?id={}", site.id_of("Ann"))).await;
    let done = site.carry_out(&panel.link("Cancel it")).await;
    assert!(done.section("calls").starts_with("Clients to call 1 Bob"));
    assert_eq!(site.diary(), ["09:00 Bob, Dr Watson"]);
    site.get(&panel.address).await.says(StatusCode::NOT_FOUND, "No such appointment");
}

#[tokio::test]
async fn a_sick_day_passes_on_whom_it_can_and_can_be_taken_back() {
    let site = Site::new();
    site.book_online("Ann", "10:00").await;
    site.carry_out(&site.booking("Bob", "09:30").replace("Dr+Watson", "Any+doctor")).await;
    let close = |doctor| format!("/desk/close?doctor=Dr+{doctor}&day={}", site.day);
    site.carry_out(&close("Dolittle")).await;
    let closed = site.carry_out(&close("Watson")).await;
    assert_eq!(site.diary(), ["09:00 Bob, Dr Jekyll"]);
    assert!(closed.section("calls").starts_with("Clients to call 2"));

    let reopened = site.carry_out(&close("Watson").replace("close", "reopen")).await;
    assert_eq!(site.diary(), ["09:00 Bob, Dr Jekyll", "10:00 Ann, Dr Watson"]);
    assert_eq!(reopened.section("week").matches("Off sick").count(), 1);
    // Ann is where she always thought she was.
    assert!(reopened.section("calls").starts_with("Clients to call 1 Bob"));
}

#[tokio::test]
async fn a_client_for_whom_the_desk_finds_a_new_time_is_still_to_be_called() {
    let site = Site::new();
    site.book_online("Ann", "10:00").await;
    site.carry_out(&format!("/desk/close?doctor=Dr+Watson&day={}", site.day)).await;
    let wish = format!("doctor=Dr+Jekyll&day={}&from=14:00&to=15:00", site.day);
    let done = site.carry_out(&format!("/desk/reschedule?id={}&{wish}", site.id_of("Ann"))).await;
    let calls = done.section("calls");
    assert!(calls.contains("10:00 · Dr Watson") && calls.contains("14:00 · Dr Jekyll"), "{calls}");
}

#[tokio::test]
async fn a_call_stays_on_the_list_until_it_is_made_even_after_a_restart() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "12:00")).await;
    let page = site.carry_out(&site.booking("Bob", "09:30")).await;
    let seen = format!("through={}", page.between(r#"name="through" value=""#, "\""));
    site.carry_out(&site.booking("Cat", "10:00")).await;

    // She has moved again since that page was drawn.
    let calls = site.post("/desk/called", &seen).await.section("calls");
    assert!(calls.starts_with("Clients to call 1 Ann") && calls.contains("10:00"), "{calls}");
    let site = Site::open(site.directory);
    assert_eq!(site.get("/desk").await.section("calls"), calls);

    site.post("/desk/called", "through=3").await;
    assert_eq!(site.post("/desk/called", &seen).await.section("calls"), "Clients to call 0");
}

#[tokio::test]
async fn search_finds_a_part_of_a_name_or_of_a_number() {
    let site = Site::new();
    site.carry_out(&site.booking("Ars%C3%A8ne+Lupin", "12:00")).await;
    site.carry_out(&site.booking("Jane+Eyre", "12:00").replace("0100", "0142")).await;
    for (text, expected) in [
        ("lupin+ARS%C3%88", [true, false]),
        ("5550142", [false, true]),
        ("ne", [true, true]),
        ("x5", [false, false]),
    ] {
        let results = site.get(&format!("/desk/search?search={text}")).await.section("results");
        assert_eq!(["Lupin", "Eyre"].map(|name| results.contains(name)), expected, "{text}");
    }
}

#[tokio::test]
async fn the_week_shows_rooms_and_cleaning() {
    let site = Site::new();
    site.carry_out(&site.booking("Ann", "12:00").replace("Consultation", "Minor+surgery")).await;
    let page = site.get(&format!("/desk?show={}&rows=rooms", site.day)).await;
    assert!(page.section("week").contains("Theatre Ann Dr Watson , 09:00–10:00"));
    assert!(page.html.contains(r#"title="Cleaning" style="--from: 4; --length: 1""#));
}

#[tokio::test]
async fn the_samples_are_booked_once_and_make_way_for_a_first_try() {
    let site = Site::new();
    let clinic = clinic(site.directory.path());
    samples::seed(&clinic).unwrap();
    let seeded = site.commits();
    samples::seed(&clinic).unwrap();
    assert!(seeded.0 > 40 && site.commits() == seeded);

    let wish = format!("doctor=Any+doctor&day={}&from=09:00&to=10:00", clinic.next_working_day());
    let form = format!("/desk/book?name=Ann&phone=555-0199&visit=Consultation&{wish}");
    site.get(&form).await.says(StatusCode::OK, "would change");
}
