// POST /collections/{name}/imports: an importer lists its files, and learns how each compares with its stored document.
// This needs the write role, because it records files as imported and its reply names folders on importing machines.

import { isUtf8 } from 'node:buffer';
import { Router } from 'express';
import { XylemError } from '../../../../workers/protocol/errors.ts';
import { checkUri } from '../../../database/names.ts';
import {
  compareImport,
  type ImportComparison,
  type ImportFile,
  latestLogOf,
  originOf,
  type Standing,
} from '../../../database/write/import-comparison.ts';
import { allowOnly } from '../methods.ts';
import { checkConditionsWithoutTag, entityTag } from '../preconditions.ts';
import { readBody, requireMediaType } from '../request-body.ts';
import type { Exchange, Handle } from './exchange.ts';

const ROUTE = /^\/collections\/([^/]*)\/imports$/;
/** These two limits keep the request and the reply small, since both are handled on the main thread. */
const MAX_FILES = 5000;
const MAX_BODY_BYTES = 4 << 20;
const MAX_FOLDER_LENGTH = 1024;

export interface ComparedFile {
  standing: Standing;
  /** `etag`, `version` and `ownSchema` describe the document, if it exists. */
  etag?: string;
  version?: number;
  ownSchema?: string;
  /** The other folder that the document came from, if that is known. */
  importedFrom?: string;
}

export interface ComparisonReply {
  exists: boolean;
  /** The schema that the collection is bound to. */
  schema: string | null;
  /**
   * The number of the collection's latest log. The importer sends it as `since` in later requests of the same import.
   */
  position: number;
  /** Whether the server keeps history, so that a replaced version can be restored. */
  keepsHistory: boolean;
  files: ComparedFile[];
}

export const isFolderName = (value: unknown): value is string =>
  typeof value === 'string' && value.length <= MAX_FOLDER_LENGTH;

export function importRoute(handle: Handle): Router {
  return Router().all(ROUTE, allowOnly('POST'), handle('write', [], compare));
}

async function compare({ request, response, context, collection, hold }: Exchange): Promise<void> {
  const { database, reader, settings } = context;
  requireMediaType(request, response, 'application/json', 'a list of files');
  checkConditionsWithoutTag(request, response);
  const { files, since } = readFileList(await readBody(request, response, { settings, hold, checkSize }));
  const state = await reader.state(collection);
  const position = latestLogOf(state);
  const comparisons = state && (await compareImport(database, reader, state, files, since ?? position));
  const reply: ComparisonReply = {
    exists: state !== undefined,
    schema: state?.schema ?? null,
    position,
    keepsHistory: settings.historyVersions > 0 && settings.historyMs > 0,
    files: files.map((_, index) => {
      const comparison: ImportComparison = comparisons?.[index] ?? { standing: 'new' };
      const { standing, document } = comparison;
      return {
        standing,
        etag: document && entityTag(document),
        version: document?.version,
        ownSchema: document?.schema ?? undefined,
        importedFrom: standing === 'foreign' || standing === 'displaced' ? originOf(comparison) : undefined,
      };
    }),
  };
  response.json(reply);
}

function checkSize(bytes: number): void {
  if (bytes > MAX_BODY_BYTES) throw tooLong();
}

function tooLong(): XylemError {
  return new XylemError('LIMIT_EXCEEDED', `a list can have ${MAX_FILES} files and ${MAX_BODY_BYTES} bytes at most`);
}

function readFileList(body: Uint8Array): { files: ImportFile[]; since: number | undefined } {
  const refuse = (fault: string): never => {
    throw new XylemError('BAD_USER_INPUT', `the list of files ${fault}`);
  };
  let list: { files?: unknown; since?: unknown } | null;
  try {
    list = JSON.parse(isUtf8(body) ? Buffer.from(body).toString() : '');
  } catch {
    return refuse('is not JSON in UTF-8');
  }
  const { files, since } = list ?? {};
  if (!Array.isArray(files)) return refuse('has no array "files"');
  if (since !== undefined && typeof since !== 'number') return refuse('has a "since" that is not a number');
  if (files.length > MAX_FILES) throw tooLong();
  return {
    since,
    files: files.map((file, index) => {
      const { uri, sha256, folder } = file ?? {};
      if (
        typeof uri !== 'string' ||
        typeof sha256 !== 'string' ||
        !/^[0-9a-f]{64}$/.test(sha256) ||
        !isFolderName(folder)
      )
        refuse(`needs a "uri", a "sha256" in hex and a "folder" for file ${index + 1}`);
      checkUri(uri);
      return { uri, sha256: Buffer.from(sha256, 'hex').toString('base64'), folder };
    }),
  };
}
