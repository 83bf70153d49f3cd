// Lengths as numbers of milliseconds. A number in a request or a result always counts slots, so the
// two functions here convert to and from the text that a database with a zone uses.

import { mistyped } from "./arguments.js";
import { native } from "./native.js";
import { fault } from "./replies.js";

/** The milliseconds in a length such as `"1h30m"`. A day counts as 24 hours. */
export function toMilliseconds(length: string): number {
  if (typeof length !== "string") {
    throw mistyped("length", 'text such as "30m"', length);
  }
  const milliseconds = native.toMilliseconds(length);
  if (typeof milliseconds !== "number") {
    throw fault(milliseconds);
  }
  return milliseconds;
}

/** So many milliseconds as a length, such as `"1h30m"`, for a database that has a `zone`. */
export function fromMilliseconds(milliseconds: number): string {
  if (!Number.isSafeInteger(milliseconds) || milliseconds < 0) {
    throw mistyped("milliseconds", "a whole number, 0 or more", milliseconds);
  }
  return native.fromMilliseconds(milliseconds);
}
