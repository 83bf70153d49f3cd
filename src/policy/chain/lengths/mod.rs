//! Makes room where appointments of several slots are involved.
//!
//! It tries, in this order, to prove by counting that there is no room (`proof`), to find a short
//! cascade of evictions (`eviction`), to make room by changing resources alone (`exchange`), and
//! to try every cascade. The effort is counted in steps, not time, so the result is the same on
//! every machine.

mod board;
mod eviction;
mod exchange;
mod proof;
mod trial;

use self::board::Board;
use self::eviction::Thoroughness;
use super::{Cause, Chain, Stall};
use crate::policy::{Diary, Wish};
use crate::schedule::Region;

/// The steps that each attempt may take. A step is about one appointment looked at.
const QUICK_EFFORT: u64 = 400_000;
const EXCHANGE_EFFORT: u64 = 100_000;
const EXHAUSTIVE_EFFORT: u64 = 100_000;

/// `reached` is what has been looked at for this wish already.
pub(super) fn search(
    diary: Diary<'_>,
    wish: &Wish,
    limit: u32,
    mut reached: Region,
) -> Result<Chain, Stall> {
    let all = diary.schedule.roster().in_service();
    if let Some(stretch) = proof::too_few_seats(diary, wish) {
        reached.update(stretch, |lanes| *lanes |= all);
        return Err(Stall::new(Cause::Full, reached));
    }
    let mut board = Board::new(diary);
    attempt(&mut board, wish, limit).map_err(|cause| {
        board.loaded().for_each(|window| reached.update(window, |lanes| *lanes |= all));
        Stall::new(cause, reached)
    })
}

fn attempt(board: &mut Board<'_>, wish: &Wish, limit: u32) -> Result<Chain, Cause> {
    board.allow(QUICK_EFFORT);
    if proof::blocked_at_every_start(board, wish) {
        return Err(Cause::Full);
    }
    if let Ok(chain) = eviction::search(board, wish, limit, Thoroughness::Quick) {
        return Ok(chain);
    }
    board.allow(EXCHANGE_EFFORT);
    if let Some(chain) = exchange::search(board, wish).filter(|chain| chain.cost() <= limit) {
        return Ok(chain);
    }
    board.allow(EXHAUSTIVE_EFFORT);
    eviction::search(board, wish, limit, Thoroughness::Exhaustive)
}
