//! Uses the application as a browser would, without a socket.

use std::path::Path;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{Request, StatusCode, header};
use reslot::Database;
use reslot::calendar::jiff::ToSpan;
use reslot::calendar::jiff::civil::date;
use tempfile::tempdir;
use tower::ServiceExt;

use crate::clinic::{Clinic, next_working_day};
use crate::{routes, samples};

const HOST: &str = "127.0.0.1:3000";
/// A Tuesday that will not pass.
const DAY: &str = "day=2500-03-16";

struct Desk {
    router: Router,
    database: Database,
}

impl Desk {
    fn new(clinic: Clinic) -> Desk {
        Desk { database: clinic.database.clone(), router: routes::router(clinic) }
    }

    fn open(directory: &Path) -> Desk {
        Desk::new(Clinic::open(directory).unwrap())
    }

    /// Follows a redirect.
    async fn send(&self, request: Request<Body>) -> (StatusCode, String) {
        let response = self.router.clone().oneshot(request).await.unwrap();
        if let Some(location) = response.headers().get(header::LOCATION) {
            return Box::pin(self.get(location.to_str().unwrap())).await;
        }
        let (status, body) = (response.status(), to_bytes(response.into_body(), usize::MAX).await);
        (status, String::from_utf8(body.unwrap().into()).unwrap())
    }

    async fn get(&self, path: &str) -> (StatusCode, String) {
        self.send(Request::get(path).header(header::HOST, HOST).body(Body::empty()).unwrap()).await
    }

    async fn post(&self, path: &str, form: &str) -> (StatusCode, String) {
        self.send(posted(&format!("http://{HOST}"), path, form)).await
    }

    /// Previews a form, and returns it as its Confirm button would send it, with the page.
    async fn preview(&self, form: &str) -> (String, String) {
        let (status, page) = self.get(&format!("/preview?{form}")).await;
        assert_eq!(status, StatusCode::OK, "{}", section(&page, "panel"));
        (format!("{form}&key={}", value(&page, "key")), page)
    }

    async fn carry_out(&self, form: &str) -> String {
        let (status, page) = self.post("/confirm", &self.preview(form).await.0).await;
        assert_eq!(status, StatusCode::OK);
        page
    }

    fn names(&self) -> Vec<String> {
        self.database.list(..).unwrap().into_iter().map(|it| it.note).collect()
    }
}

fn posted(origin: &str, path: &str, form: &str) -> Request<Body> {
    let request = Request::post(path).header(header::HOST, HOST).header(header::ORIGIN, origin);
    let request = request.header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
    request.body(form.to_owned().into()).unwrap()
}

/// Half an hour with Dr Watson, between nine and `until`.
fn booking(name: &str, until: &str) -> String {
    format!("op=book&name={name}&{DAY}&from=09:00&to={until}&length=30m&doctor=Dr+Watson")
}

fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    page.split_once(start).unwrap().1.split_once(end).unwrap().0
}

fn value<'a>(page: &'a str, name: &str) -> &'a str {
    between(page, &format!(r#"name="{name}" value=""#), "\"")
}

/// The words of a section, without their tags.
fn section(page: &str, id: &str) -> String {
    let parts = between(page, &format!(r#"id="{id}""#), "</section>").split('<');
    let texts = parts.filter_map(|part| Some(part.split_once('>')?.1));
    texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
}

#[track_caller]
fn assert_says(page: &str, id: &str, words: &str) {
    assert!(section(page, id).contains(words), "{words:?} is not in {:?}", section(page, id));
}

const ANN_MOVES: &str = "Ann Tue 16 Mar 09:00, Dr Watson Tue 16 Mar 09:30, Dr Watson";

#[tokio::test]
async fn a_move_is_previewed_and_then_made() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    desk.carry_out(&booking("Ann", "10:00")).await;

    let (form, page) = desk.preview(&booking("Bob", "09:30")).await;
    assert_says(&page, "panel", ANN_MOVES);
    assert_eq!(desk.names(), ["Ann"]);
    assert_says(&desk.post("/confirm", &form).await.1, "panel", ANN_MOVES);
    assert_eq!(desk.names(), ["Bob", "Ann"]);

    let (status, page) = desk.get(&format!("/preview?{}", booking("Cy", "10:00"))).await;
    assert_eq!(status, StatusCode::CONFLICT);
    assert_says(&page, "panel", "Tue 16 Mar 10:00, Dr Watson");
}

#[tokio::test]
async fn the_result_is_the_real_one_if_somebody_got_in_first() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    let (bob, page) = desk.preview(&booking("Bob", "09:30")).await;
    let (cy, _) = desk.preview(&booking("Cy", "09:30")).await;
    assert_says(&page, "panel", "No other appointment");

    desk.carry_out(&booking("Ann", "10:00")).await;
    assert_says(&desk.post("/confirm", &bob).await.1, "panel", ANN_MOVES);
    assert_says(&desk.post("/confirm", &cy).await.1, "panel", "no room");
}

#[tokio::test]
async fn a_double_click_books_once_and_cancels_once() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    let (book, page) = desk.preview(&booking("Ann", "12:00")).await;
    let cancel = format!("op=cancel&id={}&key=other", value(&page, "key"));
    for (form, heading, booked) in [(book, "Booked Ann", 1), (cancel, "Cancelled Ann", 0)] {
        let (one, two) = tokio::join!(desk.post("/confirm", &form), desk.post("/confirm", &form));
        assert_says(&one.1, "panel", heading);
        assert_eq!(one, two);
        assert_eq!(desk.names().len(), booked);
    }
}

#[tokio::test]
async fn markup_stays_text() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    let name = "%22%3E%3Cscript%3E";
    for page in [
        desk.preview(&booking(name, "10:00")).await.1,
        desk.carry_out(&booking(name, "10:00")).await,
        desk.carry_out(&booking("Bob", "09:30")).await,
        desk.carry_out(&format!("op=close&doctor=Dr+Watson&{DAY}")).await,
        desk.get(&format!("/preview?{}", booking(name, name))).await.1,
        desk.get(&format!("/preview?op=cancel&id={name}")).await.1,
    ] {
        assert!(page.contains("&quot;&gt;&lt;script&gt;") && !page.contains("<script"));
    }
}

#[tokio::test]
async fn closing_a_day_moves_some_and_lets_the_rest_wait() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    desk.carry_out(&booking("Ann", "10:00").replace("Dr+Watson", "")).await;
    desk.carry_out(&booking("Bob", "10:00").replace("Watson", "Dolittle")).await;

    let page = desk.carry_out(&format!("op=close&doctor=Dr+Dolittle&{DAY}")).await;
    assert_says(&page, "panel", "Ann Tue 16 Mar 09:00, Dr Dolittle Tue 16 Mar 09:00, Dr Jekyll");
    assert_says(&page, "panel", "Bob Tue 16 Mar 09:30, Dr Dolittle Waiting list");
    assert_says(&page, "waiting", "1 Bob");

    let page = desk.carry_out(&format!("op=reopen&doctor=Dr+Dolittle&{DAY}")).await;
    assert_says(&page, "panel", "Bob Waiting list Tue 16 Mar");
    assert_eq!(section(&page, "waiting"), "Waiting list 0");
}

#[tokio::test]
async fn notices_resume_after_a_restart() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    desk.carry_out(&booking("Ann", "10:00")).await;
    desk.carry_out(&booking("Bob", "09:30")).await;
    drop(desk);

    let desk = Desk::open(directory.path());
    let (_, page) = desk.get("/").await;
    assert_says(&page, "notify", ANN_MOVES);
    // This happens after the list was drawn, so marking the list must not cover it.
    desk.carry_out(&format!("op=close&doctor=Dr+Watson&{DAY}")).await;
    desk.post("/notified", &format!("seq={}", value(&page, "seq"))).await;
    desk.post("/notified", "seq=0").await;
    drop(desk);

    let (_, page) = Desk::open(directory.path()).get("/").await;
    assert_says(&page, "notify", "Clients to notify 2");
    assert!(!section(&page, "notify").contains(ANN_MOVES));
}

#[tokio::test]
async fn a_client_gets_one_notice_for_many_moves() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    desk.carry_out(&booking("Ann", "10:00")).await;
    desk.carry_out(&booking("Bob", "09:30")).await;
    let page = desk.carry_out(&format!("op=close&doctor=Dr+Watson&{DAY}")).await;
    assert_says(&page, "notify", "2 Ann Tue 16 Mar 09:00, Dr Watson Waiting list Bob");

    // Bob is back where he was told to be.
    let page = desk.carry_out(&format!("op=reopen&doctor=Dr+Watson&{DAY}")).await;
    assert_says(&page, "notify", &format!("1 {ANN_MOVES}"));
}

#[tokio::test]
async fn bad_input_is_explained_and_changes_nothing() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    for (good, bad, words) in [
        ("Ann", "+", "needs a name"),
        ("2500-03-16", "2500-02-30", "expected a date"),
        ("2500-03-16", "9999-12-31", "outside the years"),
        ("2500-03-16", "2001-03-16", "too late"),
        ("10:00", "25:00", "expected a time"),
        ("30m", "soon", "soon"),
        ("Watson", "Who", "Dr Who"),
        ("op=book", "op=purge", "the desk can"),
    ] {
        let form = booking("Ann", "10:00").replace(good, bad) + "&key=one";
        let (status, page) = desk.post("/confirm", &form).await;
        assert!(status.is_client_error(), "{bad}: {status}");
        assert_says(&page, "panel", words);
    }
    for path in ["/done?seq=0", "/done?seq=18446744073709551615", "/?day=1969-12-01", "/?day=x"] {
        assert_eq!(desk.get(path).await.0, StatusCode::BAD_REQUEST, "{path}");
    }
    for path in ["/?day=1970-01-01", "/?day=2999-12-31"] {
        assert_eq!(desk.get(path).await.0, StatusCode::OK, "{path}");
    }
    assert_eq!(desk.post("/notified", "seq=9").await.0, StatusCode::BAD_REQUEST);
    assert!(desk.names().is_empty());
}

#[tokio::test]
async fn other_sites_are_refused() {
    let directory = tempdir().unwrap();
    let desk = Desk::open(directory.path());
    let (form, _) = desk.preview(&booking("Ann", "10:00")).await;
    for origin in ["http://example.org", "http://127.0.0.1:3001", "null", ""] {
        assert_eq!(desk.send(posted(origin, "/confirm", &form)).await.0, StatusCode::FORBIDDEN);
    }
    let renamed = Request::get("/").header(header::HOST, "example.org").body(Body::empty());
    assert_eq!(desk.send(renamed.unwrap()).await.0, StatusCode::FORBIDDEN);
    assert!(desk.names().is_empty());
}

#[tokio::test]
async fn the_samples_are_booked_once_and_show_a_move_on_any_weekday() {
    for today in date(2500, 3, 15).series(1.day()).take(7) {
        let directory = tempdir().unwrap();
        let clinic = Clinic::open(directory.path()).unwrap();
        samples::seed(&clinic, today).unwrap();
        clinic.database.cancel("sample-20").unwrap().unwrap();
        samples::seed(&clinic, today).unwrap();
        assert!(clinic.database.get("sample-20").unwrap().is_none());

        let day = next_working_day(today);
        let form = format!("op=book&name=Ann&day={day}&from=09:00&to=10:00&length=30m");
        assert_says(&Desk::new(clinic).preview(&form).await.1, "panel", "1 other appointment");
    }
}
