// The clients of ../../../benches/speed/workload.rs: seeded, and the same for both sides.

/** @typedef {{ id: string, from: number, to: number }} Client */

export const RESOURCES = 10;
export const SLOTS_A_DAY = 32;
const PERCENT_FULL = 80;
const HORIZON = 30 * SLOTS_A_DAY;
const WIDEST = 16;

/**
 * Park and Miller's generator, as a function that gives a whole number below its argument.
 * @param {number} seed
 * @returns {(bound: number) => number}
 */
export function random(seed) {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}

/**
 * Clients as they ring a practice. Ascending ids are the best case for SQLite's index.
 * @param {number} count
 * @param {"ascending" | "shuffled"} ids
 * @returns {Client[]}
 */
export function arrivals(count, ids) {
  const below = random(1);
  return Array.from({ length: count }, (_, index) => {
    const from = Math.floor((index * 100) / (RESOURCES * PERCENT_FULL)) + below(HORIZON);
    // The factor shares no divisor with the modulus, so no id comes twice.
    const number = ids === "ascending" ? index : (index * 61_803_399) % 100_000_000;
    return { id: `c${String(number).padStart(8, "0")}`, from, to: from + 1 + below(WIDEST) };
  });
}
