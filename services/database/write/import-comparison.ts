// How the files of an import stand to the documents that have their URIs.

import { type ImportRecord, shortHash } from '../../../workers/collection/format/import-format.ts';
import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { ImportTarget } from '../../../workers/collection/read/import-lookup.ts';
import type { Database } from '../database.ts';
import type { Reader } from '../read/reader.ts';
import { findInHistory } from './imported-before.ts';

export interface ImportFile {
  uri: string;
  /** In base64. */
  sha256: string;
  /** Empty for a pipe. */
  folder: string;
}

export type Standing =
  /** There is no such document, and nothing speaks against one. */
  | 'new'
  /** The document has the file's bytes. */
  | 'same'
  /** The document is as it was imported from this folder, and the file has changed. */
  | 'changed'
  /** The document came from another folder, or is not known to have come from a file. */
  | 'foreign'
  /** The same, and it took the place of this very file. */
  | 'displaced'
  /** These three have been changed in the store, and importing the file would undo that. */
  | 'edited'
  | 'replaced'
  | 'deleted';

export interface ImportComparison extends ImportTarget {
  standing: Standing;
}

/** A write is newer than an import if its log's number is above the one that was the latest when the import began. */
export const latestLogOf = (state: CollectionState | undefined): number => state?.logs.at(-1)?.number ?? 0;

/**
 * In the order of `files`. A file that turns out to stand for its URI without being stored is recorded as imported,
 * so that its document is protected from now on.
 */
export async function compareImport(
  { engine, writer }: Database,
  reader: Reader,
  state: CollectionState,
  files: ImportFile[],
  since: number,
): Promise<ImportComparison[]> {
  if (files.length === 0) return [];
  const targets = await reader.run('findImportTargets', { commit: state.commit, uris: files.map(({ uri }) => uri) });
  const comparisons = targets.map((target, index) => ({
    ...target,
    standing: standingOf(files[index], target, since),
  }));

  if (!state.recordsAllImports) {
    const unrecorded = files.flatMap(({ uri, sha256 }, index) => {
      const { document, record, standing } = comparisons[index];
      if (record || (standing !== 'new' && standing !== 'foreign')) return [];
      return [{ uri, sha256, log: document && document.version > 1 ? document.log : undefined }];
    });
    const storedBefore = await findInHistory(engine, reader, state, unrecorded);
    for (const [index, comparison] of comparisons.entries())
      if (storedBefore.has(files[index].uri)) comparison.standing = comparison.document ? 'replaced' : 'deleted';
  }

  const records = files.flatMap(({ uri, sha256, folder }, index) => {
    const record = { uri, hash: shortHash(sha256), folder };
    return isWorthRecording(record, comparisons[index]) ? [record] : [];
  });
  if (records.length > 0) await writer.recordImports(state, records);
  return comparisons;
}

function standingOf({ sha256, folder }: ImportFile, { document, record }: ImportTarget, since: number): Standing {
  const hash = shortHash(sha256);
  // Other bytes from another folder or from a pipe are another file, and storing them undoes nothing.
  if (!document) return record && (record.hash === hash || (folder && record.folder === folder)) ? 'deleted' : 'new';
  if (document.sha256 === sha256) return 'same';
  if (document.sha256 === null) return 'edited';
  if (document.log > since) return 'replaced';
  if (!record) return 'foreign';
  const storedHash = shortHash(document.sha256);
  if (record.hash !== storedHash) {
    // Whoever undid another folder's import has got their own file back, and may go on changing it.
    const isBack = record.displaced?.includes(storedHash) && record.folder !== folder && record.hash !== hash;
    return isBack ? 'foreign' : 'replaced';
  }
  if (record.folder === folder) return 'changed';
  return record.displaced?.includes(hash) ? 'displaced' : 'foreign';
}

/** The folder of the file that the document still is, if it is one. */
export function originOf({ document, record }: ImportTarget): string | undefined {
  return document?.sha256 && record?.hash === shortHash(document.sha256) ? record.folder : undefined;
}

function isWorthRecording(file: ImportRecord, { record, standing }: ImportComparison): boolean {
  if (!record) return standing !== 'new' && standing !== 'foreign';
  // The file has caught up with its document. A copy elsewhere, such as an export, must not end the protection.
  return standing === 'same' && record.folder === file.folder && record.hash !== file.hash;
}
