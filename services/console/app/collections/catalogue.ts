// Fetches the list of collections, and holds the mutation that creates or configures one.

import type { UseQueryResult } from '@tanstack/react-query';
import { useLive } from '../api/cache.ts';
import type { Operation } from '../api/client.ts';
import { isAskingForKey } from '../api/key.ts';
import { useSignal } from '../signal.ts';

export interface Collection {
  name: string;
  documentCount: number;
  inlineElements: string[];
  ignoredElements: string[];
  language: string | null;
  strictDtd: boolean;
  namespaces: { prefix: string; uri: string }[];
  schema: { name: string } | null;
  rules: { name: string }[];
}

/** Whether the collection has this schema, or this rule set. */
export const isBoundTo = ({ schema, rules }: Collection, name: string): boolean =>
  [schema, ...rules].some((bound) => bound?.name === name);

const COLLECTIONS: Operation<{ collections: Collection[] }> =
  '{ collections { name documentCount inlineElements ignoredElements language strictDtd namespaces { prefix uri } schema { name } rules { name } } }';

export const PUT_COLLECTION = `mutation (
  $name: String!, $schema: String, $rules: [String!], $inlineElements: [String!], $strictDtd: Boolean,
  $ignoredElements: [String!], $language: String
) {
  putCollection(name: $name, schema: $schema, rules: $rules, inlineElements: $inlineElements, ignoredElements: $ignoredElements, language: $language, strictDtd: $strictDtd) { name }
}`;

/** The change feed covers only one collection, so the list is polled to find new ones. */
const POLL_MS = 10_000;

export function useCollections(): UseQueryResult<{ collections: Collection[] }> {
  return useLive(COLLECTIONS, {}, { refetchInterval: useSignal(isAskingForKey) ? undefined : POLL_MS });
}
