import { type Operation, request } from '../api/client.ts';
import type { Violation } from '../api/errors.ts';
import type { StoredDocument } from '../document/stored-document.ts';

/** One `Edit` input of the API, with a description to show to the user. */
export interface Change {
  description: string;
  edit: Record<string, unknown>;
  namespaces?: { prefix: string; uri: string }[];
}

const EDIT: Operation<{ editDocument: { violations: Violation[]; document: { version: number } } }> = `
mutation (
  $collection: String!, $uri: String!, $edits: [Edit!]!, $namespaces: [NamespaceInput!], $ifVersion: Int, $dryRun: Boolean!
) {
  editDocument(
    collection: $collection, uri: $uri, edits: $edits, namespaces: $namespaces, ifVersion: $ifVersion, dryRun: $dryRun
  ) {
    violations { message path }
    document { version }
  }
}`;

async function send({ collection, uri, version }: StoredDocument, changes: Change[], dryRun: boolean) {
  const namespaces = new Map(
    changes.flatMap((change) => change.namespaces ?? []).map((bound) => [bound.prefix, bound]),
  );
  const variables = {
    collection,
    uri,
    dryRun,
    edits: changes.map(({ edit }) => edit),
    namespaces: [...namespaces.values()],
    // Save only if the document is still at the version that the user has seen.
    ifVersion: dryRun ? null : version,
  };
  return (await request(EDIT, variables)).editDocument;
}

export const violationsOf = async (stored: StoredDocument, changes: Change[]): Promise<Violation[]> =>
  (await send(stored, changes, true)).violations;

/** Saves the changes, and returns the document's new version. */
export const save = async (stored: StoredDocument, changes: Change[]): Promise<number> =>
  (await send(stored, changes, false)).document.version;
