// Unicode normalization in short steps. JavaScript's own cannot be interrupted, can make a text 18 times as long, and
// takes time by the square of a run of combining marks.

import { reserveText, spend } from '../../../budget/task-budget.ts';
import { XylemError } from '../../../protocol/errors.ts';

/** In UTF-16 units: the least length of a step, and the most that it goes on to find a place to end. */
const STEP = 1024;

/** Any character but those that may join the one before: marks, and some letters of Korean, Japanese and Kirat Rai. */
const STARTER =
  /[^\p{M}\p{Surrogate}\u1160-\u11ff\u3133\u3135\u3136\u313a-\u313f\u314f-\u3164\uff9e-\uffdc\u{16d67}\u{16d68}]/u;

export function normalizeUnicode(text: string, form: 'NFC' | 'NFD' | 'NFKC' | 'NFKD'): string {
  let normalized = '';
  for (let from = 0; from < text.length; ) {
    const to = endOfStep(text, from + STEP);
    const step = text.slice(from, to).normalize(form);
    spend(to - from);
    reserveText(step.length);
    normalized += step;
    from = to;
  }
  return normalized;
}

function endOfStep(text: string, earliest: number): number {
  if (earliest + STEP >= text.length) return text.length;
  const offset = text.slice(earliest, earliest + STEP).search(STARTER);
  if (offset >= 0) return earliest + offset;
  throw new XylemError('LIMIT_EXCEEDED', `a text with ${STEP / 2} combining characters in a row cannot be normalized`);
}
