import type { Operation } from '../api/client.ts';

export interface StoredDocument {
  collection: string;
  uri: string;
  version: number;
  encoding: string;
  schema: { name: string } | null;
  root: { id: string };
}

export const DOCUMENT: Operation<{ document: StoredDocument | null }> = `query ($collection: String!, $uri: String!) {
  document(collection: $collection, uri: $uri) { collection uri version encoding schema { name } root { id } }
}`;
