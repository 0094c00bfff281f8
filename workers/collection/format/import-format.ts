// Import records: for each URI, the file that `xylem import` last stored under it. Only imports write them, and they
// stay when the document is deleted. So if a document is missing, or its hash differs from its record's, it has been
// changed in the store since its import, and the next import must not overwrite that change.
//
//   COMMIT.imports/documents/imports     JSON: the index, a list of `ImportPageEntry` in code-point order of URI
//   COMMIT.imports-N/documents/imports   JSON: an `ImportPage`
//
// A commit writes a new index, and the pages that it changes. Each page is an owner of its own, so that the
// garbage collector can delete it as soon as no index refers to it.

import { addressOf } from '../../segment/format/blocks.ts';

export interface ImportRecord {
  uri: string;
  /** The `shortHash` of the file's bytes. */
  hash: string;
  /** The folder that the file was in, on the machine that imported it. Empty for a pipe. */
  folder: string;
  /** The hashes of earlier files with this URI that came from other folders, the latest first. */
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
