// OETIDs: labels that spell out an element's path from the root. An element's OETID is its parent's OETID, then its
// SORD (position among sibling elements), then its SSORD (position among sibling elements of the same name).
//
// An ordinal from 1 to 61 is one base-62 digit. A larger one is `~`, a digit that gives its length, and its digits.
// This makes OETIDs sort in document order when compared as bytes.

import { Kind, type NodeTable } from './node-table.ts';

const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const BASE = DIGITS.length;

export interface Ordinals {
  sord: number;
  ssord: number;
}

export function writeOrdinal(ordinal: number): string {
  if (ordinal < BASE) return DIGITS[ordinal];
  let digits = '';
  for (let rest = ordinal; rest > 0; rest = Math.floor(rest / BASE)) digits = DIGITS[rest % BASE] + digits;
  return `~${DIGITS[digits.length]}${digits}`;
}

export function oetidOf(nodes: NodeTable, element: number): string {
  let oetid = '';
  for (let node = element; nodes.kind(node) === Kind.Element; node = nodes.parent(node)) {
    oetid = writeOrdinal(nodes.sord(node)) + writeOrdinal(nodes.ssord(node)) + oetid;
  }
  return oetid;
}

/** The ordinals at each level from the root down, or undefined if the text is not a valid OETID. */
export function parseOetid(oetid: string): Ordinals[] | undefined {
  const ordinals: number[] = [];
  for (let at = 0; at < oetid.length; ) {
    const isLong = oetid[at] === '~';
    const digits = isLong ? oetid.slice(at + 2, at + 2 + DIGITS.indexOf(oetid[at + 1])) : oetid[at];
    const ordinal = [...digits].reduce((value, digit) => value * BASE + DIGITS.indexOf(digit), 0);
    if (!(ordinal >= 1 && ordinal <= Number.MAX_SAFE_INTEGER) || !oetid.startsWith(writeOrdinal(ordinal), at)) {
      return undefined;
    }
    at += writeOrdinal(ordinal).length;
    ordinals.push(ordinal);
  }
  if (ordinals.length === 0 || ordinals.length % 2 !== 0) return undefined;
  return Array.from({ length: ordinals.length / 2 }, (_, level) => ({
    sord: ordinals[2 * level],
    ssord: ordinals[2 * level + 1],
  }));
}
