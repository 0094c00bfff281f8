// Runs the workers' code directly and keeps its blocks in memory, for tests that need no store and no threads.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parseSources } from '../../workers/collection/write/build.ts';
import { segmentInMemory } from '../../workers/edit/overlay/delta.ts';
import { DEFAULT_LIMITS } from '../../workers/protocol/limits.ts';
import { Query } from '../../workers/query/query.ts';
import { NodeSet, SegmentNodes } from '../../workers/query/trees/node-set.ts';
import { toText } from '../../workers/query/xpath1/values.ts';
import { withIndexes } from '../../workers/segment/writer/build-indexes.ts';
import { loadTagFinder } from '../../workers/xml/tag-finder.ts';

const wasm = readFileSync(createRequire(import.meta.url).resolve('sax-wasm/lib/sax-wasm.wasm'));
await loadTagFinder(await WebAssembly.compile(wasm));

export const LIMITS = DEFAULT_LIMITS;
export const NO_BINDINGS = { namespaces: [], variables: [] };

let segmentCount = 0;

export const readerOf = ({ id, blocks }) => segmentInMemory(id, blocks);

/** Parses one document or a list of them, as strings or bytes, into a segment that has them in the same order. */
export function segmentOf(contents, { limits = LIMITS, ...rules } = {}) {
  const sources = [contents].flat().map((content, index) => ({ uri: `${index}`.padStart(6, '0'), content }));
  return readerOf(
    withIndexes(
      parseSources(
        { id: `segment${segmentCount++}`, sources, inlineElements: [], ...rules, namesDocument: false },
        limits,
      ),
    ),
  );
}

export function documentsOf(segment) {
  return new NodeSet([SegmentNodes.ofRuns(segment, [segment.documentNodes])]);
}

/** The string value of an XPath over one document. */
export function stringOf(content, xpath, bindings = {}) {
  return toText(new Query(xpath, { ...NO_BINDINGS, ...bindings }, documentsOf(segmentOf(content))).evaluate());
}

/** The error that `action` throws. */
export function failureOf(action) {
  try {
    action();
  } catch (error) {
    return { code: error.code, message: error.message, ...error.details };
  }
  throw new Error('expected an error');
}
