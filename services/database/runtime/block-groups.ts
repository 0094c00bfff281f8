// Owner ids. An owner is a group of blocks that are stored and deleted together, such as a segment or a commit. Its id
// is its creation time in base 36 followed by random characters, so no id is ever reused. A commit's log and deltas are
// owners too, whose ids are the commit's id with a suffix.

import { randomBytes } from 'node:crypto';

const TIME_DIGITS = 9;
const OWNER_ID = /^[0-9a-z]{9}[0-9A-Za-z_-]{12}(?:\.[0-9a-z]{1,3})?$/;

export function newOwner(now: number): string {
  return now.toString(36).padStart(TIME_DIGITS, '0') + randomBytes(9).toString('base64url');
}

export function creationTimeOf(owner: string): number {
  return Number.parseInt(owner.slice(0, TIME_DIGITS), 36);
}

export function isOwnerId(text: unknown): text is string {
  return typeof text === 'string' && OWNER_ID.test(text);
}
