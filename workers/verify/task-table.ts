import type { Catalogue } from '../collection/snapshot-cache.ts';
import { type SchemaManifest, schemaManifestAddress } from '../schema/stored.ts';
import { type BlockSource, readJson } from '../segment/format/blocks.ts';
import { faultsOfEdited, faultsOfStored } from './rebuild.ts';
import { faultsOfSnapshot } from './snapshot-faults.ts';
import type { VerifyTasks } from './task-types.ts';

export function verifyTasks(catalogue: Catalogue, source: BlockSource): VerifyTasks {
  return {
    verifyStored: ({ segment, dtds }) => faultsOfStored(catalogue, source, segment, dtds),
    verifyEdited: ({ commit, segment, dtds }) => {
      const live = catalogue.snapshot(commit).segment(segment);
      if (!live) throw new Error(`the commit ${commit} has no segment ${segment}`);
      return faultsOfEdited(catalogue, live.segment, dtds);
    },
    verifySnapshot: ({ commit }) => faultsOfSnapshot(catalogue.snapshot(commit)),
    verifyEarlier: ({ commit }) =>
      catalogue
        .snapshot(commit)
        .segments.flatMap(({ entry, segment: { manifest } }) =>
          manifest.textBytes === entry.textBytes
            ? []
            : `${entry.id} has ${manifest.textBytes} bytes, not ${entry.textBytes}`,
        ),
    verifySchema: ({ schema }) => {
      const stored = catalogue.schemas.open(schema);
      const { keys, files } = readJson<SchemaManifest>(source.get(schemaManifestAddress(schema.revision)));
      stored.prefetch(keys);
      void stored.dtd;
      return files.flatMap(({ uri, bytes }, index) =>
        Buffer.byteLength(stored.fileText(index)) === bytes ? [] : `the file ${uri} has the wrong length`,
      );
    },
  };
}
