//! Uses the routes as a browser without scripts would, with no socket.

mod client;
mod desk;
mod web;

use std::path::Path;
use std::time::Duration;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{HeaderMap, Request, StatusCode, header};
use jiff::ToSpan;
use jiff::civil::Date;
use reslot::calendar::Calendar;
use reslot::{Database, Schedule, Seq};
use tempfile::{TempDir, tempdir};
use tower::ServiceExt;

use crate::clinic::{Clinic, Person, Place, Token};

const HOST: &str = "127.0.0.1:3000";
const HOLD: Duration = Duration::from_secs(3600);

/// A clinic without samples.
struct Site {
    router: Router,
    database: Database,
    calendar: Calendar,
    /// A working day that is neither too soon nor too far.
    day: Date,
    directory: TempDir,
}

impl Site {
    fn new() -> Site {
        Site::open(tempdir().unwrap())
    }

    fn open(directory: TempDir) -> Site {
        let clinic = clinic(directory.path());
        let day = clinic.week(clinic.today().saturating_add(7.days()))[0];
        let (database, calendar) = (clinic.database.clone(), clinic.calendar.clone());
        Site { router: crate::web::router(clinic).unwrap(), database, calendar, day, directory }
    }

    /// Follows redirects.
    async fn send(&self, request: Request<Body>) -> Page {
        let address = request.uri().to_string();
        let (head, body) = self.router.clone().oneshot(request).await.unwrap().into_parts();
        if let Some(location) = head.headers.get(header::LOCATION) {
            return Box::pin(self.get(location.to_str().unwrap())).await;
        }
        let html = String::from_utf8(to_bytes(body, usize::MAX).await.unwrap().into()).unwrap();
        Page { status: head.status, headers: head.headers, address, html }
    }

    async fn get(&self, address: &str) -> Page {
        self.send(get(address)).await
    }

    async fn post(&self, address: &str, form: &str) -> Page {
        self.send(post(&format!("http://{HOST}"), address, form)).await
    }

    /// Clicks a time on the clients' page.
    async fn hold(&self, choice: &str, time: &str) -> Page {
        let form = format!("key={}&start={}T{time}", Token::random().unwrap(), self.day);
        self.post(&format!("/?day={}&{choice}", self.day), &form).await
    }

    /// Holds and confirms a consultation with Dr Watson.
    async fn book_online(&self, name: &str, time: &str) -> Page {
        let hold = self.hold("doctor=Dr+Watson", time).await;
        self.post(&hold.address, &details(name)).await
    }

    /// The desk's form for a consultation with Dr Watson, between nine and `until`.
    fn booking(&self, name: &str, until: &str) -> String {
        let wish = format!("doctor=Dr+Watson&day={}&from=09:00&to={until}", self.day);
        format!("/desk/book?name={name}&phone=555-0100&visit=Consultation&{wish}")
    }

    /// Previews a change, and confirms it.
    async fn carry_out(&self, address: &str) -> Page {
        let preview = self.get(address).await;
        assert_eq!(preview.status, StatusCode::OK, "{}", preview.text());
        let done = self.post(&preview.address, "").await;
        assert_eq!(done.status, StatusCode::OK, "{}", done.text());
        done
    }

    /// Who is seated, when, and with whom.
    fn diary(&self) -> Vec<String> {
        let line = |appointment| {
            let Place { start, doctor, .. } = Place::of(&appointment).unwrap();
            let name = Person::among(&appointment.clients).map_or("held".into(), |who| who.name);
            format!("{} {name}, {doctor}", self.calendar.time(start).strftime("%H:%M"))
        };
        self.database.list(..).unwrap().into_iter().map(line).collect()
    }

    fn id_of(&self, name: &str) -> String {
        let all = [self.database.list(..).unwrap(), self.database.waiting().unwrap()].concat();
        let mut all = all.into_iter();
        all.find(|found| Person::among(&found.clients).unwrap().name == name).unwrap().id.into()
    }

    fn commits(&self) -> Seq {
        self.database.read(Schedule::seq).unwrap()
    }
}

fn clinic(directory: &Path) -> Clinic {
    Clinic::open(directory, HOLD).unwrap()
}

fn get(address: &str) -> Request<Body> {
    Request::get(address).header(header::HOST, HOST).body(Body::empty()).unwrap()
}

fn post(origin: &str, address: &str, form: &str) -> Request<Body> {
    let request = Request::post(address).header(header::HOST, HOST).header(header::ORIGIN, origin);
    let request = request.header(header::CONTENT_TYPE, "application/x-www-form-urlencoded");
    request.body(form.to_owned().into()).unwrap()
}

fn details(name: &str) -> String {
    format!("name={name}&phone=555-0100&revision=0")
}

struct Page {
    status: StatusCode,
    headers: HeaderMap,
    address: String,
    html: String,
}

impl Page {
    fn between(&self, start: &str, end: &str) -> &str {
        let rest = self.html.split_once(start).unwrap_or_else(|| panic!("no {start}")).1;
        rest.split_once(end).unwrap().0
    }

    fn text(&self) -> String {
        words(self.between("<main", "</main>"))
    }

    fn section(&self, id: &str) -> String {
        words(self.between(&format!(r#"id="{id}""#), "</section>"))
    }

    /// Where the link with this text leads.
    fn link(&self, text: &str) -> String {
        let tag = self.html.split("<a ").find(|link| words(link).starts_with(text)).unwrap();
        tag.split_once("href=\"").unwrap().1.split_once('"').unwrap().0.replace("&amp;", "&")
    }

    /// The times that can be clicked.
    fn free_times(&self) -> Vec<&str> {
        let buttons = self.html.split("<button ").filter_map(|rest| rest.split_once("</button>"));
        let free = buttons.filter(|(tag, _)| tag.contains("start") && !tag.contains("disabled"));
        free.map(|(tag, _)| tag.rsplit_once('>').unwrap().1).collect()
    }

    #[track_caller]
    fn says(&self, status: StatusCode, words: &str) {
        assert!(self.text().contains(words), "{words:?} is not in {:?}", self.text());
        assert_eq!(self.status, status);
    }
}

/// The text of markup that begins inside a tag.
fn words(html: &str) -> String {
    let texts = html.split('<').filter_map(|piece| Some(piece.split_once('>')?.1));
    texts.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}
