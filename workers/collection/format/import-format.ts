// What a collection remembers of imports: for each URI, the file that was last imported as it. Only imports write
// these records, and they outlive their documents. So a document whose hash is not its record's, or that is missing,
// has been changed in the store since, however long ago that was.
//
//   COMMIT.imports/documents/imports     JSON: the index, a list of `ImportPageEntry` in code-point order of URI
//   COMMIT.imports-N/documents/imports   JSON: an `ImportPage`
//
// A commit writes a new index, and the pages that it changes. Each page is an owner of its own, so that it is
// collected as soon as no index names it.

import { addressOf } from '../../segment/format/blocks.ts';

export interface ImportRecord {
  uri: string;
  /** Of the file's bytes: see `shortHash`. */
  hash: string;
  /** The folder that the file was in, on the machine that imported it. Empty for a pipe. */
  folder: string;
  /** The hashes of files from other folders whose place this one took, the latest first. */
  displaced?: string[];
}

export interface ImportPageEntry {
  firstUri: string;
  owner: string;
}

export interface ImportPage {
  folders: string[];
  /** In code-point order of URI. `folder` is an index into `folders`. */
  records: [uri: string, hash: string, folder: number, ...displaced: string[]][];
}

export const importsAddress = (owner: string): string => addressOf(owner, 'documents', 'imports');

/** The first 96 bits of a SHA-256 in base64, which are plenty to tell the versions of one file apart. */
export const shortHash = (sha256: string): string => sha256.slice(0, 16);
