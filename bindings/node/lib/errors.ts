// The two things that a call can throw: a refusal, which is an ordinary answer, and a fault.

import type { Op, Seat, Stretch, Time } from "./results.js";

/** Why a request was turned down. */
export type Reason =
  | "full"
  | "too-many-moves"
  | "gave-up"
  | "defect"
  | "duplicate-id"
  | "unknown-id"
  | "stale"
  | "key-reused"
  | "past"
  | "begun"
  | "window-too-short"
  | "unknown-resource"
  | "duplicate-resource"
  | "invalid"
  | "over-limit"
  | "client-busy"
  | "too-soon"
  | "too-far";

/** An appointment that is in the way of a refused booking. */
export interface Obstacle {
  id: string;
  /** Why it was not moved out of the way. */
  why: "begun" | "pinned" | "held" | "notice" | "no-choice" | "movable";
}

/** What kind of fault it was. Only after `outcome-unknown` or `internal` may a request have committed. */
export type ErrorCode =
  | "not-found"
  | "already-exists"
  | "locked"
  | "damaged"
  | "newer-format"
  | "io"
  | "outcome-unknown"
  | "halted"
  | "read-only"
  | "closed"
  | "expired"
  | "invalid"
  | "unsupported"
  | "bad-argument"
  | "internal";

/**
 * A request that was turned down, and changed nothing. Its `message` is for people.
 *
 * In a `catch`, `instanceof` cannot know the type of its times, but `db.isRefused(error)` does.
 */
export class Refused<T extends Time = Time> extends Error {
  declare readonly status: "refused";
  declare readonly reason: Reason;
  declare readonly op: Op;
  /** The appointment or the series that the request names. */
  declare readonly id?: string;
  /** The nearest seats that could be booked without moving anyone. */
  readonly alternatives: Seat<T>[] = [];
  /** The occurrence of a series that could not be booked. */
  declare readonly occurrence?: string;
  /** For `full`: what covers every seat that the proof rests on. */
  declare readonly stretch?: Stretch<T>;
  /** For `full`: that nothing that was asked for is open. */
  declare readonly closed?: true;
  /** For `too-many-moves`: how many it would take. */
  declare readonly needed?: number;
  /** For `gave-up`: how many moves it is proved to take at least. */
  declare readonly atLeast?: number;
  /** For `stale`: the appointment's revision now. */
  declare readonly revision?: number;
  /** The resources that are the bottleneck. */
  declare readonly resources?: string[];
  /** The clients that are the bottleneck. */
  declare readonly clients?: string[];
  /** Up to ten of the appointments that are in the way. Show them to staff only. */
  declare readonly inTheWay?: Obstacle[];
  /** In a transaction: the position of the request, from 0. */
  declare readonly index?: number;
  declare readonly dryRun?: true;

  /** @internal */
  constructor(refusal: { message: string }) {
    super(refusal.message);
    Object.assign(this, refusal);
  }

  /** All of the refusal, since `JSON.stringify` would leave an error's message out. */
  toJSON(): object {
    return { ...this, message: this.message };
  }
}
Refused.prototype.name = "Refused";

/** A fault: a bad argument, or something wrong with the database. */
export class ReslotError extends Error {
  readonly code: ErrorCode;
  /** For `expired`: the earliest receipt that the feed still has. */
  declare readonly oldest?: number;

  constructor(code: ErrorCode, message: string, oldest?: number | null) {
    super(message);
    this.code = code;
    if (typeof oldest === "number") {
      this.oldest = oldest;
    }
  }
}
ReslotError.prototype.name = "ReslotError";
