import fc from 'fast-check';
import { expect, it } from 'vitest';
import { LiveSegment, Snapshot } from '../../../workers/collection/snapshot.ts';
import { parseSources } from '../../../workers/collection/write/build.ts';
import { readModel } from '../../../workers/models/check/read-model.ts';
import { draftModel } from '../../../workers/models/draft/draft.ts';
import { withIndexes } from '../../../workers/segment/writer/build-indexes.ts';
import { CLASHING_DOCUMENTS, xpathOf } from '../../support/drafts.ts';
import { LIMITS, readerOf } from '../../support/in-memory.ts';

function uploadOf(content, index) {
  const request = { id: `upload${index}`, sources: [{ uri: `${index}`, content }], inlineElements: [] };
  return new LiveSegment({ deletedCount: 0 }, readerOf(withIndexes(parseSources(request, LIMITS))), new Map());
}

const draftOf = (uploads) =>
  readModel(draftModel(new Snapshot({ collection: 'c', segments: [] }, uploads), undefined, { schema: null }).source);

/** Every name, with the nodes that it stands for. */
const meaningsOf = ({ types }) =>
  [...types.values()].flatMap(({ name, fields, origins, rootFields }) => [
    ...origins.map(({ xpath }) => `${rootFields.list} lists ${xpath.text} as ${name}`),
    ...Array.from(fields.values(), (field) => `${name}.${field.name} is ${xpathOf(field)} ${field.isList}`),
  ]);

it('keeps each name for what had it first, whatever is added and however segments are ordered', () => {
  const namesStay = (contents) => {
    const uploads = contents.map(uploadOf);
    let before = [];
    for (let count = 1; count <= uploads.length; count++) {
      const now = meaningsOf(draftOf(uploads.slice(0, count)));
      expect(before.filter((meaning) => !now.includes(meaning))).toEqual([]);
      before = now;
    }
    expect(meaningsOf(draftOf(uploads.toReversed())).sort()).toEqual(before.sort());
  };
  fc.assert(fc.property(CLASHING_DOCUMENTS, namesStay), { seed: 16, numRuns: 100 });
});
