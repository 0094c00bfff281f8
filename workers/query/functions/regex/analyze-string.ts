// https://www.w3.org/TR/xpath-functions-31/#func-analyze-string

import { spend } from '../../../budget/task-budget.ts';
import type { Name } from '../../../nodes/names.ts';
import type { ContentWriter } from '../../construction/content-writer.ts';
import { NAMESPACES } from '../../namespaces.ts';
import type { Matcher } from './matcher.ts';

const named = (localName: string): Name => ({ prefix: 'fn', localName, namespace: NAMESPACES.fn });
const [RESULT, MATCH, NON_MATCH, GROUP] = ['analyze-string-result', 'match', 'non-match', 'group'].map(named);
const GROUP_NUMBER: Name = { prefix: '', localName: 'nr', namespace: '' };

/** `outerGroups` has, for each group, the one that it is written in. */
export function writeAnalysis(
  writer: ContentWriter,
  text: string,
  matcher: Matcher,
  outerGroups: readonly number[],
): void {
  const innerGroups = outerGroups.map((): number[] => []);
  for (let group = 1; group < outerGroups.length; group++) innerGroups[outerGroups[group]].push(group);

  const writeGroup = (group: number): void => {
    writer.startElement(group === 0 ? MATCH : GROUP);
    if (group > 0) writer.attribute(GROUP_NUMBER, String(group));
    let written = matcher.start(group);
    spend(innerGroups[group].length);
    const inOrder = innerGroups[group].toSorted(
      (a, b) => matcher.start(a) - matcher.start(b) || matcher.end(a) - matcher.end(b),
    );
    for (const inner of inOrder) {
      // It took no part, or only in an earlier round of a repeat.
      if (matcher.start(inner) < written || matcher.end(inner) > matcher.end(group)) continue;
      writer.text(text.slice(written, matcher.start(inner)));
      writeGroup(inner);
      written = matcher.end(inner);
    }
    writer.text(text.slice(written, matcher.end(group)));
    writer.endElement();
  };
  const writeNonMatch = (from: number, to: number): void => {
    if (from === to) return;
    writer.startElement(NON_MATCH);
    writer.text(text.slice(from, to));
    writer.endElement();
  };

  writer.startElement(RESULT);
  let from = 0;
  while (matcher.find()) {
    writeNonMatch(from, matcher.start(0));
    writeGroup(0);
    from = matcher.end(0);
  }
  writeNonMatch(from, text.length);
  writer.endElement();
}
