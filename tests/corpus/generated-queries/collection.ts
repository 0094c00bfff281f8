// Stores real documents as one collection of many segments, and then edits, replaces and deletes some of them.

import { seeded } from '../../../bench/random.js';
import { corpusFiles, readCorpus } from '../../support/corpus.ts';
import { randomEdits } from '../../support/generators/random-edits.ts';
import { segmentOf } from '../../support/in-memory.ts';

/** Each seed takes its own sample, since Saxon needs over a minute for the joins on the whole corpus. */
const DOCUMENTS = 50;
/** Documents in each upload. Segments of unlike sizes are not merged. */
const UPLOAD_SIZES = [1, 1, 2, 3, 5, 8];
const EDITED_DOCUMENTS = 21;
const BATCHES_PER_DOCUMENT = 3;
const MATERIAL = {
  values: ['', ' ', '0', '-1.50', ' 42 ', '1e3', 'NaN', 'n/a', '100', 'Émile', '\u{1d11e}', '\ufb01'],
  fragments: ['<note>§</note>', '<p id="§">§<!--new--></p>', '<LINE>§</LINE>', '§'],
  names: ['note', 'p', 'title', 'LINE'],
  attributes: [['id'], ['type'], ['code'], ['tag']],
};
const EDIT = 'mutation ($uri: String!, $edits: [Edit!]!) { editDocument(uri: $uri, edits: $edits) { applied } }';

const shuffled = (random, items) =>
  items
    .map((item) => ({ item, rank: random.below(2 ** 30) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ item }) => item);

/** The order of uploads is random, so that document order runs back and forth between the segments. */
export async function storeCorpus(server, seed) {
  const random = seeded(seed);
  const files = shuffled(random, [
    ...corpusFiles('real', /\.(?:xml|svg|kml|gpx)$/),
    ...corpusFiles('ubl/2.1/xml'),
    ...corpusFiles('shakespeare').slice(0, 2),
  ]).slice(0, DOCUMENTS);
  while (files.length > 0) {
    const upload = files.splice(0, random.pick(UPLOAD_SIZES));
    await server.put('default', Object.fromEntries(upload.map((file) => [file, readCorpus(file)])));
  }
}

/** Each has a `uri` and its `xml`. They are in document order. */
export async function storedDocuments(server) {
  const { collection } = await server.data(
    '{ collection(name: "default") { documents(first: 1000) { nodes { uri xml } } } }',
  );
  return collection.documents.nodes;
}

export async function storedSegments(server) {
  return (await server.data('{ storage { segments(first: 1000) { nodes { base } } } }')).storage.segments.nodes;
}

export async function changeDocuments(server, seed) {
  const random = seeded(seed);
  const [deleted, replaced, copied, ...others] = shuffled(random, await storedDocuments(server));
  await server.delete('default', deleted.uri);
  await server.put('default', { [replaced.uri]: copied.xml });
  for (const { uri } of others.slice(0, EDITED_DOCUMENTS)) {
    for (let batch = 0; batch < BATCHES_PER_DOCUMENT; batch++) {
      const { xml } = await server.document('default', uri, 'xml');
      const edits = randomEdits(random, segmentOf([xml]), MATERIAL).map(({ type, ...input }) => ({
        [type]: type === 'delete' ? input.target : input,
      }));
      // Some random edits make no sense, such as moving an element into itself. Those are refused and change nothing.
      await server.request(EDIT, { uri, edits });
    }
  }
}
