//! What holds for every page.

use axum::http::{StatusCode, header};
use futures_util::StreamExt;
use tower::ServiceExt;

use super::{Site, clinic, get, post};

#[tokio::test]
async fn a_name_stays_text() {
    let (site, name) = (Site::new(), "%22%3E%3Cscript%3Ex%3C/script%3E");
    let booked = site.book_online(name, "10:00").await;
    let id = booked.address.rsplit('/').next().unwrap();
    for address in [
        booked.address.clone(),
        site.booking(name, "12:00"),
        site.booking(name, "08:00"),
        format!("/desk/search?search={name}"),
        format!("/desk/appointment?id={id}"),
        format!("/?visit={name}"),
    ] {
        let html = site.get(&address).await.html;
        assert!(html.contains("&gt;&lt;script&gt;x") && !html.contains("<script>"), "{address}");
    }
}

#[tokio::test]
async fn bad_input_is_explained_and_changes_nothing() {
    let site = Site::new();
    for (address, status, why) in [
        ("/?day=soon".into(), 400, "day"),
        ("/?day=9999-12-31".into(), 400, "outside the years"),
        ("/?doctor=Dr+No".into(), 400, "the clinic has no"),
        ("/desk?show=0001-01-01".into(), 400, "outside the years"),
        ("/desk?rows=beds".into(), 400, "rows"),
        ("/desk/done/0".into(), 404, "no such change"),
        ("/desk/done/18446744073709551615".into(), 400, "there is no receipt"),
        ("/desk/cancel?id=nobody".into(), 409, "has been cancelled"),
        (format!("/appointments/{:032}/times", 0), 404, "No appointment here"),
        (format!("/appointments/{:032}/calendar.ics", 0), 404, "no such appointment"),
        ("/appointments/%0A%C3%A9/cancel".into(), 400, "a part is missing"),
        ("/nowhere".into(), 404, "no such page"),
        (site.booking("", "12:00"), 422, "Please give a name"),
        (site.booking("Ann", "08:00"), 422, "must be later"),
        (site.booking("Ann", "09:15"), 409, "does not fit"),
        (site.booking("Ann", "09:05"), 422, "must be later"),
        (site.booking("Ann", "12:00").replace(&site.day.to_string(), "2001-01-01"), 409, "passed"),
        (site.booking("Ann", "12:00").replace(&site.day.to_string(), "0202-01-01"), 422, "years"),
    ] {
        site.get(&address).await.says(StatusCode::from_u16(status).unwrap(), why);
    }
    let click = format!("key=1234&start={}T09:00", site.day);
    site.post("/", &click).await.says(StatusCode::UNPROCESSABLE_ENTITY, "32 hexadecimal digits");
    site.post(&site.booking("Ann", "12:00"), "").await.says(StatusCode::BAD_REQUEST, "previewed");
    site.post("/desk/called", "through=1").await.says(StatusCode::BAD_REQUEST, "no such change");
    assert_eq!(site.commits().0, 0);
}

#[tokio::test]
async fn other_sites_are_kept_out() {
    let site = Site::new();
    let preview = site.get(&site.booking("Ann", "12:00")).await;
    assert_eq!(preview.headers[header::REFERRER_POLICY], "same-origin");
    for origin in ["http://example.com", "http://127.0.0.1:3001", "null"] {
        let page = site.send(post(origin, &preview.address, "")).await;
        assert_eq!(page.status, StatusCode::FORBIDDEN);
    }
    let mut renamed = get("/desk");
    renamed.headers_mut().insert(header::HOST, "example.com:3000".parse().unwrap());
    assert_eq!(site.send(renamed).await.status, StatusCode::FORBIDDEN);
    assert_eq!(site.commits().0, 0);
}

#[tokio::test]
async fn a_page_hears_of_a_commit_by_another_writer() {
    let site = Site::new();
    let response = site.router.clone().oneshot(get("/commits")).await.unwrap();
    let mut events = response.into_body().into_data_stream();
    assert_eq!(events.next().await.unwrap().unwrap(), "data: 0\n\n");

    let other = clinic(site.directory.path());
    other.database.close_resources("Theatre", other.whole_day(site.day).unwrap()).unwrap().unwrap();
    assert_eq!(events.next().await.unwrap().unwrap(), "data: 1\n\n");
}
