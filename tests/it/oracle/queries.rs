//! Whether queries say what the receipts add up to.

use reslot::{Appointment, Booking, Filter, Schedule, Scheduler, Search, Window};

use super::Checked;
use super::model::{Client, Model, includes};
use super::search::Best;

pub fn state(model: &Model, schedule: &Schedule) -> Checked {
    ensure_same!("the number", schedule.seq().0, model.seq);
    ensure_same!("the present", schedule.now().0, model.now);
    ensure_same!("the count", schedule.len(), model.clients.len());
    let resources = &schedule.settings().resources;
    ensure!(resources.iter().eq(model.in_service()), "the resources are {resources:?}");
    for (id, client) in &model.clients {
        same(model, schedule.get(id).as_slice(), &[client])?;
    }
    same(model, &schedule.waiting(), &model.waiting())?;
    list(model, schedule, &Filter::new(..))
}

pub fn list(model: &Model, schedule: &Schedule, filter: &Filter) -> Checked {
    let mut listed = Vec::new();
    for client in model.clients.values() {
        let Some(seat) = &client.seat else { continue };
        if client.occupies(filter.resource.as_ref().unwrap_or(&seat.resource), filter.window) {
            let rank = model.settings.resources.iter().position(|it| *it == seat.resource);
            listed.push(((seat.start, rank), client));
        }
    }
    listed.sort_by_key(|(order, _)| *order);
    let listed: Vec<_> = listed.into_iter().map(|(_, client)| client).collect();
    same(model, &schedule.list(filter.clone()), &listed)
}

fn same(model: &Model, found: &[Appointment], expected: &[&Client]) -> Checked {
    let is_same = |(it, client): (&Appointment, &&Client)| {
        let terms = &client.terms;
        let mut resources = model.settings.resources.iter();
        (&it.id, &it.seat, &it.lost_seat) == (&terms.id, &client.seat, &client.lost)
            && (it.revision.0, it.booked.0) == (client.revision, client.booked)
            && (&it.windows, it.length, &it.note) == (&terms.windows, terms.length, &terms.note)
            && (it.pinned, it.prefer, it.max_moves) == (terms.pinned, terms.prefer, terms.max_moves)
            && resources
                .all(|name| includes(&it.resources, name) == includes(&terms.resources, name))
    };
    let agrees = found.len() == expected.len() && found.iter().zip(expected).all(is_same);
    ensure!(agrees, "found {found:?}\nexpected {expected:?}");
    Ok(())
}

/// Checks that the starts offered are exactly those that can be booked.
pub fn free(model: &Model, scheduler: &mut Scheduler, search: &Search) -> Checked {
    let Ok(openings) = scheduler.free(search.clone()) else {
        ensure!(!model.knows(&search.resources), "the search is refused");
        return Ok(());
    };
    ensure!(openings.len() <= search.limit, "too many are offered");
    let mut offers = openings.iter().peekable();
    for start in search.window.from.0..search.window.to.0 {
        let slots = Window::at(start, search.length).intersection(search.window);
        let booking = Booking::new("probe", slots).length(search.length);
        let booking = booking.resources(search.resources.clone()).max_moves(search.max_moves);
        let client = Client::new(booking.clone(), 0);
        if offers.peek().is_none() && openings.len() == search.limit {
            break;
        }
        let offer = offers.next_if(|it| it.seat.start.0 == start);
        let answer = scheduler.preview(booking);
        ensure!(offer.is_some() == answer.is_ok(), "{start}: {offer:?}, but {answer:?}");
        let best = model.best(&client);
        let moves = offer.map(|it| it.moves as usize);
        if model.is_exact(&client) || best.is_within(0) {
            let expected = Some(best).filter(|it| it.is_within(search.max_moves as usize));
            ensure_same!(format!("the moves at {start}"), moves.map(Best::Moves), expected);
        }
        if let Some(offer) = offer {
            ensure!(model.allows(&client, &offer.seat), "{offer:?} is no use");
            ensure!(offer.moves > 0 || model.is_free(&client, &offer.seat), "{offer:?} is taken");
        }
    }
    ensure!(offers.peek().is_none(), "{:?} is out of order or outside", offers.peek());
    Ok(())
}
