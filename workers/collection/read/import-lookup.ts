// What an import needs to know about the URIs of its files.

import type { BlockSource } from '../../segment/format/blocks.ts';
import type { StoredDocument } from '../../segment/format/documents.ts';
import type { ImportRecord } from '../format/import-format.ts';
import { locate } from '../snapshot.ts';
import type { Catalogue } from '../snapshot-cache.ts';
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

export interface ImportTasks {
  /** In the order of `uris`. */
  findImportTargets(input: { commit: string; uris: string[] }): ImportTarget[];
  /** The SHA-256 of each version as it was uploaded, or null for one that an edit made. */
  hashesOfVersions(input: { versions: KeptVersion[] }): (string | null)[];
}

export function importTasks(catalogue: Catalogue, source: BlockSource): ImportTasks {
  return {
    findImportTargets: ({ commit, uris }) => {
      const { state, segments } = catalogue.snapshot(commit);
      const records = new ImportRecords(source, state.imports);
      return uris.map((uri) => {
        const found = locate(segments, uri);
        const record = records.find(uri);
        if (!found) return { record };
        const { key, version, updatedAt, log, sha256, schema } = found.live.document(found.ordinal);
        return { document: { key, version, updatedAt, log, sha256, schema }, record };
      });
    },
    hashesOfVersions: ({ versions }) =>
      versions.map(
        ({ commit, segment, ordinal }) => catalogue.snapshot(commit).segment(segment)?.document(ordinal).sha256 ?? null,
      ),
  };
}
