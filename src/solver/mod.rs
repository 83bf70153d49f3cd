//! Finds a seat and the moves that free it. It changes nothing.

pub(crate) mod chain;
mod diary;
mod preference;

pub(crate) use diary::{Diary, Wish};
