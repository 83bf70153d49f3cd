//! A whole state as the pages of a snapshot, and back.
//!
//! A page of placements or of the plan holds the items of 1,024 consecutive handles, each after
//! its offset in the page.

use std::iter;

use super::ahead::map_ahead;
use super::bytes::{Decoded, FORMAT_2, all_of, impossible};
use super::format1;
use super::ledger::ledger_pages;
use super::page::{Page, Section};
use super::stored::Stored;
use crate::model::limits;
use crate::reservations::{Plan, PlanChanges};
use crate::schedule::{Checkpoint, Handle, Header, Invalid, PAGE_ITEMS, Schedule};

/// The pages of `checkpoint` that may have changed, in order. Each is encoded when it is pulled.
pub(crate) fn pages(checkpoint: Checkpoint) -> impl Iterator<Item = Page> {
    let mut first = Page { section: Section::Header, index: 0, bytes: vec![FORMAT_2] };
    checkpoint.header.write(&mut first.bytes);
    let jobs = checkpoint.jobs.clone().filter(|_| !checkpoint.pages.is_empty());
    let changed = checkpoint.pages.clone();
    let placements = changed.clone().into_iter().map(move |index| {
        encode_items(Section::Placements, index, |handle| checkpoint.entry(handle))
    });
    let plan = jobs.into_iter().flat_map(move |jobs| {
        let ledger = ledger_pages(jobs.iter().map(|(_, &job)| job));
        let pages = changed.clone().into_iter();
        pages
            .map(move |index| encode_items(Section::Plan, index, |handle| jobs.get(handle.job())))
            .chain(ledger)
    });
    iter::once(first).chain(placements).chain(plan)
}

/// The schedule in a snapshot's pages, which are in order. [`Schedule::check_plan`] has to follow.
pub(crate) fn restore(pages: Vec<Page>) -> Decoded<Schedule> {
    let mut pages = pages.into_iter().peekable();
    let Some(first) = pages.next().filter(|page| page.section == Section::Header) else {
        return Err(Invalid("it has no header".into()).into());
    };
    let mut schedule = Schedule::new(match first.bytes.split_first() {
        Some((&FORMAT_2, bytes)) => all_of(bytes, Header::read)?,
        _ => all_of(&first.bytes, format1::read_header)?,
    })?;
    let placements: Vec<_> =
        iter::from_fn(|| pages.next_if(|page| page.section == Section::Placements)).collect();
    map_ahead(
        &placements,
        |page| decode_items(page, format1::read_entry),
        |decoded| {
            let mut failure = Ok(());
            let entries =
                decoded.map_while(|page| page.map_err(|unreadable| failure = Err(unreadable)).ok());
            let restored = schedule.restore_entries(entries.flatten());
            failure.and(restored.map_err(Into::into))
        },
    )?;
    drop(placements);
    let mut ledger = Vec::new();
    for page in pages {
        match page.section {
            Section::Header | Section::Placements => return impossible("order of pages"),
            Section::Plan => {
                let jobs = decode_items(&page, format1::read_job)?.into_iter();
                let jobs = jobs.map(|(handle, job)| (handle.job(), Some(job))).collect();
                schedule.restore_plan(&PlanChanges { jobs, trimming: Vec::new() })?;
            }
            Section::Reservations | Section::Allowances => ledger.push(page),
        }
    }
    let jobs = schedule.plan().into_iter().flat_map(Plan::jobs).map(|(_, job)| job);
    if !ledger_pages(jobs).into_iter().filter(|page| !page.bytes.is_empty()).eq(ledger) {
        return Err(
            Invalid("its reservations and allowances are not those of its plan".into()).into()
        );
    }
    Ok(schedule)
}

fn encode_items<'a, T: Stored + 'a>(
    section: Section,
    index: u32,
    item: impl Fn(Handle) -> Option<&'a T>,
) -> Page {
    let mut bytes = Vec::with_capacity(32 * PAGE_ITEMS);
    for offset in 0..PAGE_ITEMS as u16 {
        let Some(item) = item(Handle(index * PAGE_ITEMS as u32 + u32::from(offset))) else {
            continue;
        };
        if bytes.is_empty() {
            bytes.push(FORMAT_2);
        }
        offset.write(&mut bytes);
        item.write(&mut bytes);
    }
    Page { section, index, bytes }
}

fn decode_items<T: Stored>(
    page: &Page,
    read_format_1: fn(&mut &[u8]) -> Decoded<T>,
) -> Decoded<Vec<(Handle, T)>> {
    let (mut rest, read) = match page.bytes.split_first() {
        Some((&FORMAT_2, rest)) => (rest, T::read as fn(&mut &[u8]) -> Decoded<T>),
        _ => (&page.bytes[..], read_format_1),
    };
    let mut items = Vec::with_capacity(PAGE_ITEMS);
    while !rest.is_empty() {
        let offset = u16::read(&mut rest)?;
        let number = u64::from(page.index) * PAGE_ITEMS as u64 + u64::from(offset);
        if usize::from(offset) >= PAGE_ITEMS || number >= limits::APPOINTMENTS as u64 {
            return impossible("appointment number");
        }
        items.push((Handle(number as u32), read(&mut rest)?));
    }
    Ok(items)
}
