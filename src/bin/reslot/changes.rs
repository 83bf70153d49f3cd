//! `changes`: the feed of receipts, a page at a time.

use std::io::Write;
use std::time::Duration;

use clap::Args;
use reslot::formats::Timebase;
use reslot::{Database, Error, Receipt, Seq};

use crate::answers::Answers;
use crate::arguments::Target;
use crate::messages;
use crate::output::Output;
use crate::status::{Outcome, Status};

/// How many receipts are in memory at a time.
const PAGE: usize = 10_000;

/// How long one wait for a commit lasts. Another follows it.
const PATIENCE: Duration = Duration::from_secs(60);

#[derive(Args)]
pub struct Changes {
    #[command(flatten)]
    target: Target,
    /// The last number that you have handled [default: all that are kept]
    #[arg(long, value_name = "SEQ")]
    after: Option<u64>,
    /// Stop after this many receipts
    #[arg(long, value_name = "N")]
    limit: Option<usize>,
    /// Keep printing receipts as they are committed
    #[arg(long)]
    follow: bool,
}

impl Changes {
    pub fn run(self, out: &mut Output) -> Outcome {
        let database = self.target.read()?;
        let timebase = Timebase::of(&database)?;
        let last = database.read(|schedule| schedule.seq())?;
        let mut after = self.after.map(Seq);
        if after.is_some_and(|after| after > last) {
            messages::note(format_args!("the feed has only got to number {last}"));
        }
        let mut left = self.limit.unwrap_or(usize::MAX);
        // Without --follow it must end, however busy the writer is.
        while left > 0 && (self.follow || after.unwrap_or(Seq(0)) < last) && !out.is_closed() {
            let receipts = match after {
                Some(after) => database.wait_for_changes(after, left.min(PAGE), PATIENCE)?,
                None => first_page(&database, left.min(PAGE))?,
            };
            receipts.iter().try_for_each(|it| Answers(&timebase).receipt(out, it))?;
            out.flush()?;
            after = receipts.last().map(|receipt| receipt.seq).or(after);
            left -= receipts.len();
        }
        Ok(Status::Done)
    }
}

/// The oldest receipts that are kept. In a new database, it waits for the first commit.
fn first_page(database: &Database, limit: usize) -> Result<Vec<Receipt>, Error> {
    let receipts = match database.wait_for_changes(0, limit, PATIENCE) {
        Err(Error::Expired { .. }) => database.oldest_changes(limit)?,
        from_the_very_first => return from_the_very_first,
    };
    if let Some(oldest) = receipts.first() {
        let expired = oldest.seq.0.saturating_sub(1);
        messages::note(format_args!("the receipts up to number {expired} have expired"));
    }
    Ok(receipts)
}
