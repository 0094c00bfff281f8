// Checking an edit with the schema stored by type, against parsing the schema's files for it. The server has no way to
// do the latter, so this runs the workers' code directly, with the blocks in memory.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parseSources } from '../dist/workers/collection/write/build.js';
import { Editor } from '../dist/workers/edit/editor.js';
import { segmentInMemory } from '../dist/workers/edit/overlay/delta.js';
import { EditedSegment } from '../dist/workers/edit/overlay/edited-segment.js';
import { uneditedLayout } from '../dist/workers/edit/overlay/piece-table.js';
import { Splicer } from '../dist/workers/edit/splicer.js';
import { DEFAULT_LIMITS as LIMITS } from '../dist/workers/protocol/limits.js';
import { checkEdit } from '../dist/workers/schema/incremental/check-edit.js';
import { Schema } from '../dist/workers/schema/schema.js';
import { StoredSchema } from '../dist/workers/schema/stored.js';
import { writeSchema } from '../dist/workers/schema/stored-writer.js';
import { validateDocument } from '../dist/workers/schema/validator.js';
import { compileXsd } from '../dist/workers/schema/xsd/compile.js';
import { withIndexes } from '../dist/workers/segment/writer/build-indexes.js';
import { loadTagFinder } from '../dist/workers/xml/tag-finder.js';
import { ublOrder } from './data/ubl-order.js';
import { median, sample, spread } from './harness.js';
import { reportTable } from './results.js';

const STAMP = { version: 1, updatedAt: 0 };

function differenceOf(fragment) {
  const sources = [{ uri: 'order.xml', content: ublOrder(10_000_000) }];
  const { id, blocks } = withIndexes(
    parseSources({ id: 'order', sources, inlineElements: [], namesDocument: false }, LIMITS),
  );
  const view = new EditedSegment('unedited', uneditedLayout(segmentInMemory(id, blocks), 0), STAMP);
  const splicer = new Splicer('edit', view, STAMP, undefined, LIMITS);
  const edit = { type: 'insert', target: { xpath: '/*/*[5000]' }, position: 'BEFORE', xml: fragment };
  new Editor(splicer, { namespaces: [], variables: [] }).apply([edit]);
  return splicer.difference();
}

/** `fragment` is a valid OrderLine. */
export async function compareWithParsing(uploads, fragment) {
  const wasm = readFileSync(createRequire(import.meta.url).resolve('sax-wasm/lib/sax-wasm.wasm'));
  await loadTagFinder(await WebAssembly.compile(wasm));
  const files = uploads.map(({ uri, base64 }) => ({ uri, content: Buffer.from(base64, 'base64') }));
  const { identity, blocks } = writeSchema({ name: 'order', revision: 'order', files }, LIMITS);
  const byAddress = new Map(blocks.map(({ address, data }) => [address, data]));
  const read = new Set();
  const source = { get: (address) => read.add(address) && byAddress.get(address), prefetch() {} };
  const open = () => new StoredSchema(identity, source).components;
  const parse = () => {
    const records = compileXsd(files, LIMITS);
    return new Schema((key) => records.get(key));
  };

  const difference = differenceOf(fragment);
  const base = difference.kept[0].source;
  const kept = open();
  const checks = [parse, open, () => kept].map((schemaOf) => () => {
    const [violation] = checkEdit(difference, schemaOf(), {}).violations;
    if (violation) throw new Error(violation.message);
  });
  const times = await sample([...checks, () => validateDocument(kept, base, 0)], 15, 5);
  const titles = [
    'Parsed from its files',
    `Stored by type, opened anew: ${read.size} of ${blocks.length} blocks read`,
    'Stored by type, already open',
    'Already open, but all the stored nodes are validated',
  ];
  reportTable(
    'Checking an insert of 22 nodes into a 10 MB Order, in one thread',
    ['The schema is', 'Time', 'Times as fast as parsing'],
    times.map((each, index) => [titles[index], spread(each), `${(median(times[0]) / median(each)).toFixed(1)}×`]),
  );
}
