//! The appointments, the resources and the closures; the indexes over them; and queries.
//!
//! Each part uses only those above it in this list, and a test checks that no files import each
//! other.
//!
//! | Part | Has |
//! |---|---|
//! | `values/` | Sets of resources and of seats, and time as bits |
//! | `claim`, `stride`, `catalog/`, `appointment/`, `demand` | The resources, and what an appointment needs of them |
//! | `table/`, `index/`, `waiting` | The appointments, and the indexes over them |
//! | `diary` | The resources, the appointments and the indexes of seats together |
//! | `rules` | The plain statement of each rule about who may sit where |
//! | `obstacles`, `availability` | The fast form of those rules |
//! | `delta`, `checkpoint`, `state`, `query` | [`Schedule`]: how it changes, how it is saved, and what it can be asked |
//! | `view`, `vacancies` | What the solver sees of a schedule, and the choice of a free seat |

mod appointment;
mod availability;
mod catalog;
mod checkpoint;
mod claim;
mod delta;
mod demand;
mod diary;
mod index;
mod obstacles;
mod query;
mod rules;
#[cfg(test)]
mod samples;
mod state;
mod stride;
mod table;
#[cfg(test)]
mod tests;
mod vacancies;
mod values;
mod view;
mod waiting;

pub(crate) use appointment::{
    Assignment, Entry, Handle, Status, Term, Terms, Wait, Watch, WindowList,
};
pub(crate) use availability::{Offer, Row, Scan, ScanLimit, Wanted};
pub(crate) use catalog::{Amendment, Calendar, Catalog, ResourceEntry};
pub(crate) use checkpoint::{Checkpoint, Header, Progress};
pub(crate) use claim::{Claim, Claims, Footprints, Load};
pub(crate) use delta::{Delta, Remarks, Update};
pub(crate) use demand::Demand;
pub(crate) use diary::Diary;
pub(crate) use index::{Closures, Findings, Mobility, OpenTime, Reach, Tree, Workloads};
pub use query::{AgendaItem, Closure, Group};
pub(crate) use rules::Rules;
pub use state::Schedule;
pub(crate) use stride::Stride;
pub(crate) use table::{FETCH_AHEAD, PAGE_ITEMS, Pages, Table};
pub(crate) use vacancies::Vacancies;
pub(crate) use values::*;
pub(crate) use view::{Occupant, Peers, View};
pub(crate) use waiting::{Turn, WaitingList};
