// The level table and the posting lists. Each segment has its own, and they are shown here as if they were one.

import type { Snapshot } from '../collection/snapshot.ts';
import type { Run } from '../nodes/joins/runs.ts';
import type { Name } from '../nodes/names.ts';
import { Kind } from '../nodes/node-table.ts';
import { compareCodePoints } from '../segment/format/documents.ts';
import type { ListEntry } from '../segment/indexes/postings.ts';
import type { Segment } from '../segment/segment.ts';
import { displayName } from '../segment/writer/node-summary.ts';
import { type StoredNode, storedNode } from './nodes.ts';
import { type InspectedRows, type InspectRequest, rowsOf, Scope } from './scope.ts';

/** Captures the namespace of `Q{uri}name` or the prefix of `prefix:name`, and then the local name. Any text matches. */
const NAME = /^@?(?:Q\{([^}]*)\}|([^:]+):)?(.*)$/s;

export interface NameRequest {
  /** Such as `title`, `@id`, `dc:title` or `Q{uri}title`. A bare local name matches in any namespace. */
  name?: string;
  /** Only this namespace, whatever the prefix. The empty string stands for no namespace. */
  namespace?: string;
}

export interface StoredList {
  name: string;
  namespace: string | null;
  level: number;
  count: number;
}

/** Elements come before attributes, and each are sorted by local name, namespace and level. */
export function levelTableRows(snapshot: Snapshot, request: InspectRequest & NameRequest): InspectedRows<StoredList> {
  const scope = new Scope(snapshot, request.uri);
  const listsIn = listFinder(scope, request);
  const merged = new Map<string, { kind: Kind; name: Name; level: number; count: number }>();
  // Segments may spell a name with different prefixes. All its rows get the first spelling.
  const spellings = new Map<string, Name>();
  for (const part of scope.segments) {
    for (const list of listsIn(part.segment)) {
      const count = part.countOf(list);
      if (count === 0) continue;
      const { kind, level } = list;
      const own = part.segment.names.names[list.name];
      const nameKey = `${kind} ${own.localName} ${own.namespace}`;
      const name = spellings.get(nameKey) ?? own;
      spellings.set(nameKey, name);
      const row = merged.get(`${level} ${nameKey}`) ?? { kind, name, level, count: 0 };
      row.count += count;
      merged.set(`${level} ${nameKey}`, row);
    }
  }
  const sorted = [...merged.values()].sort(
    (a, b) =>
      a.kind - b.kind ||
      compareCodePoints(a.name.localName, b.name.localName) ||
      compareCodePoints(a.name.namespace, b.name.namespace) ||
      a.level - b.level,
  );
  return rowsOf(sorted.length, request, (index) => {
    const { kind, name, level, count } = sorted[index];
    return { name: displayName(kind, name), namespace: name.namespace || null, level, count };
  });
}

/** The entries of a name's lists at one level: segment by segment, and within a list in document order. */
export function postingRows(
  snapshot: Snapshot,
  request: InspectRequest & NameRequest & { level: number },
): InspectedRows<StoredNode> {
  const scope = new Scope(snapshot, request.uri);
  const listsIn = listFinder(scope, request);
  /** The lists that have entries on the page, each with the index of its first entry among all. */
  const onPage: { segment: Segment; entries: Run; firstIndex: number }[] = [];
  let totalCount = 0;
  for (const part of scope.segments) {
    for (const list of listsIn(part.segment).filter(({ level }) => level === request.level)) {
      const firstIndex = totalCount;
      totalCount += part.countOf(list);
      if (totalCount > Math.max(request.skip, firstIndex) && firstIndex < request.skip + request.count)
        onPage.push({ segment: part.segment, entries: part.entriesOf(list), firstIndex });
    }
  }
  let current = 0;
  return rowsOf(totalCount, request, (index) => {
    if (index === onPage[current + 1]?.firstIndex) current++;
    const { segment, entries, firstIndex } = onPage[current];
    return storedNode(segment, entries.starts[index - firstIndex]);
  });
}

/**
 * Returns a function that gives a segment's lists of the name. Without a name, those of all elements and attributes.
 */
function listFinder(scope: Scope, { name, namespace }: NameRequest): (segment: Segment) => ListEntry[] {
  if (name === undefined) {
    return ({ postings, names }) =>
      postings.lists.filter(
        (list) =>
          (list.kind === Kind.Element || list.kind === Kind.Attribute) &&
          (namespace === undefined || names.names[list.name].namespace === namespace),
      );
  }
  const kind = name.startsWith('@') ? Kind.Attribute : Kind.Element;
  const [, written, prefix, localName] = NAME.exec(name) as RegExpExecArray;
  const uri: string | undefined = namespace ?? written;
  const namespaces = uri !== undefined ? [uri] : prefix ? namespacesSpeltWith(scope, prefix, localName) : [null];
  return ({ postings, names }) =>
    namespaces.flatMap((one) => names.matching(one, localName)).flatMap((id) => postings.listsOf(kind, id));
}

/** The namespaces in which some segment has the local name with this prefix. */
function namespacesSpeltWith({ segments }: Scope, prefix: string, localName: string): string[] {
  const spellings = segments.flatMap(({ segment }) =>
    segment.names.names.filter((name) => name.localName === localName && name.prefix === prefix),
  );
  return [...new Set(spellings.map(({ namespace }) => namespace))];
}
