// What an import needs to know about the URIs of its files.

import type { BlockSource } from '../../segment/format/blocks.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import type { ImportRecord } from '../format/import-format.ts';
import { locate, type Snapshot } from '../snapshot.ts';
import { ImportRecords } from '../write/import-records.ts';

export interface ImportTarget {
  document?: Pick<StoredDocument, 'key' | 'version' | 'updatedAt' | 'log' | 'sha256' | 'schema'>;
  record?: ImportRecord;
}

/** Where a log keeps a version that it replaced. */
export interface KeptVersion {
  commit: string;
  segment: string;
  ordinal: number;
}

/** In the order of `uris`. */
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
