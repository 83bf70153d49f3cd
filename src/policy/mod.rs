//! Policies decide a move set; they never apply one.

pub(crate) mod baselines;
pub(crate) mod chain;
mod diary;
mod planner;
mod preference;
pub mod reservations;

pub(crate) use diary::{Diary, Wish};
pub(crate) use planner::{PlanChanges, Planner, job_id};
