// Lists and restores a document's versions, for both GraphQL and the plain HTTP routes.

import type { DocumentInfo } from '../../../workers/collection/describe.ts';
import type { Precondition } from '../../../workers/collection/snapshot.ts';
import type { DocumentVersion } from '../generated/types.ts';
import type { Context } from './resolver-types.ts';
import { snapshotOf } from './scope.ts';

/** The document's versions, newest first. */
export async function listVersions(
  context: Context,
  collection: string,
  uri: string,
  limit = Number.POSITIVE_INFINITY,
): Promise<DocumentVersion[]> {
  const versions = await context.reader.history(await snapshotOf(context, collection), uri).versions(limit);
  return versions.map((version) => ({ ...version, updatedAt: new Date(version.updatedAt).toISOString() }));
}

/** Stores the text of an earlier version as a new version. */
export async function restoreVersion(
  context: Context,
  collection: string,
  uri: string,
  version: number,
  precondition: Precondition,
): Promise<DocumentInfo> {
  const { database, reader } = context;
  const past = reader.history(await snapshotOf(context, collection), uri);
  const earlier = await past.document(version);
  const current = await past.current();
  const { result, state } = await database.writer.restoreDocument(collection, earlier, {
    ...precondition,
    schema: (current ?? earlier).ownSchema ?? undefined,
    after: current ? undefined : await past.deletion(),
  });
  reader.moveTo(collection, state);
  return result;
}
