// Looks up what the store has under the URIs of an import's files, so that the import can tell which have changed.

import type { BlockSource } from '../../segment/format/blocks.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import type { ImportRecord } from '../format/import-format.ts';
import { locate, type Snapshot } from '../snapshot.ts';
import { ImportRecords } from '../write/import-records.ts';

export interface ImportTarget {
  document?: Pick<StoredDocument, 'key' | 'version' | 'updatedAt' | 'log' | 'sha256' | 'schema'>;
  record?: ImportRecord;
}

/** Where to read an earlier version of a document. `commit` is the id of the log that keeps it. */
export interface KeptVersion {
  commit: string;
  segment: string;
  ordinal: number;
}

/** The current document and the import record of each URI, in the order of `uris`. */
export function findImportTargets({ state, segments }: Snapshot, source: BlockSource, uris: string[]): ImportTarget[] {
  const records = new ImportRecords(source, state.imports);
  return uris.map((uri) => {
    const found = locate(segments, uri);
    const record = records.find(uri);
    if (!found) return { record };
    const { key, version, updatedAt, log, sha256, schema } = found.live.document(found.ordinal);
    return { document: { key, version, updatedAt, log, sha256, schema }, record };
  });
}
