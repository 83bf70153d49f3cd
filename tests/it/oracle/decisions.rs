//! Whether an answer is as good as was promised.

use std::collections::{BTreeMap, HashSet};

use reslot::{
    Action, Answer, Choose, Op, Policy, Prefer, Reason, Receipt, Refusal, Request, Via, Window,
};

use super::Checked;
use super::model::{Bond, Model, Party, Seat};
use super::receipts::{changes, placed};
use super::requests::Effect;
use super::search::{Best, upsets};

/// Among more appointments than this, not every shortest chain is weighed.
const SMALL: usize = 32;

/// In diaries as small as a story's, the exact search always gets through this many moves.
const EXACT_DEPTH: usize = 3;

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
    let mut effect = before.take(request);
    let series = if let Action::Book(booking) = &request.action {
        Some(booking).filter(|booking| booking.repeat.is_some())
    } else {
        None
    };
    let receipt = match (answer, series) {
        (Ok(receipt), _) => receipt,
        (Err(refusal), Some(booking)) if effect.faults.is_empty() => {
            tally.count("series refused", before.judge_refused_series(booking, &effect, refusal)?);
            return Ok(());
        }
        // An occurrence may have a fault of its own before that of the series shows.
        (Err(refusal), Some(_)) if refusal.occurrence.is_some() => return Ok(()),
        (Err(refusal), _) => return refused(&before, &effect, refusal, tally),
    };
    ensure!(effect.faults.is_empty(), "it should be refused as {:?}", effect.faults);
    let skipped = series.map(|booking| before.settle(booking, &mut effect, receipt)).transpose()?;
    *model = before.after(request, &effect, receipt)?;
    tally.count("lapsed", !receipt.expired.is_empty());
    tally.count("promoted by a lapse", !receipt.expired.is_empty() && !receipt.promoted.is_empty());
    tally.count("staying", !receipt.staying.is_empty());
    if let Some(skipped) = skipped {
        let limit = before.limit(&before.parties[&effect.occurrences[0]]);
        ensure!(
            receipt.moves.len() <= limit || !receipt.promoted.is_empty(),
            "it moves more than it may"
        );
        tally.count("series with moves", !receipt.moves.is_empty());
        tally.count("skipped", !skipped.is_empty());
        model.judge_skipped(&skipped)?;
    } else if let Some((_, tail)) = &effect.extension {
        ensure!(!before.seats(tail).is_empty(), "what it gains is not open");
        ensure!(
            receipt.moves.len() <= before.limit(tail) || !receipt.promoted.is_empty(),
            "it moves more than it may"
        );
        tally.count("extended by moves", !receipt.moves.is_empty());
    } else if let Some(id) = &effect.seeker {
        ensure!(receipt.placed.is_some() || effect.may_wait, "{id} did not ask to wait");
        if receipt.placed.is_some() {
            seated(&before, &before.parties[id], effect.is_resized, receipt, tally)?;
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
    let (mut model, seeker) = (model.clone(), effect.seeker.as_ref().filter(|_| !effect.may_wait));
    model.parties.extend(
        effect.extension.iter().map(|(so_far, _)| (so_far.terms.id.clone(), so_far.clone())),
    );
    let party =
        effect.extension.as_ref().map(|(_, tail)| tail).or(seeker.map(|id| &model.parties[id]));
    let party = party.ok_or("there is no reason to refuse it")?;
    let (best, limit, is_exact) = (model.best(party), model.limit(party), model.is_exact(party));
    ensure!(!best.is_within(limit.min(EXACT_DEPTH)), "it takes only {best:?}");
    ensure_same!(
        "a bound on the moves",
        refusal.at_least.is_some(),
        refusal.reason == Reason::GaveUp
    );
    match refusal.reason {
        Reason::Full { closed, .. } => {
            ensure!(!best.is_within(usize::MAX), "not full: {best:?}");
            ensure!(!closed || model.seats(party).is_empty(), "something is open");
        }
        Reason::TooManyMoves { needed, .. } => {
            let needed = needed as usize;
            ensure!(needed > limit, "that is within the limit");
            ensure!(best.is_within(needed) || best == Best::Unknown, "it takes {best:?}");
            ensure!(!best.is_within(limit), "it takes only {best:?}");
            let is_proved = is_exact || best.is_within(EXACT_DEPTH);
            ensure!(!is_proved || best == Best::Moves(needed), "it takes {best:?}");
        }
        Reason::ClientBusy => {
            ensure!(!best.is_within(usize::MAX), "not busy: {best:?}");
            let others = model.others(party);
            let meets_one = |seat: &Seat| {
                others.iter().any(|(other, taken)| {
                    other.shares_a_client(party) && other.slots(taken).overlaps(party.slots(seat))
                })
            };
            ensure!(
                model.seats(party).iter().all(meets_one),
                "there is a start at which its clients are free"
            );
        }
        Reason::GaveUp => {
            ensure!(!is_exact, "it gave up on one-slot appointments");
            let too_few = refusal.at_least.and_then(|moves| moves.checked_sub(1));
            ensure!(
                too_few.is_none_or(|moves| !best.is_within(moves as usize)),
                "it takes only {best:?}"
            );
        }
        _ => return Err("the reason should be a lack of room".into()),
    }
    if !is_exact {
        tally.count("lengths: refused", best != Best::Unknown);
        tally.count("lengths: refused, though it fits", best.is_within(limit));
        tally.count("lengths: gave up", refusal.reason == Reason::GaveUp);
        tally.count("lengths: too large to solve", best == Best::Unknown);
    }
    for (seat, also) in refusal.alternatives.iter().zip(&refusal.alternatives_also) {
        let seat = &Seat::of(seat, also);
        let mut party = party.clone();
        (party.terms.windows, party.bond) =
            (Window::at(seat.start, party.terms.length).into(), Bond::None);
        ensure!(model.allows(&party, seat) && model.is_free(&party, seat), "{seat:?} is no use");
    }
    Ok(())
}

/// Checks the seat of someone who asked for one.
fn seated(
    model: &Model,
    party: &Party,
    is_resized: bool,
    receipt: &Receipt,
    tally: &mut Tally,
) -> Checked {
    // The moves that were made for the waiting list cannot be told from the others.
    if !receipt.promoted.is_empty() {
        return Ok(());
    }
    let (moves, free) = (receipt.moves.len(), model.free_seats(party));
    ensure!(moves <= model.limit(party), "it moves more than it may");
    if let Some(wish) = party.terms.seat.as_ref().filter(|wish| {
        free.iter().any(|seat| (seat.start, &seat.resources[0]) == (wish.start, &wish.resource))
    }) {
        ensure_same!("the seat asked for", (receipt.placed.as_ref(), moves), (Some(wish), 0));
        return Ok(());
    }
    if let Bond::MayKeep(own) | Bond::Start(own) = party.bond {
        let staying = Party { bond: Bond::Start(own), ..party.clone() };
        let limit = if is_resized || party.is_fixed() { model.limit(party) } else { 0 };
        let is_sure = if model.is_exact(party) {
            model.best(&staying).is_within(limit)
        } else {
            !model.free_seats(&staying).is_empty()
        };
        if receipt.placed.as_ref().is_some_and(|seat| seat.start == own) {
            tally.count("start kept by moves", moves > 0);
            return Ok(());
        }
        // Others may have closed ranks as it left the plan.
        ensure!(
            !is_sure || model.settings.policy != Policy::FewestMoves,
            "it could have kept its start"
        );
    }
    if model.settings.policy != Policy::FewestMoves {
        return Ok(());
    }
    tally.count("several moves", moves > 1);
    let start = receipt.placed.as_ref().map(|seat| seat.start);
    if let (Some(first), Some(last)) = (free.first(), free.last()) {
        ensure!(moves == 0, "there is a free seat");
        match party.terms.prefer.unwrap_or(model.settings.prefer) {
            Prefer::Earliest => ensure_same!("the earliest", start, Some(first.start)),
            Prefer::Latest => ensure_same!("the latest", start, Some(last.start)),
            _ => {}
        }
        if model.settings.choose == Choose::LeastBusy && party.terms.also.is_empty() {
            let others = model.others(party);
            let workload = |seat: &Seat| {
                others
                    .iter()
                    .filter(|(other, taken)| {
                        !model.has_begun(other) && taken.resources.contains(&seat.resources[0])
                    })
                    .count()
            };
            let least_busy = free
                .iter()
                .filter(|seat| Some(seat.start) == start)
                .min_by_key(|seat| workload(seat));
            ensure_same!("the least busy", placed(receipt).as_ref(), least_busy);
            tally.count("least busy", true);
        }
    } else if model.is_exact(party) {
        let is_upset = |(id, from, to, _): &(_, Option<Seat>, Option<Seat>, _)| {
            upsets(&model.parties[*id], from.as_ref().unwrap(), to.as_ref().unwrap())
        };
        let changes = changes(receipt).filter(is_upset).count();
        let best = model.cheapest_chain(party);
        ensure_same!("the moves", Some(moves), best.map(|it| it.0));
        // Nor is it where starts have a step.
        if model.parties.len() <= SMALL
            && model.parties.values().all(|party| party.terms.step.0 == 1)
        {
            ensure_same!("the upsets", Some(changes), best.map(|it| it.1));
        }
    } else {
        let best = model.best(party);
        ensure!(best.is_within(moves) || best == Best::Unknown, "the model finds {best:?}");
        ensure!(!best.is_within(EXACT_DEPTH.min(moves - 1)), "it takes only {best:?}");
        tally.count("lengths: seated by moves", best != Best::Unknown);
        tally.count("lengths: more moves than needed", best.is_within(moves - 1));
        tally.count("lengths: too large to solve", best == Best::Unknown);
    }
    Ok(())
}

/// Checks a request that at most makes room for the waiting list.
fn made_room(model: &Model, receipt: &Receipt) -> Checked {
    let is_seated = |party: &Party| {
        receipt.promoted.iter().any(|it| it.id == party.terms.id)
            || receipt
                .occurrences
                .iter()
                .any(|one| one.id == party.terms.id && one.placed.is_some())
            || (receipt.placed.is_some() && receipt.id.as_ref() == Some(&party.terms.id))
    };
    let waiting = model.waiting();
    let seated: Vec<_> = waiting.iter().filter(|it| is_seated(it)).collect();
    let is_planned = model.settings.policy != Policy::FewestMoves;
    if let Some(first) = seated.first() {
        for party in waiting.iter().filter(|it| it.booked < first.booked) {
            ensure!(!must_be_seated(model, party), "{} was passed over", party.terms.id);
        }
    }
    // The plan closes ranks when somebody leaves it.
    let may_leave = matches!(receipt.op, Op::Cancel | Op::Purge | Op::Reschedule)
        || !receipt.expired.is_empty();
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
    let displaced: Vec<_> = effect.displaced.iter().map(|id| &model.parties[id]).collect();
    let is_exact = displaced.iter().all(|it| model.is_exact(it));
    if !is_exact {
        return Ok(());
    }
    let seated = displaced.len() - receipt.unplaced.len();
    ensure!(seated >= most_on_time(model, &displaced), "more could have kept their time");
    if model.settings.max_moves.is_some() {
        return Ok(());
    }
    // Another time inside the notice is the last resort, and is not given up for anyone.
    let spared = Model { spares_short_notice: true, ..model.clone() };
    // Where two lose the same start at short notice, one who has gone later does not come back.
    let mut lost = displaced.iter().flat_map(|it| &it.lost).filter(|it| model.is_short_notice(it));
    let mut starts = HashSet::new();
    if lost.all(|seat| starts.insert(seat.start)) {
        let most = [&spared, model].map(|model| model.most_seated(&displaced));
        ensure!((most[0]..=most[1]).contains(&seated), "{seated} are seated again, of {most:?}");
    }
    if let ([only], 1, []) = (&displaced[..], seated, &receipt.promoted[..])
        && model.settings.policy == Policy::FewestMoves
    {
        ensure_same!(
            "the moves",
            Best::Moves(receipt.moves.iter().filter(|moved| moved.id != only.terms.id).count()),
            Some(spared.best(only))
                .filter(|&best| best != Best::Impossible)
                .unwrap_or(model.best(only))
        );
    }
    Ok(())
}

/// How many of `displaced` can keep their time while nobody else moves.
fn most_on_time(model: &Model, displaced: &[&Party]) -> usize {
    let mut frozen = model.clone();
    (frozen.settings.notice, frozen.spares_short_notice) = (u64::MAX.into(), true);
    frozen.most_seated(displaced)
}

/// Checks that nobody waits who could be seated, or could be but for someone who came later.
fn still_waiting(model: &Model, receipt: &Receipt) -> Checked {
    for party in model.waiting() {
        let id = &party.terms.id;
        ensure!(!must_be_seated(model, party), "{id} waits, and could be seated");
        let later = receipt.promoted.iter().map(|it| &model.parties[&it.id]);
        let later: Vec<_> = later.filter(|it| it.booked > party.booked).collect();
        // Under a limit, the moves made for the later ones may be what brings a seat within reach.
        let is_plain = model.limit(party) == usize::MAX && model.is_exact(party);
        if is_plain && !later.is_empty() {
            let mut without = model.clone();
            without.parties.retain(|id, _| later.iter().all(|it| it.terms.id != *id));
            ensure!(!must_be_seated(&without, party), "{id} was passed over");
        }
    }
    Ok(())
}

/// Whether the scheduler is bound to find a seat for `party`.
fn must_be_seated(model: &Model, party: &Party) -> bool {
    if model.is_exact(party) {
        model.best(party).is_within(model.limit(party))
    } else {
        !model.free_seats(party).is_empty()
    }
}
