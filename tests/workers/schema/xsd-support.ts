import { existsSync } from 'node:fs';
import path from 'node:path';
import { Schema } from '../../../workers/schema/schema.ts';
import { validateDocument } from '../../../workers/schema/validator.ts';
import { compileXsd } from '../../../workers/schema/xsd/compile.ts';
import { decodeSource } from '../../../workers/xml/encoding/encoding.ts';
import { CORPUS, readCorpus } from '../../support/corpus.ts';
import { LIMITS, segmentOf } from '../../support/in-memory.ts';

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

export const xsd = (body, attributes = '') =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" ${attributes}>${body}</xs:schema>`;

/** Compiles files, given as a list or by URI, and reads the records back through JSON, as a store would. */
export function schemaOfFiles(files, onLoad = () => {}) {
  const list = Array.isArray(files) ? files : Object.entries(files).map(([uri, content]) => ({ uri, content }));
  const records = compileXsd(list, LIMITS);
  return new Schema((key) => {
    onLoad(key);
    return records.has(key) ? JSON.parse(JSON.stringify(records.get(key))) : undefined;
  });
}

export const schemaOf = (body, attributes) => schemaOfFiles({ 'main.xsd': xsd(body, attributes) });

export const violationsOf = (schema, content) => validateDocument(schema, segmentOf(content), 0);

export const messagesOf = (schema, content) => violationsOf(schema, content).map(({ message }) => message);

/** Schema files of the corpus with all that they refer to, as a user would upload them. */
export function corpusSchemaFiles(uris) {
  const files = new Map(uris.map((uri) => [uri, readCorpus(uri)]));
  for (const [uri, content] of files) {
    const text = decodeSource(content).text.toString();
    for (const [, location] of text.matchAll(/\sschemaLocation\s*=\s*["']([^"']+)/g)) {
      const target = path.posix.join(path.posix.dirname(uri), location);
      if (!files.has(target) && existsSync(path.join(CORPUS, target))) files.set(target, readCorpus(target));
    }
  }
  return [...files].map(([uri, content]) => ({ uri, content }));
}
