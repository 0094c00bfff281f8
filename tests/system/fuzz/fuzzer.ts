// Seeded fuzzing. XYLEM_FUZZ_SCALE multiplies the number of cases, and XYLEM_FUZZ_SEED picks other ones.

import { createContext, Script } from 'node:vm';
import { expect } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { XylemError } from '../../../workers/protocol/errors.ts';

const SCALE = Number(process.env.XYLEM_FUZZ_SCALE ?? 1);
const SEED = Number(process.env.XYLEM_FUZZ_SEED ?? 1);
const HANG_MS = 30_000;
/** Each watch for a hang starts a thread. */
const CASES_PER_WATCH = 50;
export const TEST_TIMEOUT_MS = 120_000 * Math.max(1, SCALE);

const call = new Script('action()');
const sandbox = createContext();

function stoppingHangs(action) {
  sandbox.action = action;
  return call.runInContext(sandbox, { timeout: HANG_MS });
}

/** The code of the error that `action` throws, or 'answer'. Any other error escapes. */
export function codeOf(action) {
  try {
    action();
    return 'answer';
  } catch (error) {
    if (error instanceof XylemError) return error.code;
    throw error;
  }
}

/** The same, and a hang is an error. */
export const outcomeOf = (action) => stoppingHangs(() => codeOf(action));

/** It keeps one input for each place that throws. */
class Run {
  faults = new Map();
  outcomes = {};
  done = 0;

  constructor(count, generate) {
    this.count = Math.ceil(count * SCALE);
    this.generate = generate;
  }

  next() {
    this.input = this.generate(seeded(SEED * 10_000_019 + this.done++ * 7919));
    return this.input;
  }

  note(outcome) {
    this.outcomes[outcome] = (this.outcomes[outcome] ?? 0) + 1;
  }

  fail({ message, stack }) {
    const frames = stack
      .match(/^ +at .*/gm)
      ?.slice(0, 4)
      .join('\n');
    if (!this.faults.has(frames)) this.faults.set(frames, `${message}\n${frames}\n${JSON.stringify(this.input)}`);
  }

  judge() {
    const { count, faults, outcomes } = this;
    if (SCALE > 1) console.log(expect.getState().currentTestName, outcomes);
    if (faults.size > 0) throw new Error([...faults.values()].join('\n\n'));
    // Inputs that were all refused at their first byte, or all sound, would show little.
    expect(outcomes.answer).toBeGreaterThan(count * 0.03);
    expect(outcomes.answer).toBeLessThan(count);
  }
}

export function fuzz(count, generate, action) {
  const run = new Run(count, generate);
  while (run.done < run.count) {
    const end = Math.min(run.done + CASES_PER_WATCH, run.count);
    try {
      stoppingHangs(() => {
        while (run.done < end) {
          const input = run.next();
          run.note(codeOf(() => action(input)));
        }
      });
    } catch (error) {
      run.fail(error);
    }
  }
  run.judge();
}

/** `attempt` gives an input's outcome, and rejects at a fault. */
export async function fuzzWith(count, generate, attempt) {
  const run = new Run(count, generate);
  while (run.done < run.count)
    await attempt(run.next()).then(
      (outcome) => run.note(outcome),
      (error) => run.fail(error),
    );
  run.judge();
}

const words = (text) => text.trim().split(/\s+/);

export const ODD_VALUES = [
  ...words(`0 1 -1 2 00 +1 -0 1.5 . 1e400 1E-400 NaN INF -INF 255 65536 2147483648 4294967296 9007199254740993
    __proto__ constructor toString hasOwnProperty length xml xmlns xml:id xmlns:p a:b:c :a a: é 𠮷 İ ß ﬃ % %zz %00 ../..`),
  ...[
    '',
    ' ',
    '\t',
    '\r',
    '\n',
    '\r\n',
    '\0',
    '\x7f',
    '\x85',
    '\xa0',
    '\u0301',
    '\u2028',
    '\ufeff',
    '\uffff',
    '\ud800',
    '\udc00',
  ],
  '9'.repeat(400),
];

const PIECE = /[\p{L}\p{N}_]+|\s+|./gsu;

/** Changes a few of the words and signs of `text`. `vocabulary` is what means something in its language. */
export function mutate(random, text, vocabulary) {
  const pieces = text.match(PIECE) ?? [''];
  const stretch = () => {
    const from = random.below(pieces.length);
    return pieces.slice(from, from + 1 + random.below(12));
  };
  const changes = [
    (at) => pieces.splice(at, 1),
    (at) => pieces.splice(at, random.below(12)),
    (at) => pieces.splice(at, random.below(2), random.pick(vocabulary)),
    (at) => pieces.splice(at, random.below(2), random.pick(vocabulary)),
    (at) => pieces.splice(at, random.below(2), random.pick(ODD_VALUES)),
    (at) => pieces.splice(at, 1, random.pick(pieces)),
    (at) => pieces.splice(at, 0, ...stretch()),
    (at) =>
      random.chance(0.2) ? pieces.splice(at) : pieces.splice(at, 0, stretch().join('').repeat(random.below(40))),
  ];
  random.times(1, random.pick([1, 1, 2, 5]), () => random.pick(changes)(random.below(pieces.length + 1)));
  return pieces.join('');
}

/** Drops, copies and swaps whole lines, which more often leaves something that parses. */
export function mutateLines(random, text) {
  const lines = text.split('\n');
  const anywhere = () => 1 + random.below(lines.length - 1);
  random.times(1, 3, () => lines.splice(anywhere(), random.below(2), ...random.times(0, 1, () => lines[anywhere()])));
  return lines.join('\n');
}

/** Replaces a few matches of `pattern` with others of its matches, or with one of `values`. */
export function mutateMatches(random, text, pattern, values) {
  const found = text.match(pattern) ?? [];
  const chosen = random.times(1, 2, () => random.below(found.length));
  let index = 0;
  return text.replace(pattern, (own) => (chosen.includes(index++) ? random.pick(random.pick([found, values])) : own));
}

export const vocabularyOf = words;
