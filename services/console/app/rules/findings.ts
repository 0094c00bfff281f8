// What Schematron rules say of a stored document, with the node that each remark is about.

import { keepPreviousData, type UseQueryResult, useQuery } from '@tanstack/react-query';
import { type Operation, request } from '../api/client.ts';
import { VIOLATION_FIELDS, type Violation } from '../api/errors.ts';
import type { StoredDocument } from '../document/stored-document.ts';
import { wholeText } from '../document/whole-text.ts';

export type Severity = 'violation' | 'warning';

export interface Finding extends Violation {
  severity: Severity;
  /** The element at the path, or else the one that holds what is there. */
  element?: { id: string; oetid: string; ancestors: { id: string }[] };
}

interface Verdict {
  violations?: Violation[];
  warnings: Violation[];
}

const WARNINGS: Operation<{ document: Verdict | null }> = `query ($collection: String!, $uri: String!) {
  document(collection: $collection, uri: $uri) { warnings { ${VIOLATION_FIELDS} } }
}`;
const TRIAL: Operation<{ validate: Verdict }> = `query ($xml: String!, $rules: String!) {
  validate(source: { xml: $xml }, rules: [$rules]) { violations { ${VIOLATION_FIELDS} } warnings { ${VIOLATION_FIELDS} } }
}`;

const ELEMENT_STEP = /\/([^/@[(]+)(\[\d+\])?(?=\/|$)/g;

async function verdictOf(
  { collection, uri, version }: StoredDocument,
  rules: string | null,
  signal: AbortSignal,
): Promise<Verdict> {
  if (rules === null) return (await request(WARNINGS, { collection, uri }, signal)).document ?? { warnings: [] };
  const xml = await wholeText({ collection, uri, version }, signal);
  if (xml === null) throw new Error('This document is too large to check here. Use `xylem validate --rules`.');
  return (await request(TRIAL, { xml, rules }, signal)).validate;
}

/**
 * An XPath for the last element on a violation's path, or for the root element if there is none. The path has names as
 * the document writes them, so by itself it selects nothing in a default namespace.
 */
function elementAt(path: string): string {
  const steps = [...path.matchAll(ELEMENT_STEP)].map(([, name, position = '']) => `/*[name() = "${name}"]${position}`);
  return steps.join('') || '/*';
}

async function withElements({ root }: StoredDocument, findings: Finding[], signal: AbortSignal): Promise<Finding[]> {
  const paths = [...new Set(findings.flatMap(({ path }) => path ?? []))];
  if (paths.length === 0) return findings;
  const query: Operation<{ node: Record<string, { nodes: Finding['element'][] }> | null }> = `
    query ($id: ID!, ${paths.map((_, index) => `$path${index}: String!`).join(', ')}) {
      node(id: $id) {
        ${paths.map((_, index) => `at${index}: select(xpath: $path${index}, first: 1) { nodes { id oetid ancestors { id } } }`).join('\n')}
      }
    }`;
  const xpaths = paths.map((path, index) => [`path${index}`, elementAt(path)]);
  const { node } = await request(query, { id: root.id, ...Object.fromEntries(xpaths) }, signal);
  return findings.map((finding) => ({
    ...finding,
    element: node?.[`at${paths.indexOf(finding.path ?? '')}`]?.nodes[0],
  }));
}

/**
 * The document's own warnings. With `rules` it is instead what that rule set says, which need not be bound: a stored
 * document never breaks those that are.
 */
export function useFindings(stored: StoredDocument, rules: string | null): UseQueryResult<Finding[]> {
  return useQuery({
    queryKey: ['findings', stored, rules],
    // It is a full check, which holds for as long as the version does.
    staleTime: Number.POSITIVE_INFINITY,
    placeholderData: keepPreviousData,
    queryFn: async ({ signal }) => {
      const { violations = [], warnings } = await verdictOf(stored, rules, signal);
      const as =
        (severity: Severity) =>
        (violation: Violation): Finding => ({ ...violation, severity });
      return withElements(stored, [...violations.map(as('violation')), ...warnings.map(as('warning'))], signal);
    },
  });
}

/** The warnings that an edit adds. It may shift the paths of the others, so those are known by their rule and message. */
export function withoutKnown(warnings: Violation[], known: Violation[]): Violation[] {
  const added = [...warnings];
  for (const { rule, message, path } of known) {
    const alike = added.filter((warning) => warning.rule === rule && warning.message === message);
    const same = alike.find((warning) => warning.path === path) ?? alike.at(-1);
    if (same) added.splice(added.indexOf(same), 1);
  }
  return added;
}
