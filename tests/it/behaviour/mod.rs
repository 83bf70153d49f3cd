//! What a handle does whichever store is behind it.
//!
//! Each test is a function of a [`Fixture`], and [`behaviour_tests`] declares them all for one
//! kind of store.

pub mod concurrency;
pub mod feed;
pub mod handle;
#[cfg(feature = "calendar")]
pub mod holds;
pub mod keys;
pub mod threads;

use std::sync::atomic::{AtomicUsize, Ordering};

use reslot::{Answer, Booking, Database, Error, Location, Reason, Receipt, Request, Settings};

/// Gives out places that hold no database yet.
pub struct Fixture {
    locate: Box<dyn Fn(usize) -> Location + Sync>,
    used: AtomicUsize,
}

impl Fixture {
    /// `locate` gives a vacant place for each number. What it owns lives as long as the test.
    pub fn new(locate: impl Fn(usize) -> Location + Sync + 'static) -> Fixture {
        Fixture { locate: Box::new(locate), used: AtomicUsize::new(0) }
    }

    pub fn directory() -> Fixture {
        let root = tempfile::tempdir().unwrap();
        Fixture::new(move |number| root.path().join(number.to_string()).into())
    }

    pub fn location(&self) -> Location {
        (self.locate)(self.used.fetch_add(1, Ordering::Relaxed))
    }

    pub fn create(&self, settings: Settings) -> (Database, Location) {
        let location = self.location();
        (Database::create(&location, settings).unwrap(), location)
    }
}

/// Declares every behaviour test, each with a fixture of its own from the expression.
macro_rules! behaviour_tests {
    ($fixture:expr) => {
        $crate::behaviour::behaviour_tests! { $fixture;
            concurrency::every_call_is_true_beside_a_sole_writer,
            concurrency::every_call_is_true_beside_writers_that_share,
            feed::the_feed_resumes_where_it_stopped,
            feed::a_waiter_wakes_for_a_commit_a_timeout_or_a_close,
            feed::expired_receipts_are_an_error_and_never_a_gap,
            feed::the_oldest_receipts_can_be_read_while_they_expire,
            feed::the_history_has_each_request_with_its_receipt,
            feed::retention_can_be_adjusted,
            handle::every_request_is_answered_and_kept_as_in_the_model,
            handle::creating_and_opening_say_what_is_in_the_way,
            handle::settings_that_cannot_change_are_compared_on_request,
            handle::closing_ends_every_clone,
            handle::a_read_only_handle_follows_the_writer,
            handle::stale_reads_wait_for_the_feed,
            handle::a_backup_is_whole_and_goes_its_own_way,
            keys::a_retry_gets_the_original_receipt,
            keys::a_key_counts_within_its_own_batch,
            keys::a_refusal_or_an_abort_leaves_the_key_unused,
            keys::a_whole_transaction_can_be_retried,
            keys::an_expired_key_is_new,
            threads::threads_never_double_book,
            threads::racing_retries_book_once,
            threads::queries_see_only_whole_transactions,
            threads::a_backup_of_a_busy_database_is_one_moment,
        }
        #[cfg(feature = "calendar")]
        $crate::behaviour::behaviour_tests! { $fixture;
            handle::another_zone_slot_or_clock_is_a_conflict,
            holds::an_open_writer_commits_a_lapse_by_itself,
            holds::without_a_writer_a_lapse_is_hidden_and_comes_before_the_next_request,
            holds::confirming_and_lapsing_have_one_winner,
        }
    };
    ($fixture:expr; $($module:ident::$test:ident,)+) => {
        $(#[test]
        fn $test() {
            $crate::behaviour::$module::$test(&$fixture);
        })+
    };
}
pub(crate) use behaviour_tests;

mod directory {
    behaviour_tests!(super::Fixture::directory());
}

#[track_caller]
pub fn accepted(result: Result<Answer, Error>) -> Receipt {
    result.unwrap().unwrap()
}

#[track_caller]
pub fn refused(result: Result<Answer, Error>) -> Reason {
    result.unwrap().unwrap_err().reason
}

pub fn seq(database: &Database) -> u64 {
    database.read(|schedule| schedule.seq().0).unwrap()
}

fn reopen(database: Database, location: &Location) -> Database {
    database.close().unwrap();
    Database::open(location).unwrap()
}

/// Books one appointment for each number, in the slot of that number.
pub fn fill(database: &Database, numbers: std::ops::Range<u64>) -> Vec<Receipt> {
    let booking = |it: u64| Request::from(Booking::new(format!("filler {it}"), it..it + 1));
    database.batch(numbers.map(booking)).unwrap().into_iter().map(Result::unwrap).collect()
}
