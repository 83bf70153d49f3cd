//! `changes`: the feed of receipts, a page at a time.

use std::io::Write;
use std::time::Duration;

use clap::Args;
use reslot::Seq;
use reslot::formats::Timebase;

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
        let (expired, last) = (database.last_expired()?, database.read(|schedule| schedule.seq())?);
        let mut after = self.after.map_or(expired, Seq);
        if self.after.is_none() && expired > Seq(0) {
            messages::note(format_args!("the receipts up to number {expired} have expired"));
        } else if after > last {
            messages::note(format_args!("the feed has only got to number {last}"));
        }
        let mut left = self.limit.unwrap_or(usize::MAX);
        // Without --follow it must end, however busy the writer is.
        while left > 0 && (self.follow || after < last) && !out.is_closed() {
            let receipts = database.wait_for_changes(after, left.min(PAGE), PATIENCE)?;
            receipts.iter().try_for_each(|it| Answers(&timebase).receipt(out, it))?;
            out.flush()?;
            after = receipts.last().map_or(after, |receipt| receipt.seq);
            left -= receipts.len();
        }
        Ok(Status::Done)
    }
}
