//! Whether queries say what the receipts add up to.

use reslot::{Appointment, Booking, Filter, Id, Resource, Schedule, Scheduler, Search, Window};

use super::Checked;
use super::model::{Model, Party, Seat};
use super::requests::is_same_list;
use super::search::Best;

pub fn state(model: &Model, schedule: &Schedule) -> Checked {
    ensure_same!("the number", schedule.seq().0, model.seq);
    ensure_same!("the present", schedule.now().0, model.now);
    ensure_same!("the count", schedule.len(), model.parties.len());
    let resources = &schedule.settings().resources;
    ensure!(resources.iter().eq(model.in_service()), "the resources are {resources:?}");
    for (id, party) in &model.parties {
        same(schedule.get(id).as_slice(), &[party])?;
    }
    same(&schedule.waiting(), &model.waiting())?;
    list(model, schedule, &Filter::new(..))
}

pub fn list(model: &Model, schedule: &Schedule, filter: &Filter) -> Checked {
    let mut listed = Vec::new();
    for party in model.parties.values() {
        let Some(seat) = &party.seat else { continue };
        let is_on =
            |name: &Resource| seat.resources.iter().any(|held| model.includes(&name.into(), held));
        if party.slots(seat).overlaps(filter.window)
            && filter.resource.iter().all(is_on)
            && filter.client.iter().all(|client| party.terms.clients.contains(client))
        {
            let rank =
                model.settings.resources.iter().position(|resource| *resource == seat.resources[0]);
            listed.push(((seat.start, rank, party.booked), party));
        }
    }
    listed.sort_by_key(|(order, _)| *order);
    let listed: Vec<_> = listed.into_iter().map(|(_, party)| party).collect();
    same(&schedule.list(filter.clone()), &listed)
}

fn same(found: &[Appointment], expected: &[&Party]) -> Checked {
    let is_same = |(it, party): (&Appointment, &&Party)| {
        let terms = &party.terms;
        let [seat, lost] = [&it.seat, &it.lost_seat]
            .map(|seat| seat.as_ref().map(|seat| Seat::of(seat, &it.also)));
        (&it.id, &seat, &lost) == (&terms.id, &party.seat, &party.lost)
            && (it.revision.0, it.booked.0) == (party.revision, party.booked.0)
            && (it.hold_until.map(Model::slot), &it.series, it.urgent)
                == (party.hold, &terms.series, terms.urgent)
            && (&it.windows, it.length, &it.note) == (&terms.windows, terms.length, &terms.note)
            && (it.pinned, it.prefer, it.max_moves) == (terms.pinned, terms.prefer, terms.max_moves)
            && (it.before, it.after, it.places) == (terms.before, terms.after, terms.places)
            && (it.step, it.offset, it.also_from.len())
                == (terms.step, terms.offset, terms.also.len())
            && it.clients == terms.clients
            && [&it.resources]
                .into_iter()
                .chain(&it.also_from)
                .zip(party.lists())
                .all(|(one, other)| is_same_list(one, other))
    };
    let agrees = found.len() == expected.len() && found.iter().zip(expected).all(is_same);
    ensure!(agrees, "found {found:?}\nexpected {expected:?}");
    Ok(())
}

/// Checks that the starts offered are exactly those that can be booked.
pub fn free(model: &Model, scheduler: &mut Scheduler, search: &Search) -> Checked {
    let Ok(openings) = scheduler.free(search.clone()) else {
        let anywhere = Party::new(probe(search, search.window), 0);
        ensure!(
            !anywhere.lists().all(|list| model.knows(list)) || model.is_impossible(&anywhere),
            "the search is refused"
        );
        return Ok(());
    };
    ensure!(openings.len() <= search.limit, "too many are offered");
    let mut offers = openings.iter().peekable();
    for start in search.window.from.0..search.window.to.0 {
        let slots = Window::at(start, search.length).intersection(search.window);
        let booking = probe(search, slots);
        let party = Party::new(booking.clone(), 0);
        if offers.peek().is_none() && openings.len() == search.limit {
            break;
        }
        let offer = offers.next_if(|it| it.seat.start.0 == start);
        let answer = scheduler.preview(booking);
        ensure!(offer.is_some() == answer.is_ok(), "{start}: {offer:?}, but {answer:?}");
        let best = model.best(&party);
        let moves = offer.map(|it| it.moves as usize);
        if model.is_exact(&party) || best.is_within(0) {
            let expected = Some(best).filter(|it| it.is_within(search.max_moves as usize));
            ensure_same!(format!("the moves at {start}"), moves.map(Best::Moves), expected);
        }
        if let Some(offer) = offer {
            let seat = Seat::of(&offer.seat, &offer.also);
            ensure!(model.allows(&party, &seat), "{offer:?} is no use");
            ensure!(offer.moves > 0 || model.is_free(&party, &seat), "{offer:?} is taken");
        }
    }
    ensure!(offers.peek().is_none(), "{:?} is out of order or outside", offers.peek());
    Ok(())
}

/// Checks that the starts offered for an appointment are those that would be free without it.
pub fn free_for(model: &Model, scheduler: &Scheduler, id: &Id, window: Window) -> Checked {
    let openings = scheduler.free(Search::new(window).for_appointment(id));
    let Some(own) = model.parties.get(id) else {
        ensure!(openings.is_err(), "there is no {id}");
        return Ok(());
    };
    let mut party = Party::new(own.terms.clone().urgent(own.terms.urgent && own.seat.is_none()), 0);
    party.terms.windows = if model.has_begun(own) { Window::new(0, 0) } else { window }.into();
    let mut expected: Vec<_> =
        model.free_seats(&party).into_iter().map(|seat| seat.start).collect();
    expected.dedup();
    ensure!(openings.is_ok() || model.is_impossible(&party), "the search is refused");
    ensure_same!(
        "the starts",
        openings.iter().flatten().map(|opening| opening.seat.start).collect::<Vec<_>>(),
        expected
    );
    Ok(())
}

/// The booking that `search` asks about, in `window`.
fn probe(search: &Search, window: Window) -> Booking {
    let mut booking =
        Booking::new("probe", window).length(search.length).max_moves(search.max_moves);
    (booking.resources, booking.also) = (search.resources.clone(), search.also.clone());
    booking
        .clients(&search.clients)
        .before(search.before)
        .after(search.after)
        .places(search.places)
        .step(search.step)
        .offset(search.offset)
        .urgent(search.urgent)
}
