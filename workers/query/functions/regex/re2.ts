// RE2 matches in linear time, and so cannot hang.

import type { RE2JS } from 're2js';
import { spend } from '../../../budget/task-budget.ts';
import type { Matcher, Regex } from './matcher.ts';
import type { Dialect } from './terms.ts';

export const RE2_DIALECT: Dialect = {
  escapeLetter: 'x',
  anchors: { textStart: '\\A', textEnd: '\\z', lineStart: '(?m:^)', lineEnd: '(?m:$)' },
};

export class Re2Regex implements Regex {
  readonly groupCount: number;
  private readonly compiled: RE2JS;

  constructor(compiled: RE2JS) {
    this.compiled = compiled;
    this.groupCount = compiled.groupCount();
  }

  test(text: string): boolean {
    return this.compiled.test(text);
  }

  matcher(text: string): Matcher {
    const matcher = this.compiled.matcher(text);
    return {
      find() {
        // Each search may read all the rest of the text, however near its match turns out to be.
        spend(Math.min(text.length >>> 6, 1024));
        return matcher.find();
      },
      start: (group) => matcher.start(group),
      end: (group) => matcher.end(group),
      group: (group) => matcher.group(group),
    };
  }
}

/**
 * To RE2, a line starts after a text's last line feed, and to XPath none does. Only a match that reaches the end of
 * the text can have relied on that, so from there on `exact` takes over.
 */
export function withExactLastLine(rough: Matcher, length: number, exact: (from: number) => Matcher): Matcher {
  let current = rough;
  return {
    find() {
      if (!current.find()) return false;
      if (current !== rough || rough.end(0) < length) return true;
      current = exact(rough.start(0));
      return current.find();
    },
    start: (group) => current.start(group),
    end: (group) => current.end(group),
    group: (group) => current.group(group),
  };
}
