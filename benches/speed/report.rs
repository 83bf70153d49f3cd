//! Timing and printing.

use std::time::Instant;

use crate::Outcome;

/// The result of `work`, and the seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<(T, f64)> {
    let began = Instant::now();
    Ok((work()?, began.elapsed().as_secs_f64()))
}

pub fn seconds(work: impl FnOnce() -> Outcome) -> Outcome<f64> {
    Ok(timed(work)?.1)
}

/// Prints what `count` operations cost each.
pub fn cost(label: &str, seconds: f64, count: usize) {
    let each = seconds / count as f64;
    println!("{label:<56} {:>10.3} µs {:>12.0} /s", each * 1e6, 1.0 / each);
}

/// The sample below which so many in a thousand lie.
pub fn percentile(samples: &mut [f64], per_mille: usize) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples.get(samples.len().saturating_sub(1) * per_mille / 1000).copied().unwrap_or(f64::NAN)
}

pub fn at_least(label: &str, value: f64, target: f64) {
    verdict(label, value, &format!("at least {target}"), value >= target);
}

pub fn at_most(label: &str, value: f64, target: f64) {
    verdict(label, value, &format!("at most {target}"), value <= target);
}

fn verdict(label: &str, value: f64, target: &str, is_met: bool) {
    println!("  {label:<54} {value:>10.2}    {target}: {}", if is_met { "met" } else { "MISSED" });
}
