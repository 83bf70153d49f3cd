//! Counts the steps that requests take.
