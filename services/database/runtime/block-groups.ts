// An owner is a segment or a commit: a set of blocks that live and die together.
// Its id is its time of birth in base 36, then random characters, so no id is ever used twice.
// A commit's log and deltas are owners too, under its id with a suffix.

import { randomBytes } from 'node:crypto';

const TIME_DIGITS = 9;
const OWNER_ID = /^[0-9a-z]{9}[0-9A-Za-z_-]{12}(?:\.[0-9a-z]{1,3})?$/;

export function newOwner(now: number): string {
  return now.toString(36).padStart(TIME_DIGITS, '0') + randomBytes(9).toString('base64url');
}

export function birthOf(owner: string): number {
  return Number.parseInt(owner.slice(0, TIME_DIGITS), 36);
}

export function isOwnerId(text: unknown): text is string {
  return typeof text === 'string' && OWNER_ID.test(text);
}
