//! Whether an answer is as good as was promised.

use std::collections::{BTreeMap, HashSet};

use reslot::{Answer, Op, Policy, Prefer, Reason, Receipt, Refusal, Request, Via, Window};

use super::Checked;
use super::model::{Client, Model};
use super::requests::Effect;
use super::search::Best;

/// Among more appointments than this, not every shortest chain is weighed.
const SMALL: usize = 32;

/// How often each kind of decision was seen.
#[derive(Debug, Default)]
pub struct Tally(pub BTreeMap<&'static str, usize>);

impl Tally {
    fn count(&mut self, kind: &'static str, applies: bool) {
        *self.0.entry(kind).or_default() += usize::from(applies);
    }
}

/// Checks the answer to a request, and adds it to the model.
pub fn judge(model: &mut Model, request: &Request, answer: &Answer, tally: &mut Tally) -> Checked {
    let mut before = model.clone();
    let effect = before.take(request);
    let receipt = match answer {
        Ok(receipt) => receipt,
        Err(refusal) => return refused(&before, &effect, refusal, tally),
    };
    ensure!(effect.faults.is_empty(), "it should be refused as {:?}", effect.faults);
    *model = before.after(request, &effect, receipt)?;
    if let Some(id) = &effect.seeker {
        ensure!(receipt.placed.is_some() || effect.may_wait, "{id} did not ask to wait");
        if receipt.placed.is_some() {
            seated(&before, &before.clients[id], receipt, tally)?;
        }
    } else if effect.displaced.is_empty() {
        made_room(&before, receipt)?;
    } else {
        closed(&before, &effect, receipt)?;
    }
    tally.count("promoted", !receipt.promoted.is_empty());
    tally.count("promoted by moves", !receipt.promoted.is_empty() && !receipt.moves.is_empty());
    tally.count("unplaced", !receipt.unplaced.is_empty());
    tally.count("by the plan", receipt.via == Some(Via::Reservations));
    still_waiting(model, receipt)
}

fn refused(model: &Model, effect: &Effect, refusal: &Refusal, tally: &mut Tally) -> Checked {
    ensure!(!refusal.message.contains("a defect in reslot"), "it owns up to a defect");
    let name = refusal.reason.name();
    tally.count(name, true);
    if !effect.faults.is_empty() {
        ensure!(effect.faults.contains(&name), "the reason should be {:?}", effect.faults);
        return Ok(());
    }
    let seeker = effect.seeker.as_ref().filter(|_| !effect.may_wait);
    let client = &model.clients[seeker.ok_or("there is no reason to refuse it")?];
    let (best, limit, is_exact) = (model.best(client), model.limit(client), model.is_exact(client));
    ensure!(!best.is_within(0), "there is a free seat");
    match refusal.reason {
        Reason::Full { .. } => ensure!(!best.is_within(usize::MAX), "not full: {best:?}"),
        Reason::TooManyMoves { needed, .. } => {
            let needed = needed as usize;
            ensure!(needed > limit, "that is within the limit");
            ensure!(best.is_within(needed) || best == Best::Unknown, "it takes {best:?}");
            ensure!(!is_exact || best == Best::Moves(needed), "it takes {best:?}");
        }
        Reason::GaveUp => ensure!(!is_exact, "it gave up on one-slot appointments"),
        _ => return Err("the reason should be a lack of room".into()),
    }
    if !is_exact {
        tally.count("lengths: refused", best != Best::Unknown);
        tally.count("lengths: refused, though it fits", best.is_within(limit));
        tally.count("lengths: gave up", refusal.reason == Reason::GaveUp);
        tally.count("lengths: too large to solve", best == Best::Unknown);
    }
    for seat in &refusal.alternatives {
        let mut client = client.clone();
        client.terms.windows = Window::at(seat.start, client.terms.length).into();
        ensure!(model.allows(&client, seat) && model.is_free(&client, seat), "{seat:?} is no use");
    }
    Ok(())
}

/// Checks the seat of someone who asked for one.
fn seated(model: &Model, client: &Client, receipt: &Receipt, tally: &mut Tally) -> Checked {
    // The moves that were made for the waiting list cannot be told from the others.
    if !receipt.promoted.is_empty() {
        return Ok(());
    }
    let (moves, free) = (receipt.moves.len(), model.free_seats(client));
    ensure!(moves <= model.limit(client), "it moves more than it may");
    if let Some(wish) = client.terms.seat.as_ref().filter(|seat| free.contains(seat)) {
        ensure_same!("the seat asked for", (receipt.placed.as_ref(), moves), (Some(wish), 0));
        return Ok(());
    }
    if model.settings.policy != Policy::FewestMoves {
        return Ok(());
    }
    tally.count("several moves", moves > 1);
    let start = receipt.placed.as_ref().map(|seat| seat.start);
    if let (Some(first), Some(last)) = (free.first(), free.last()) {
        ensure!(moves == 0, "there is a free seat");
        match client.terms.prefer.unwrap_or(model.settings.prefer) {
            Prefer::Earliest => ensure_same!("the earliest", start, Some(first.start)),
            Prefer::Latest => ensure_same!("the latest", start, Some(last.start)),
            _ => {}
        }
    } else if model.is_exact(client) {
        let changes = receipt.moves.iter().filter(|it| it.changes_resource()).count();
        let best = model.cheapest_chain(client);
        ensure_same!("the moves", Some(moves), best.map(|it| it.0));
        if model.clients.len() <= SMALL {
            ensure_same!("the changes of resource", Some(changes), best.map(|it| it.1));
        }
    } else {
        let best = model.best(client);
        ensure!(best.is_within(moves) || best == Best::Unknown, "the model finds {best:?}");
        tally.count("lengths: seated by moves", best != Best::Unknown);
        tally.count("lengths: more moves than needed", best.is_within(moves - 1));
        tally.count("lengths: too large to solve", best == Best::Unknown);
    }
    Ok(())
}

/// Checks a request that at most makes room for the waiting list.
fn made_room(model: &Model, receipt: &Receipt) -> Checked {
    let is_seated = |client: &Client| {
        receipt.promoted.iter().any(|it| it.id == client.terms.id)
            || (receipt.placed.is_some() && receipt.id.as_ref() == Some(&client.terms.id))
    };
    let waiting = model.waiting();
    let seated: Vec<_> = waiting.iter().filter(|it| is_seated(it)).collect();
    let is_planned = model.settings.policy != Policy::FewestMoves;
    if let Some(first) = seated.first() {
        for client in waiting.iter().filter(|it| it.booked < first.booked) {
            ensure!(!must_be_seated(model, client), "{} was passed over", client.terms.id);
        }
    }
    // The plan closes ranks when somebody leaves it.
    let may_leave = matches!(receipt.op, Op::Cancel | Op::Purge | Op::Reschedule);
    if is_planned && (may_leave || !seated.is_empty()) {
        return Ok(());
    }
    let allowed = seated.iter().fold(0, |sum, it| model.limit(it).saturating_add(sum));
    ensure!(receipt.moves.len() <= allowed, "it moves more than it may");
    if let [only] = seated[..]
        && model.is_exact(only)
        && receipt.id.is_none()
    {
        ensure_same!("the moves", Best::Moves(receipt.moves.len()), model.best(only));
    }
    Ok(())
}

fn closed(model: &Model, effect: &Effect, receipt: &Receipt) -> Checked {
    let displaced: Vec<_> = effect.displaced.iter().map(|id| &model.clients[id]).collect();
    let is_exact = displaced.iter().all(|it| model.is_exact(it));
    if !is_exact {
        return Ok(());
    }
    let seated = displaced.len() - receipt.unplaced.len();
    ensure!(seated >= most_on_time(model, &displaced), "more could have kept their time");
    if model.settings.max_moves.is_some() {
        return Ok(());
    }
    // Where two lose the same start at short notice, one who has gone later does not come back.
    let mut lost = displaced.iter().flat_map(|it| &it.lost).filter(|it| model.is_short_notice(it));
    let mut starts = HashSet::new();
    if lost.all(|seat| starts.insert(seat.start)) {
        ensure_same!("seated again", seated, model.most_seated(&displaced));
    }
    if let ([only], 1, []) = (&displaced[..], seated, &receipt.promoted[..])
        && model.settings.policy == Policy::FewestMoves
    {
        ensure_same!("the moves", Best::Moves(receipt.moves.len() - 1), model.best(only));
    }
    Ok(())
}

/// How many of `displaced` can keep their time while nobody else moves.
fn most_on_time(model: &Model, displaced: &[&Client]) -> usize {
    let mut frozen = model.clone();
    frozen.settings.notice = u64::MAX.into();
    frozen.most_seated(displaced)
}

/// Checks that nobody waits who could be seated, or could be but for someone who came later.
fn still_waiting(model: &Model, receipt: &Receipt) -> Checked {
    for client in model.waiting() {
        let id = &client.terms.id;
        ensure!(!must_be_seated(model, client), "{id} waits, and could be seated");
        let later = receipt.promoted.iter().map(|it| &model.clients[&it.id]);
        let later: Vec<_> = later.filter(|it| it.booked > client.booked).collect();
        // Under a limit, the moves made for the later ones may be what brings a seat within reach.
        let is_plain = model.limit(client) == usize::MAX && model.is_exact(client);
        if is_plain && !later.is_empty() {
            let mut without = model.clone();
            without.clients.retain(|id, _| later.iter().all(|it| it.terms.id != *id));
            ensure!(!must_be_seated(&without, client), "{id} was passed over");
        }
    }
    Ok(())
}

/// Whether the scheduler is bound to find a seat for `client`.
fn must_be_seated(model: &Model, client: &Client) -> bool {
    if model.is_exact(client) {
        model.best(client).is_within(model.limit(client))
    } else {
        !model.free_seats(client).is_empty()
    }
}
