// Notices a filter that is given without a value.
//
// In `list({ client: session.user })`, a user who is undefined would list everyone's appointments,
// because a property that is undefined counts as left out. Programs rely on that, so a handle only
// warns unless it has `strictFilters`. A view always throws.

import { type Fields, flag } from "./arguments.js";
import { ReslotError } from "./errors.js";

/** Looks at the arguments of a query, or at the fields of a request whose `op` is `call`. */
export type FilterCheck = (call: unknown, given: Fields) => void;

const RESOURCES = ["resource", "resources"];

/** For each query and each `op`, the arguments without which it is about everyone. */
const FILTERS = new Map<unknown, readonly string[]>([
  ["list", ["resource", "client", "series"]],
  ["waiting", ["client", "series"]],
  ["export", ["resource", "client", "id"]],
  ["free", RESOURCES],
  ["close", RESOURCES],
  ["reopen", RESOURCES],
  ["open", RESOURCES],
  ["busy", RESOURCES],
  ["set-hours", RESOURCES],
  ["set-capacity", RESOURCES],
]);

/** A check that passes its complaints to `report`. */
function reporting(report: (complaint: string) => void): FilterCheck {
  return (call, given) => {
    for (const name of FILTERS.get(call) ?? []) {
      // `resource` and `resources` are two spellings of one filter, so one value is enough.
      const isResource = RESOURCES.includes(name);
      const value = (isResource ? (given.resource ?? given.resources) : undefined) ?? given[name];
      if ((value === undefined || value === null) && Object.hasOwn(given, name)) {
        const advice = "give it a value, or leave it out if you mean everyone";
        report(`the filter \`${name}\` of \`${call}\` is ${value}: ${advice}`);
      }
    }
  };
}

export const refuseEmptyFilters: FilterCheck = reporting((complaint) => {
  throw new ReslotError("bad-argument", complaint);
});

const warnedOf = new Set<string>();

const warnOfEmptyFilters: FilterCheck = reporting((complaint) => {
  if (!warnedOf.has(complaint)) {
    warnedOf.add(complaint);
    process.emitWarning(complaint, {
      code: "RESLOT_EMPTY_FILTER",
      detail:
        "It was taken to mean everyone. Open the database with `strictFilters: true` to make " +
        "this an error, or with `strictFilters: false` to allow it.",
    });
  }
});

/** The check that the option `strictFilters` asks for. */
export function filterCheck(strictFilters: unknown): FilterCheck {
  if (strictFilters === undefined) {
    return warnOfEmptyFilters;
  }
  return flag("strictFilters", strictFilters) ? refuseEmptyFilters : () => {};
}
