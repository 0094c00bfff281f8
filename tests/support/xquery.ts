// XQuery run directly, over documents in memory.

import { NodeItem } from '../../workers/query/items/sequence.ts';
import { ALL_REWRITES } from '../../workers/query/plan/rewrites/names.ts';
import { prepareQuery, XQuery } from '../../workers/query/xquery.ts';
import { documentsOf, segmentOf } from './in-memory.ts';

/**
 * `xml` is the context document, and `documents` (a node-set, or a list of texts) are the collection.
 * `modules` are the sources of library modules, by namespace.
 */
export function xqueryRun(
  text,
  { xml, documents, variables = {}, modules = {}, namespaces = [], rewrites = ALL_REWRITES, limits } = {},
) {
  const modulesFor = (namespace) => [modules[namespace] ?? []].flat();
  const collection = Array.isArray(documents) ? documentsOf(segmentOf(documents)) : documents;
  return new XQuery(prepareQuery(text, { namespaces, variableNames: Object.keys(variables), modulesFor }, rewrites), {
    store: { collection: (name) => (name === undefined ? collection : undefined), document: () => undefined },
    documents: xml === undefined ? collection : undefined,
    contextItem: xml === undefined ? undefined : new NodeItem(segmentOf(xml), 0),
    variables: Object.entries(variables),
    now: Date.now(),
    strategy: 'AUTO',
    limits,
  });
}

export function serialized(run) {
  let text = '';
  run.serialize((piece) => {
    text += piece;
  });
  return text;
}

/** The serialised result. */
export const xquery = (text, options) => serialized(xqueryRun(text, options));

/** The W3C code of the error that the query fails with, or Xylem's own code for a limit. */
export function xqueryError(text, options) {
  try {
    return `no error, but ${xquery(text, options)}`;
  } catch (error) {
    if (!error.code) throw error;
    return error.details?.errorCode ?? error.code;
  }
}
