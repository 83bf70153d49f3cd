//! A whole state as the pages of a snapshot, and back.
//!
//! A page of placements or of the plan holds the items of 1,024 consecutive handles, each after
//! its offset in the page.

use std::iter;

use serde::{Deserialize, Serialize};

use super::ahead::map_ahead;
use super::bytes::{decode, decode_next, encode};
use super::entry::Entry;
use super::header::Header;
use super::plan::{Job, ledger_pages};
use super::{Decoded, invalid};
use super::{Page, Section};
use crate::model::limits;
use crate::schedule::{Handle, Invalid, PAGE_ITEMS, SharedPage};
use crate::scheduler::{Image, Scheduler};
use crate::scheduler::{PlanChanges, job_id};

/// The pages of `image` that may have changed, each encoded when it is pulled.
pub(crate) fn pages(image: Image) -> impl Iterator<Item = Page> {
    let Image { header, entries, jobs } = image;
    let mut first = Page { section: Section::Header, index: 0, bytes: Vec::new() };
    encode(&Header::new(&header), &mut first.bytes);
    let all_jobs = jobs.iter().any(|it| it.changed).then(|| jobs.clone());
    let ledger = all_jobs.into_iter().flat_map(|jobs| {
        ledger_pages(jobs.iter().flat_map(|it| it.page.iter()).map(|(_, job)| *job))
    });
    // Each page is let go as soon as it is encoded, so that a commit need not copy it.
    let entries = entries.into_iter().filter(|it| it.changed).collect::<Vec<_>>().into_iter();
    let entries = entries.map(|it| encode_items(Section::Placements, &it, Entry::new));
    let jobs = jobs
        .into_iter()
        .filter(|it| it.changed)
        .map(|it| encode_items(Section::Plan, &it, Job::new));
    [first].into_iter().chain(entries).chain(jobs).chain(ledger)
}

/// The state in a snapshot's pages, which are in order.
pub(crate) fn restore(pages: Vec<Page>) -> Decoded<Scheduler> {
    let mut pages = pages.into_iter().peekable();
    let Some(first) = pages.next().filter(|page| page.section == Section::Header) else {
        return Err(Invalid("it has no header".into()));
    };
    let mut scheduler = Scheduler::from_header(decode::<Header<'_>>(&first.bytes)?.read()?)?;
    let placements: Vec<_> =
        iter::from_fn(|| pages.next_if(|page| page.section == Section::Placements)).collect();
    let decode = |page: &Page| decode_items(page, Entry::read);
    map_ahead(&placements, decode, |decoded| scheduler.restore_entries(decoded))?;
    drop(placements);
    let mut ledger = Vec::new();
    for page in pages {
        match page.section {
            Section::Header | Section::Placements => return invalid("order of pages"),
            Section::Plan => {
                let jobs = decode_items(&page, |job: Job| Ok(job.read()))?;
                let jobs = jobs.into_iter().map(|(handle, job)| (job_id(handle), Some(job)));
                scheduler
                    .restore_plan(&PlanChanges { jobs: jobs.collect(), trimming: Vec::new() })?;
                scheduler.settle();
            }
            Section::Reservations | Section::Allowances => ledger.push(page),
        }
    }
    let jobs = scheduler.plan().into_iter().flat_map(|plan| plan.jobs()).map(|(_, job)| job);
    if !ledger_pages(jobs).into_iter().filter(|page| !page.bytes.is_empty()).eq(ledger) {
        return Err(Invalid("its reservations and allowances are not those of its plan".into()));
    }
    scheduler.settle();
    scheduler.mark_saved();
    Ok(scheduler)
}

fn encode_items<'a, T, S: Serialize>(
    section: Section,
    shared: &'a SharedPage<T>,
    store: fn(&'a T) -> S,
) -> Page {
    let mut bytes = Vec::with_capacity(32 * PAGE_ITEMS);
    shared.page.iter().for_each(|(offset, item)| encode(&(offset as u16, store(item)), &mut bytes));
    Page { section, index: shared.index, bytes }
}

fn decode_items<'a, S: Deserialize<'a>, T>(
    page: &'a Page,
    read: fn(S) -> Decoded<T>,
) -> Decoded<Vec<(Handle, T)>> {
    let (mut rest, mut items) = (page.bytes.as_slice(), Vec::with_capacity(PAGE_ITEMS));
    while !rest.is_empty() {
        let (offset, item): (u16, S) = decode_next(&mut rest)?;
        let number = u64::from(page.index) * PAGE_ITEMS as u64 + u64::from(offset);
        if usize::from(offset) >= PAGE_ITEMS || number >= limits::APPOINTMENTS as u64 {
            return invalid("appointment number");
        }
        items.push((Handle(number as u32), read(item)?));
    }
    Ok(items)
}
