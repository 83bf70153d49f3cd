// Turns what the native module replies into results and errors.

import { setImmediate } from "node:timers/promises";
import { Refused, ReslotError } from "./errors.js";
import type { Failure, Reply } from "./native.js";
import { read } from "./pages.js";

/** A receipt, a refusal, or the fault of one request among those of other callers. */
export type Outcome = { status: "ok" } | { status: "refused"; message: string } | Failure;

export function fault({ code, message, oldest }: Failure): ReslotError {
  return new ReslotError(code, message, oldest);
}

/** The items of a reply, or what `convert` makes of each. The event loop gets a turn after a page. */
export async function list<Item>(
  promised: Reply | Promise<Reply>,
  convert: (item: never) => Item = (item) => item,
): Promise<Item[]> {
  const reply = await promised;
  if (!Array.isArray(reply)) {
    throw fault(reply);
  }
  const items: Item[] = [];
  for (const page of reply) {
    if (items.length > 0) {
      await setImmediate();
    }
    for (const item of read(page)) {
      items.push(convert(item as never));
    }
  }
  return items;
}

/** The items of a reply, without a turn for the event loop. */
export function listAtOnce<Item>(reply: Reply): Item[] {
  if (!Array.isArray(reply)) {
    throw fault(reply);
  }
  const pages = reply.map(read) as Item[][];
  // Most replies have one page, and copying it would be a large part of their cost.
  return pages.length === 1 ? (pages[0] as Item[]) : pages.flat();
}

/** The only item of a reply. */
export async function one<Item>(promised: Reply | Promise<Reply>): Promise<Item> {
  return (await list<Item>(promised))[0] as Item;
}

/** A receipt as it is, and anything else as the error that tells of it. */
export function answer<Answer>(outcome: Outcome): Answer {
  if (outcome.status === "ok") {
    return outcome as Answer;
  }
  return (outcome.status === "refused" ? new Refused(outcome) : fault(outcome)) as Answer;
}

/** The receipt that `outcome` is. Anything else is thrown. */
export function receipt<Receipt>(outcome: Outcome): Receipt {
  if (outcome.status !== "ok") {
    throw answer(outcome);
  }
  return outcome as Receipt;
}
