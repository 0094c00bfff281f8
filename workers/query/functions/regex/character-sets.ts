// Sets of characters as ranges of code points, which all three engines read alike.

import { compile } from 'xspattern';
import { spend } from '../../../budget/task-budget.ts';
import { firstIndex } from '../../../nodes/binary-search.ts';

/** Ascending boundaries. Each pair is a range's first code point and the one after its last. */
export type CharacterSet = readonly number[];

const END = 0x110000;
export const NO_CHARACTER: CharacterSet = [];
export const ANY_CHARACTER: CharacterSet = [0, END];

export const rangeOf = (first: number, last = first): CharacterSet => [first, last + 1];

export const holds = (set: CharacterSet, code: number): boolean =>
  firstIndex(0, set.length, (index) => set[index] > code) % 2 === 1;

function combine(a: CharacterSet, b: CharacterSet, keeps: (inA: boolean, inB: boolean) => boolean): CharacterSet {
  spend(1 + ((a.length + b.length) >>> 2));
  const result: number[] = [];
  for (let left = 0, right = 0; left < a.length || right < b.length; ) {
    const boundary = Math.min(left < a.length ? a[left] : END, right < b.length ? b[right] : END);
    if (a[left] === boundary) left++;
    if (b[right] === boundary) right++;
    if (keeps(left % 2 === 1, right % 2 === 1) !== (result.length % 2 === 1)) result.push(boundary);
  }
  return result;
}

export const union = (a: CharacterSet, b: CharacterSet): CharacterSet =>
  a === b || a.length === 0 ? b : combine(a, b, (inA, inB) => inA || inB);
export const difference = (a: CharacterSet, b: CharacterSet): CharacterSet => combine(a, b, (inA, inB) => inA && !inB);
export const complement = (set: CharacterSet): CharacterSet => difference(ANY_CHARACTER, set);
export const areDisjoint = (a: CharacterSet, b: CharacterSet): boolean =>
  combine(a, b, (inA, inB) => inA && inB).length === 0;

/** The class's members, found by trying every character. `jsClass` is in the syntax of JavaScript's `v` flag. */
export function scanClass(jsClass: string): CharacterSet {
  // The count keeps the engine's stack small.
  const stretches = new RegExp(`${jsClass}{1,4096}`, 'gv');
  const set: number[] = [];
  const text = everyCharacter();
  spend(text.length >>> 6);
  for (const { 0: stretch, index } of text.matchAll(stretches)) {
    const [first, end] = [codeAtOffset(index), codeAtOffset(index + stretch.length)];
    if (set.at(-1) === first) set[set.length - 1] = end;
    else set.push(first, end);
  }
  return set;
}

let allCharacters: string | undefined;

/** Every character in order, which leaves out the code points of surrogates. */
function everyCharacter(): string {
  if (allCharacters === undefined) {
    const units = new DataView(new ArrayBuffer(2 * (0xf800 + 2 * 0x100000)));
    for (let offset = 0; offset < 0xf800; offset++) units.setUint16(2 * offset, codeAtOffset(offset), true);
    for (let pair = 0; pair < 0x100000; pair++)
      units.setUint32(2 * 0xf800 + 4 * pair, 0xdc00d800 + ((pair & 0x3ff) << 16) + (pair >>> 10), true);
    allCharacters = Buffer.from(units.buffer).toString('utf16le');
  }
  return allCharacters;
}

function codeAtOffset(offset: number): number {
  if (offset < 0xd800) return offset;
  return offset < 0xf800 ? offset + 0x800 : 0x10000 + (offset - 0xf800) / 2;
}

/** Only the fixed classes of the syntax are kept here, so it cannot grow without end. */
const namedSets = new Map<string, CharacterSet>();

function remembered(name: string, find: () => CharacterSet): CharacterSet {
  const set = namedSets.get(name) ?? find();
  namedSets.set(name, set);
  return set;
}

export const fixedClass = (jsClass: string): CharacterSet => remembered(jsClass, () => scanClass(jsClass));

/** The ranges in which Unicode has blocks. Each block starts at a multiple of 16. */
const BLOCK_AREAS = [
  [0, 0x40000],
  [0xe0000, END],
];

/** `name` is as in `IsBasicLatin`. JavaScript knows no blocks, but xspattern can say whether one holds a character. */
export function blockNamed(name: string): CharacterSet | undefined {
  if (namedSets.has(name)) return namedSets.get(name);
  const isInBlock = compile(`\\p{${name}}`);
  // It takes an unknown block to hold everything, and no real one has both a Latin and a Chinese letter.
  if (isInBlock('a') && isInBlock('\u4e00')) return undefined;
  return remembered(name, () => {
    const set: number[] = [];
    for (const [from, to] of BLOCK_AREAS) {
      for (let code = from; code < to; code += 16) {
        spend(8);
        if (isInBlock(String.fromCodePoint(code)) === (set.length % 2 === 1)) continue;
        // Only XSD's old name for the private areas stands for more than one range.
        if (set.push(code) === 2 && name !== 'IsPrivateUse') return set;
      }
    }
    return set.length % 2 === 1 ? [...set, END] : set;
  });
}

let caseVariants: Map<number, CharacterSet> | undefined;

/** For each character that has case, those with the same lower case or the same upper case. */
function findCaseVariants(): Map<number, CharacterSet> {
  const cased = fixedClass('\\p{Changes_When_Casemapped}');
  const variants = new Map<number, CharacterSet>();
  for (const change of ['toLowerCase', 'toUpperCase'] as const) {
    const groups = new Map<string, number[]>();
    for (let index = 0; index < cased.length; index += 2) {
      for (let code = cased[index]; code < cased[index + 1]; code++) {
        const changed = String.fromCodePoint(code)[change]();
        groups.set(changed, [...(groups.get(changed) ?? []), code]);
      }
    }
    for (const codes of groups.values()) {
      const group = codes.map((code) => rangeOf(code)).reduce(union);
      for (const code of codes) variants.set(code, union(variants.get(code) ?? NO_CHARACTER, group));
    }
  }
  return variants;
}

/** A range as the flag `i` reads it: https://www.w3.org/TR/xpath-functions-31/#flags */
export function caselessRangeOf(first: number, last = first): CharacterSet {
  caseVariants ??= findCaseVariants();
  if (first === last) return caseVariants.get(first) ?? rangeOf(first);
  spend(caseVariants.size >>> 3);
  let set = rangeOf(first, last);
  for (const [code, variants] of caseVariants) if (code >= first && code <= last) set = union(set, variants);
  return set;
}

/** As a class for JavaScript, whose escape is `\u{…}`, or for RE2, whose escape is `\x{…}`. */
export function spellSet(set: CharacterSet, letter: 'u' | 'x'): string {
  const escaped = (code: number): string => `\\${letter}{${code.toString(16)}}`;
  if (set.length === 0) return `[^${escaped(0)}-${escaped(END - 1)}]`;
  if (set.length === 2 && set[0] + 1 === set[1]) return escaped(set[0]);
  let ranges = '';
  for (let index = 0; index < set.length; index += 2) ranges += `${escaped(set[index])}-${escaped(set[index + 1] - 1)}`;
  return `[${ranges}]`;
}
