// The native module, which src/lib.rs defines. None of its promises rejects: a fault is a reply.

import { type ErrorCode, ReslotError } from "./errors.js";

/** Some items of a result, as src/reply.rs describes them. */
export type Page = string | Buffer;

export interface Failure {
  status: "failed";
  code: ErrorCode;
  message: string;
  oldest?: number | null;
}

export type Reply = Page[] | Failure;

/** Whether requests come from different callers, are one batch, or are all or nothing. */
export type CommitKind = "separate" | "batch" | "transaction";

export type OpeningKind = "open" | "create" | "openOrCreate" | "inMemory";

export interface NativeView {
  readonly seq: number;
  readonly closed: boolean;
  query(name: string, named: string): Reply;
  close(): void;
}

export interface NativeHandle {
  readonly location: string;
  readonly id: string;
  readonly zone: string | null;
  call(name: string, named: string): Promise<Reply>;
  read(): Promise<NativeView | Failure>;
  commit(kind: CommitKind, chunks: string[], dryRun: boolean): Promise<Reply>;
  backup(destination: string): Promise<Reply>;
}

interface Native {
  /** A transaction of so many requests is refused as too long, so no more need be read. */
  readonly READ_FOR_A_TRANSACTION: number;
  open(how: OpeningKind, location: string, named: string): Promise<NativeHandle | Failure>;
  toMilliseconds(length: string): number | Failure;
  fromMilliseconds(milliseconds: number): string;
  salvage(damaged: string, destination: string): Promise<Reply>;
}

function load(): Native {
  const platform = `${process.platform}-${process.arch}`;
  try {
    return require(`./reslot.${platform}.node`);
  } catch (cause) {
    const reason = String(cause instanceof Error ? cause.message : cause).split("\n")[0];
    const message = `this package of reslot does not work on this ${platform} (${reason})`;
    throw new ReslotError("unsupported", `${message}: build one here with \`npm pack\``);
  }
}

export const native: Native = load();
