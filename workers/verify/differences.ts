// Compares two segments by everything that queries can read. They may differ in their bytes and in their name and path
// ids.

import { lowerBound } from '../nodes/binary-search.ts';
import type { Run } from '../nodes/joins/runs.ts';
import { NO_NAME } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { hasLists } from '../segment/indexes/postings.ts';
import type { Segment } from '../segment/segment.ts';
import { TextFeeder } from '../segment/text/node-text.ts';

/** Compares one structure, and describes the first difference in it. */
type Comparison = (found: Segment, expected: Segment) => string | undefined;

const NODE_FIELDS = ['tag', 'level', 'end', 'parent', 'sord', 'ssord', 'from', 'to'] as const;

export function differencesOf(found: Segment, expected: Segment): string[] {
  const inNodes = compareNodes(found, expected);
  // The indexes refer to nodes by position, so comparing them is meaningless unless the node tables agree.
  if (inNodes) return [inNodes];
  return [compareDocuments, compareLists, comparePaths, compareValues, compareWords].flatMap(
    (compare) => compare(found, expected) ?? [],
  );
}

function nameOf({ names }: Segment, name: number): string {
  const { namespace, localName } = names.names[name];
  return namespace ? `{${namespace}}${localName}` : localName;
}

const uriAt = (segment: Segment, node: number): string => segment.documents.at(segment.documentOf(node)).uri;

const areEqual = (left: ArrayLike<number>, right: Int32Array): boolean =>
  left.length === right.length && right.every((value, index) => value === left[index]);

const areSameRun = (left: Run, right: Run): boolean =>
  areEqual(left.starts, right.starts) && areEqual(left.ends, right.ends);

const compareNodes: Comparison = (found, expected) => {
  const { nodeCount } = expected.manifest;
  if (found.manifest.nodeCount !== nodeCount)
    return `it has ${found.manifest.nodeCount} nodes, and its text has ${nodeCount}`;
  const writtenNames = ({ names }: Segment): string[] =>
    names.names.map(({ prefix, localName, namespace }) => `${prefix} ${localName} ${namespace}`);
  const [foundNames, expectedNames] = [found, expected].map(writtenNames);
  for (let node = 0; node < nodeCount; node++) {
    const isSame =
      NODE_FIELDS.every((field) => found.nodes[field](node) === expected.nodes[field](node)) &&
      foundNames[found.nodes.name(node)] === expectedNames[expected.nodes.name(node)] &&
      (expected.nodes.kind(node) <= Kind.Element || found.values.string(node) === expected.values.string(node));
    if (!isSame) return `the node table does not match the text of ${uriAt(expected, node)}`;
  }
  return undefined;
};

const compareDocuments: Comparison = ({ documents }) => {
  for (let ordinal = 0; ordinal < documents.count; ordinal++) {
    const { uri } = documents.at(ordinal);
    if (documents.find(uri) !== ordinal) return `${uri} cannot be found by its URI`;
  }
  return undefined;
};

const compareLists: Comparison = (found, expected) => {
  const keyed = (segment: Segment) =>
    new Map(segment.postings.lists.map((list) => [`${list.kind} ${list.level} ${nameOf(segment, list.name)}`, list]));
  const foundLists = keyed(found);
  for (const [key, list] of keyed(expected)) {
    const other = foundLists.get(key);
    const [run, wanted] = [other && found.postings.run(other), expected.postings.run(list)];
    if (run && areSameRun(run, wanted)) continue;
    const name = list.name === NO_NAME ? 'documents' : nameOf(expected, list.name);
    return `the list of ${name} at level ${list.level} does not match the text`;
  }
  return foundLists.size === expected.postings.lists.length ? undefined : 'it has a list that its text has not';
};

const comparePaths: Comparison = (found, expected) => {
  const ids = new Map<string, number>();
  /** The paths that have nodes, as a map from an id that both segments share to the segment's own path id. */
  const pathsOf = (segment: Segment): Map<number, number> => {
    const { parent, kind, name, count } = segment.paths;
    const own: number[] = [];
    for (let path = 0; path < parent.length; path++) {
      const key = `${own[parent[path]]} ${kind[path]} ${nameOf(segment, name[path])}`;
      own[path] = ids.get(key) ?? ids.size;
      ids.set(key, own[path]);
    }
    return new Map(own.flatMap((id, path) => (count[path] > 0 ? [[id, path]] : [])));
  };
  const [foundPaths, expectedPaths] = [pathsOf(found), pathsOf(expected)];
  const isSame = ([id, path]: [number, number]): boolean => {
    const other = foundPaths.get(id);
    if (other === undefined || found.paths.count[other] !== expected.paths.count[path]) return false;
    if (path === 0 || !hasLists(expected.paths.kind[path] as Kind)) return true;
    return areSameRun(found.postings.run(found.listOfPath(other)), expected.postings.run(expected.listOfPath(path)));
  };
  const isRight = foundPaths.size === expectedPaths.size && [...expectedPaths].every(isSame);
  return isRight ? undefined : 'the path table does not match the text';
};

/**
 * Checks that the value index finds every node by its value, and that each match it calls certain really has that
 * value.
 */
const compareValues: Comparison = (found, { nodes, values }) => {
  const holds = (list: Int32Array, node: number): boolean => list[lowerBound(list, node)] === node;
  for (const list of found.postings.lists) {
    if (list.kind !== Kind.Element && list.kind !== Kind.Attribute) continue;
    const byValue = new Map<string, number[]>();
    const composite: number[] = [];
    for (const node of found.postings.run(list).starts) {
      const first = list.kind === Kind.Element ? nodes.firstChild(node) : Number.POSITIVE_INFINITY;
      const isSimple = first > nodes.end(node) || (first === nodes.end(node) && nodes.kind(first) === Kind.Text);
      if (!isSimple) composite.push(node);
      else if (!byValue.get(values.string(node))?.push(node)) byValue.set(values.string(node), [node]);
    }
    const fault = `the value index of ${nameOf(found, list.name)} does not match the text`;
    // Elements with more than a single text node are possible matches for any value, so one look-up finds them all.
    const candidates = found.withValue(list.kind, list.name, '').possible;
    if (!composite.every((node) => holds(candidates, node))) return fault;
    for (const [value, holders] of byValue) {
      const { certain, possible } = found.withValue(list.kind, list.name, value);
      if (!holders.every((node) => holds(certain, node) || holds(possible, node))) return fault;
      if (certain.some((node) => values.string(node) !== value)) return fault;
    }
  }
  return undefined;
};

const compareWords: Comparison = (found, expected) => {
  const { manifest, wordRules } = expected;
  const terms = new Set<string>();
  const feeder = new TextFeeder(
    expected,
    wordRules,
    (term, length) => void terms.add(term.toString('latin1', 0, length)),
  );
  for (let node = 0; node <= manifest.nodeCount; node++) {
    if (found.tokenOffsets.before(node) !== expected.tokenOffsets.before(node))
      return `the word counts do not match the text of ${uriAt(expected, Math.max(0, node - 1))}`;
    if (node < manifest.nodeCount) feeder.feed(node);
  }
  feeder.tokeniser.end();
  for (const term of terms) {
    const key = Buffer.from(term, 'latin1');
    if (!areEqual(found.terms.get(key), expected.terms.get(key))) return `the word index is wrong about "${key}"`;
  }
  const total = (segment: Segment): number =>
    segment.terms.withPrefix(Buffer.alloc(0)).reduce((sum, tokens) => sum + tokens.length, 0);
  return total(found) === total(expected) ? undefined : 'the word index has words that the text has not';
};
