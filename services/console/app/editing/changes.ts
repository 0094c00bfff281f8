import { type Operation, request } from '../api/client.ts';
import { VIOLATION_FIELDS, type Violation } from '../api/errors.ts';
import type { StoredDocument } from '../document/stored-document.ts';

/** One `Edit` input of the API, with a description to show to the user. */
export interface Change {
  description: string;
  edit: Record<string, unknown>;
  namespaces?: { prefix: string; uri: string }[];
}

export interface Verdict {
  violations: Violation[];
  /** About the whole document as it would be. Only a dry run asks for them. */
  warnings: Violation[];
}

const EDIT: Operation<{ editDocument: Verdict & { document: { version: number } } }> = `
mutation (
  $collection: String!, $uri: String!, $edits: [Edit!]!, $namespaces: [NamespaceInput!], $ifVersion: Int, $dryRun: Boolean!
) {
  editDocument(
    collection: $collection, uri: $uri, edits: $edits, namespaces: $namespaces, ifVersion: $ifVersion, dryRun: $dryRun
  ) {
    violations { ${VIOLATION_FIELDS} }
    warnings @include(if: $dryRun) { ${VIOLATION_FIELDS} }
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

export const verdictOn = (stored: StoredDocument, changes: Change[]): Promise<Verdict> => send(stored, changes, true);

/** Saves the changes, and returns the document's new version. */
export const save = async (stored: StoredDocument, changes: Change[]): Promise<number> =>
  (await send(stored, changes, false)).document.version;
