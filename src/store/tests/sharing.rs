//! Several writers on one simulated disk: turns, deaths, power cuts and compaction.

use std::thread;
use std::time::Duration;

use super::*;
use crate::store::disk::{Lock, Mode};
use crate::store::{Appended, News, Page};

/// A writer that is ever kept waiting fails.
const IMPATIENT: Access = Access::Share(Duration::ZERO);

/// Three writers, and what they ought to hold between them.
struct Team {
    disk: SimulatedDisk,
    stores: Vec<DirectoryStore>,
    model: Model,
}

impl Team {
    fn new(seed: u64, omitted: Option<Purpose>) -> Team {
        let disk = new_disk(seed, omitted);
        create(&disk).unwrap();
        let stores = (0..3).map(|_| open(&disk, IMPATIENT).unwrap().0).collect();
        Team { disk, stores, model: Model::new(seed) }
    }

    /// One of them appends, saves, compacts, or closes and opens again.
    fn step(&mut self, member: usize) -> Result<(), Error> {
        let (store, model) = (&self.stores[member], &mut self.model);
        match model.random.u8(..12) {
            0 => {
                store.close()?;
                open(&self.disk, IMPATIENT).map(|(store, _)| self.stores[member] = store)
            }
            1 | 2 => store.news(model.answered).and_then(|_| model.save_some(store)),
            3 => {
                let expired = Seq(model.random.u64(..=model.answered.0));
                model.compact(store, expired)
            }
            _ => model.append(store),
        }
    }

    fn any_member(&mut self) -> usize {
        self.model.random.usize(..self.stores.len())
    }
}

fn power_cuts(omitted: Option<Purpose>) -> Verdict {
    for seed in 0..4 {
        let mut team = Team::new(seed, omitted);
        team.disk.record_crashes();
        for _ in 0..50 {
            let (answered, saved) = (team.model.answered, team.model.saved);
            let member = team.any_member();
            team.step(member)?;
            let mut allowed = team.model.clone();
            (allowed.answered, allowed.saved) = (answered, saved);
            for disk in team.disk.take_crashes() {
                Run::recover(disk, &allowed)?;
            }
            Run::recover(team.disk.crashed(), &team.model)?;
            let other = team.any_member();
            let Model { expired, answered, .. } = team.model;
            let kept = team.stores[other].history(expired.next(), usize::MAX)?;
            ensure(flatten(&kept) == team.model.records(expired, answered), "wrong history")?;
            team.disk.take_crashes();
        }
    }
    Ok(())
}

/// Kills or fails one writer at every operation. The others go on at once, with what it has left.
fn deaths(omitted: Option<Purpose>) -> Verdict {
    for (seed, fault) in [(1, Fault::Stop), (2, Fault::Io), (3, Fault::Stop)] {
        for operation in 0.. {
            let mut team = Team::new(seed, omitted);
            let failing = team.disk.operations() + operation;
            team.disk.fail_at(failing, fault);
            let victim = (0..25).find_map(|_| {
                let member = team.any_member();
                let _ = team.step(member);
                (team.disk.operations() > failing).then_some(member)
            });
            let Some(victim) = victim else {
                ensure(operation > 60, "too few operations")?;
                break;
            };
            drop(team.stores.remove(victim));
            team.disk.fail_at(u64::MAX, fault);

            // The survivor takes over before any recovery has made the dead one's work durable.
            let (survivor, before) = (&team.stores[0], team.model.clone());
            survivor.take_turn(before.answered)?;
            survivor.end_turn();
            let left = survivor.history(before.answered.next(), usize::MAX);
            let last = left?.last().map_or(before.answered, Frame::last);
            team.model.rewind(last);
            Run::recover(team.disk.crashed(), &team.model)?;
            team.model.append(survivor)?;
            Run::recover(team.disk.crashed(), &team.model)?;

            team.stores[1].news(team.model.answered)?;
            team.model.save(&team.stores[1], team.model.answered, Seq(0))?;
            Run::recover(team.disk.crashed(), &team.model)?;
        }
    }
    Ok(())
}

/// Whether a power cut right after a compaction can bring back a record that it has erased.
fn erasures(omitted: Option<Purpose>) -> Verdict {
    const SECRET: &[u8] = b"a diagnosis";
    for seed in 0..8 {
        let disk = new_disk(seed, omitted);
        create(&disk)?;
        let (store, _) = open(&disk, Access::Write)?;
        let snapshot = |seq, expired, pages| Snapshot { seq: Seq(seq), expired, pages };
        let (none, none_again) = (&mut iter::empty(), &mut iter::empty());
        let mut frame = Frame::new(Seq(1));
        frame.push(None, |body| body.extend(SECRET));
        store.append(&frame)?;
        store.save(snapshot(1, Seq(0), none))?;
        store.compact(snapshot(1, Seq(1), none_again))?;
        let holds_it = |bytes: &[u8]| bytes.windows(SECRET.len()).any(|part| part == SECRET);
        ensure(!disk.crashed().files().iter().any(|(_, bytes)| holds_it(bytes)), "it is back")?;
    }
    Ok(())
}

#[test]
fn a_power_cut_among_several_writers_loses_nothing() {
    power_cuts(None).unwrap();
}

#[test]
fn a_writer_that_dies_at_any_point_holds_nobody_up_and_loses_nothing() {
    deaths(None).unwrap();
}

#[test]
fn what_a_compaction_has_erased_stays_erased() {
    erasures(None).unwrap();
}

#[test]
fn the_syncs_of_sharing_and_compacting_are_needed() {
    assert!(deaths(Some(Purpose::InheritedEntry)).is_err());
    assert!(power_cuts(Some(Purpose::Replacement)).is_err());
    assert!(erasures(Some(Purpose::Erasure)).is_err());
}

fn frame_at(first: u64) -> Frame {
    let mut frame = Frame::new(Seq(first));
    frame.push(None, |body| body.push(1));
    frame
}

#[test]
fn a_commit_shows_when_its_turn_ends_and_needs_no_second_sync() {
    let team = Team::new(0, None);
    let (writer, (reader, _)) = (&team.stores[0], open(&team.disk, Access::Read).unwrap());
    writer.take_turn(Seq(0)).unwrap();
    writer.append(&frame_at(1)).unwrap();
    assert!([&team.stores[1], &reader].iter().all(|store| store.news(Seq(0)).unwrap().is_empty()));
    writer.end_turn();

    let operations = team.disk.operations();
    for news in [reader.news(Seq(0)), team.stores[1].take_turn(Seq(0))] {
        assert!(matches!(news, Ok(News::Frames(frames)) if frames == [frame_at(1)]));
    }
    assert_eq!(team.disk.operations(), operations);
}

#[test]
fn a_frame_that_another_writer_has_overtaken_is_not_stored() {
    let mut team = Team::new(0, None);
    team.model.append(&team.stores[0]).unwrap();
    assert_eq!(team.stores[1].append(&frame_at(1)).unwrap(), Appended::Overtaken);
    Run::recover(team.disk.crashed(), &team.model).unwrap();
}

#[test]
fn a_snapshot_never_replaces_a_later_one() {
    let mut team = Team::new(0, None);
    team.model.append(&team.stores[0]).unwrap();
    let mut behind = team.model.clone();
    team.model.append(&team.stores[1]).unwrap();
    team.model.save(&team.stores[1], team.model.answered, Seq(0)).unwrap();
    behind.save(&team.stores[0], behind.answered, Seq(0)).unwrap();
    Run::recover(team.disk.crashed(), &team.model).unwrap();
}

#[test]
fn keys_and_records_are_found_while_another_handle_saves() {
    let Team { stores, mut model, .. } = Team::new(0, None);
    for _ in 0..6 {
        // More than redb's cache holds, so that the file itself is read.
        model.append_sized(&stores[0], &[60_000; 80]).unwrap();
        let (seq, contents) = (model.answered, stores[1].read_back().unwrap());
        model.check(&stores[1], &contents).unwrap();
        // On the saving thread, a read that waited for the save would never return.
        let look = iter::from_fn(|| model.check(&stores[1], &contents).map(|_| None).unwrap());
        let pages = &mut model.pages(seq).into_iter().chain(look);
        let emptied =
            model.pages(contents.seq).into_iter().map(|page| Page { bytes: vec![], ..page });
        stores[0]
            .save(Snapshot { seq, expired: Seq(0), pages: &mut emptied.chain(pages) })
            .unwrap();
    }
}

#[test]
fn a_failed_compaction_leaves_no_file_behind() {
    let mut team = Team::new(0, None);
    team.model.compact(&team.stores[0], Seq(0)).unwrap();
    let before = team.disk.files();
    team.disk.fail_at(team.disk.operations() + 2, Fault::Io);
    assert!(matches!(team.model.compact(&team.stores[0], Seq(0)), Err(Error::Io { .. })));
    assert!(team.disk.files() == before);
}

#[test]
fn a_writer_notices_a_snapshot_that_was_replaced_by_its_equal() {
    let mut team = Team::new(0, None);
    team.model.append(&team.stores[0]).unwrap();
    team.model.compact(&team.stores[0], Seq(0)).unwrap();
    team.model.compact(&team.stores[1], Seq(0)).unwrap();
    (0..20).for_each(|_| team.model.append(&team.stores[0]).unwrap());
    team.model.save(&team.stores[0], team.model.answered, Seq(0)).unwrap();
    Run::recover(team.disk.crashed(), &team.model).unwrap();
}

#[test]
fn a_writer_whose_turn_does_not_come_is_told_so_and_can_try_again() {
    let (team, timeout) = (Team::new(0, None), Duration::from_millis(20));
    let (waiter, _) = open(&team.disk, Access::Share(timeout)).unwrap();
    team.stores[0].take_turn(Seq(0)).unwrap();
    let error = waiter.take_turn(Seq(0)).err().unwrap();
    assert!(matches!(error, Error::Locked { waited, .. } if waited == Some(timeout)));
    assert!(error.to_string().contains("waited 20ms for the turn"), "{error}");
    team.stores[0].end_turn();
    assert_eq!(waiter.append(&frame_at(1)).unwrap(), Appended::Durable);
}

#[test]
fn a_writer_that_comes_straight_back_lets_one_who_waits_go_first() {
    let team = Team::new(0, None);
    let patient = || open(&team.disk, Access::Share(Duration::from_secs(60))).unwrap().0;
    let (busy, waiter) = (patient(), patient());
    busy.take_turn(Seq(0)).unwrap();
    thread::scope(|scope| {
        scope.spawn(|| team.model.clone().append(&waiter).unwrap());
        let was_let_in = (0..20).any(|_| {
            thread::sleep(Duration::from_millis(30));
            busy.end_turn();
            !busy.take_turn(Seq(0)).unwrap().is_empty()
        });
        busy.end_turn();
        assert!(was_let_in);
    });
}

#[test]
fn a_process_that_is_stopped_in_the_queue_blocks_nobody() {
    let mut team = Team::new(0, None);
    team.model.append(&team.stores[0]).unwrap();
    let mut claim = team.disk.open(&Path::new(PATH).join("queue.lock"), Mode::Write).unwrap();
    assert!(claim.try_lock(Lock::Exclusive).unwrap());
    let (patient, _) = open(&team.disk, Access::Share(Duration::MAX)).unwrap();
    team.model.append(&patient).unwrap();
    assert_eq!(team.model.boundaries.len(), 3);
}

#[test]
fn the_last_writer_to_close_records_where_the_log_ends() {
    let mut team = Team::new(0, None);
    team.model.append(&team.stores[0]).unwrap();
    let before = bytes_of(&team.disk, &snapshot_path());
    team.stores[..2].iter().for_each(|store| store.close().unwrap());
    assert!(bytes_of(&team.disk, &snapshot_path()) == before);
    team.stores[2].close().unwrap();

    let log = segments(&team.disk).remove(0);
    let last_byte = written(&team.disk, &log) - 1;
    team.disk.edit(&log, |bytes| bytes[last_byte] ^= 1);
    assert_damaged(&team.disk, &log);
}
