//! The schedule's own error.

use std::fmt;

use crate::model::Id;

/// Why a change or a state breaks the schedule's invariant. The cause is damaged data, a move that
/// the paper's plan proposes but the diary does not allow, or a defect in the scheduler.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Invalid(pub String);

impl Invalid {
    pub fn appointment(id: &Id, problem: &str) -> Invalid {
        Invalid(format!("appointment {id:?} {problem}"))
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
