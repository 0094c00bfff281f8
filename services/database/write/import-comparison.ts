// Compares the files of an import with the stored documents of the same URIs, so that an import does not overwrite
// changes made in the store.

import { type ImportRecord, shortHash } from '../../../workers/collection/format/import-format.ts';
import type { CollectionState } from '../../../workers/collection/format/state.ts';
import type { ImportTarget } from '../../../workers/collection/read/import-lookup.ts';
import type { Database } from '../database.ts';
import type { Reader } from '../read/reader.ts';
import { findInHistory } from './imported-before.ts';

export interface ImportFile {
  uri: string;
  /** The hash of the file's bytes, in base64. */
  sha256: string;
  /** The folder that the file is imported from, or an empty string for a pipe. */
  folder: string;
}

export type Standing =
  /** There is no document with this URI, and no sign that this file was imported and then deleted. */
  | 'new'
  /** The document has the file's bytes. */
  | 'same'
  /** The document is as it was imported from this folder, and the file has changed. */
  | 'changed'
  /** The document came from another folder, or is not known to have come from a file. */
  | 'foreign'
  /** The document came from another folder, by an import that overwrote this very file. */
  | 'displaced'
  /** The last three mean that the document was changed in the store, and importing the file would undo that. */
  | 'edited'
  | 'replaced'
  | 'deleted';

export interface ImportComparison extends ImportTarget {
  standing: Standing;
}

/**
 * The number of the latest log. A write came after an import began if its log's number is higher than this was then.
 */
export const latestLogOf = (state: CollectionState | undefined): number => state?.logs.at(-1)?.number ?? 0;

/**
 * Compares each file with its document, and returns the results in the order of `files`. A file that matches its
 * document without needing to be stored is recorded as imported, so that later changes to the document are protected.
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
  // A file with other bytes, from another folder or a pipe, is a different file. Storing it does not undo a deletion.
  if (!document) return record && (record.hash === hash || (folder && record.folder === folder)) ? 'deleted' : 'new';
  if (document.sha256 === sha256) return 'same';
  if (document.sha256 === null) return 'edited';
  if (document.log > since) return 'replaced';
  if (!record) return 'foreign';
  const storedHash = shortHash(document.sha256);
  if (record.hash !== storedHash) {
    // The document is a file that another folder's import had overwritten, and has been restored. It is then not a
    // change in the store to protect: its owner may go on importing new versions of it.
    const isBack = record.displaced?.includes(storedHash) && record.folder !== folder && record.hash !== hash;
    return isBack ? 'foreign' : 'replaced';
  }
  if (record.folder === folder) return 'changed';
  return record.displaced?.includes(hash) ? 'displaced' : 'foreign';
}

/** The folder that the document was imported from, if the document is still unchanged since that import. */
export function originOf({ document, record }: ImportTarget): string | undefined {
  return document?.sha256 && record?.hash === shortHash(document.sha256) ? record.folder : undefined;
}

function isWorthRecording(file: ImportRecord, { record, standing }: ImportComparison): boolean {
  if (!record) return standing !== 'new' && standing !== 'foreign';
  // The file was updated to match its document. Only record that for the same folder: a copy elsewhere, such as an
  // export, must not make the original folder's stale file safe to import.
  return standing === 'same' && record.folder === file.folder && record.hash !== file.hash;
}
