// The engine for what RE2 cannot do: back-references, and large counts. It can take exponential time, so it counts its steps.

import { reserve, spend } from '../../../budget/task-budget.ts';
import { XylemError } from '../../../protocol/errors.ts';
import { excerpt } from '../strings.ts';
import { type CharacterSet, caselessRangeOf, holds } from './character-sets.ts';
import type { Matcher, Regex } from './matcher.ts';
import type { Anchor, Repeat, Term } from './terms.ts';

/** For one text: a fraction of a second, and more for a long text. */
const BASE_STEPS = 3_000_000;
const STEPS_PER_CHARACTER = 200;
const LINE_FEED = 0x0a;

/**
 * `next` and `other` are indexes in the program. Registers hold each group's start and end, and then for each repeat
 * its rounds so far and the offset at which the last one began.
 */
type Instruction =
  | { kind: 'matched' }
  | { kind: 'set'; set: CharacterSet; next: number }
  | { kind: 'anchor'; anchor: Anchor; next: number }
  | { kind: 'backReference'; number: number; ignoresCase: boolean; next: number }
  | { kind: 'fork'; next: number; other: number }
  | { kind: 'mark' | 'startRepeat' | 'startRound'; register: number; next: number }
  | { kind: 'repeat'; repeat: Repeat; register: number; next: number; other: number };

export class Backtracker implements Regex {
  readonly pattern: string;
  readonly groupCount: number;
  readonly program: Instruction[] = [{ kind: 'matched' }];
  readonly entry: number;
  registerCount: number;

  constructor(pattern: string, term: Term, groupCount: number) {
    this.pattern = pattern;
    this.groupCount = groupCount;
    this.registerCount = 2 * (groupCount + 1);
    this.entry = this.compile({ kind: 'group', number: 0, body: term }, 0);
  }

  test(text: string): boolean {
    return this.matcher(text).find();
  }

  matcher(text: string, from = 0): Matcher {
    return new Search(this, text, from);
  }

  private add(instruction: Instruction): number {
    spend(1);
    return this.program.push(instruction) - 1;
  }

  /** Gives the first instruction of `term`, which goes on to `next`. */
  private compile(term: Term, next: number): number {
    switch (term.kind) {
      case 'sequence':
        return term.terms.reduceRight((after, part) => this.compile(part, after), next);
      case 'choice':
        return term.terms
          .map((branch) => this.compile(branch, next))
          .reduceRight((other, first) => this.add({ kind: 'fork', next: first, other }));
      case 'group': {
        const end = this.add({ kind: 'mark', register: 2 * term.number + 1, next });
        return this.add({ kind: 'mark', register: 2 * term.number, next: this.compile(term.body, end) });
      }
      case 'repeat': {
        const register = this.registerCount;
        this.registerCount += 2;
        const decision = { kind: 'repeat' as const, repeat: term, register, next: -1, other: next };
        const loop = this.add(decision);
        decision.next = this.add({ kind: 'startRound', register, next: this.compile(term.body, loop) });
        return this.add({ kind: 'startRepeat', register, next: loop });
      }
      default:
        return this.add({ ...term, next });
    }
  }
}

function isAt(anchor: Anchor, text: string, at: number): boolean {
  if (anchor === 'textStart') return at === 0;
  if (anchor === 'textEnd') return at === text.length;
  if (anchor === 'lineEnd') return at === text.length || text.charCodeAt(at) === LINE_FEED;
  return at === 0 || (at < text.length && text.charCodeAt(at - 1) === LINE_FEED);
}

const widthOf = (code: number): number => (code > 0xffff ? 2 : 1);

class Search implements Matcher {
  private readonly regex: Backtracker;
  private readonly text: string;
  private readonly registers: Int32Array;
  /** Pairs: an instruction and the offset at which to try it, or a register's complement and the value to put back. */
  private trail = new Int32Array(16);
  private depth = 0;
  private from: number;
  private stepsLeft: number;

  constructor(regex: Backtracker, text: string, from: number) {
    this.regex = regex;
    this.text = text;
    this.from = from;
    this.registers = new Int32Array(regex.registerCount);
    this.stepsLeft = BASE_STEPS + STEPS_PER_CHARACTER * text.length;
  }

  find(): boolean {
    const { text, registers } = this;
    spend(registers.length >>> 4);
    registers.fill(-1);
    this.depth = 0;
    for (let start = this.from; start <= text.length; start += widthOf(text.codePointAt(start) ?? 0)) {
      if (!this.matchesAt(start)) continue;
      this.from = registers[1];
      return true;
    }
    return false;
  }

  start(group: number): number {
    return this.registers[2 * group];
  }

  end(group: number): number {
    return this.registers[2 * group + 1];
  }

  group(group: number): string | undefined {
    return this.start(group) < 0 ? undefined : this.text.slice(this.start(group), this.end(group));
  }

  /** If it fails, it leaves the registers as they were. */
  private matchesAt(start: number): boolean {
    this.push(this.regex.entry, start);
    while (this.depth > 0) {
      const value = this.trail[--this.depth];
      const target = this.trail[--this.depth];
      if (target < 0) this.registers[~target] = value;
      else if (this.follow(target, value)) return true;
    }
    return false;
  }

  /** Takes the preferred way until it matches or fails, and leaves the other ways on the trail. */
  private follow(first: number, start: number): boolean {
    const { text, registers } = this;
    const { program } = this.regex;
    for (let index = first, at = start; at >= 0; ) {
      this.countStep();
      const instruction = program[index];
      if (instruction.kind === 'matched') return true;
      index = instruction.next;
      switch (instruction.kind) {
        case 'set': {
          const code = text.codePointAt(at);
          at = code !== undefined && holds(instruction.set, code) ? at + widthOf(code) : -1;
          break;
        }
        case 'anchor':
          if (!isAt(instruction.anchor, text, at)) return false;
          break;
        case 'backReference':
          at = this.endOfCopy(instruction.number, instruction.ignoresCase, at);
          break;
        case 'fork':
          this.push(instruction.other, at);
          break;
        case 'mark':
          this.set(instruction.register, at);
          break;
        case 'startRepeat':
          this.set(instruction.register, 0);
          this.set(instruction.register + 1, -1);
          break;
        case 'startRound':
          this.set(instruction.register, registers[instruction.register] + 1);
          this.set(instruction.register + 1, at);
          break;
        case 'repeat': {
          const { repeat, register, next: round, other: exit } = instruction;
          if (registers[register] < repeat.min) break;
          // A round that took no character would repeat for ever.
          const mayGoOn = registers[register] < repeat.max && registers[register + 1] !== at;
          if (mayGoOn) this.push(repeat.isGreedy ? exit : round, at);
          index = mayGoOn && repeat.isGreedy ? round : exit;
        }
      }
    }
    return false;
  }

  /** Where a copy of the group's text that starts at `start` ends, or -1. A group that took no part is empty. */
  private endOfCopy(group: number, ignoresCase: boolean, start: number): number {
    const { text } = this;
    let at = start;
    for (let original = this.start(group); original < this.end(group); ) {
      this.countStep();
      const wanted = text.codePointAt(original) ?? 0;
      const found = text.codePointAt(at) ?? -1;
      if (found !== wanted && !(ignoresCase && holds(caselessRangeOf(wanted), found))) return -1;
      original += widthOf(wanted);
      at += widthOf(found);
    }
    return at;
  }

  private set(register: number, value: number): void {
    this.push(~register, this.registers[register]);
    this.registers[register] = value;
  }

  private push(target: number, value: number): void {
    if (this.depth === this.trail.length) {
      reserve(2 * this.trail.byteLength);
      const grown = new Int32Array(2 * this.trail.length);
      grown.set(this.trail);
      this.trail = grown;
    }
    this.trail[this.depth++] = target;
    this.trail[this.depth++] = value;
  }

  private countStep(): void {
    spend(1);
    if (--this.stepsLeft >= 0) return;
    throw new XylemError(
      'LIMIT_EXCEEDED',
      `the regular expression '${excerpt(this.regex.pattern)}' backtracks too much; ` +
        'only one without back-references and large counts is matched in linear time',
    );
  }
}
