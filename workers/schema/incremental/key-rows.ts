// Finds the rows of identity constraints in one version of a document, either by element or by value.

import { PRIMITIVES } from '../../datatypes/primitives.ts';
import { normalise, type Value } from '../../datatypes/value.ts';
import { Kind } from '../../nodes/node-table.ts';
import { anchorOf, constraintTableOf, lastTestOf } from '../check/constraint-table.ts';
import { BROKEN, IdentityChecks, type Row } from '../check/identity.ts';
import { elementsIn, leadsTo, passesTest } from '../check/selection.ts';
import type { ConstraintXPath, IdentityConstraint } from '../components.ts';
import type { Span } from '../tree.ts';
import { tokensOf } from './dangling.ts';
import { countPassing, elementsPassing } from './named-elements.ts';
import { summaryOf } from './schema-summary.ts';
import type { IndexDefinition, IndexHits, ValueFinder } from './value-finder.ts';
import type { DocumentVersion } from './version.ts';

/** For a scope with up to this many nodes, reading all of it is cheaper than indexing the document. */
const MAX_READ_SCOPE = 64;
/** Up to this many index hits are simply checked. With more, reading the constraint's whole table may be cheaper. */
const FEW_HITS = 16;

/** A row, with the scope element whose constraint selects it. */
export interface ScopedRow extends Row {
  scope: number;
}

export class KeyRows {
  private readonly version: DocumentVersion;
  private readonly identity: IdentityChecks;
  /** For each scope and constraint that was read in full, its rows by `identity`. */
  private readonly tables = new Map<string, Map<string, ScopedRow[]>>();

  constructor(version: DocumentVersion) {
    this.version = version;
    this.identity = new IdentityChecks(version, version);
  }

  /** The rows that these elements give for the constraint, in every scope at or below `outer` that declares it. */
  of(elements: number[], constraint: IdentityConstraint, outer: number): ScopedRow[] {
    const { version } = this;
    return elements.flatMap((element) => {
      const scopes = ancestorsUpTo(version, element, outer).filter(
        (scope) => selects(version, scope, constraint.selector, element) && declares(version, scope, constraint),
      );
      const row = scopes.length > 0 ? this.identity.rowOf(element, constraint) : undefined;
      return row && row !== BROKEN ? scopes.map((scope) => ({ ...row, scope })) : [];
    });
  }

  /** All rows of the constraint at or below `outer` that have the same values as `row`, in document order. */
  equalTo(row: Row, constraint: IdentityConstraint, outer: number, finder: ValueFinder): ScopedRow[] {
    const { version } = this;
    const end = version.nodes.end(outer);
    const fields = end - outer > MAX_READ_SCOPE ? constraint.fields : [];
    const [rarest] = fields
      .flatMap((field, index) => this.find(field, constraint, row.values[index], outer, finder) ?? [])
      .sort((a, b) => a.count - b.count);
    // The hits may include other constraints' fields, and so outnumber the elements that this constraint can select.
    const selectable = (): number =>
      constraint.selector.paths.reduce((sum, path) => sum + countPassing(version.segment, anchorOf(path)), 0);
    if (!rarest || (rarest.count > FEW_HITS && rarest.count > selectable()))
      return this.tableOf(constraint, outer).get(row.identity) ?? [];
    const around = new Set(rarest.nodes().flatMap((node) => ancestorsUpTo(version, node, outer)));
    const elements = [...around].filter((node) => version.nodes.kind(node) === Kind.Element).sort((a, b) => a - b);
    return this.of(elements, constraint, outer).filter(({ identity }) => identity === row.identity);
  }

  /**
   * Looks up one field's value. Undefined if the index could miss it: it may be a default, or is a list of mixed types.
   */
  private find(
    field: ConstraintXPath,
    { selector }: IdentityConstraint,
    value: Value,
    outer: number,
    finder: ValueFinder,
  ): IndexHits | undefined {
    const { text, items } = value;
    const primitives = new Set((items ?? [value]).map(({ traits }) => traits.primitive ?? 'string'));
    if (primitives.size !== 1) return undefined;
    const [primitive] = primitives;
    // For a field on the selected element itself, index only the elements that this selector names, not all elements.
    const places = field.paths.flatMap((path) =>
      (path.steps.length > 0 || path.anyDepth ? [path] : selector.paths).map((owner) => ({
        element: lastTestOf(owner),
        attribute: path.attribute,
      })),
    );
    const indexing: IndexDefinition = {
      id: `${primitive} ${Boolean(items)} ${JSON.stringify(places)}`,
      elementTests: [...new Set(places.map(({ element }) => element))],
      covers: (reader, node) =>
        places.some(({ attribute }) =>
          attribute === undefined
            ? reader.nodes.kind(node) === Kind.Element
            : reader.nodes.kind(node) === Kind.Attribute && passesTest(attribute, reader.nameOf(node)),
        ),
      keysOf: (written) =>
        items
          ? [
              tokensOf(written)
                .flatMap((token) => keysAs(primitive, token))
                .join(' '),
            ]
          : keysAs(primitive, written),
    };
    const [key] = indexing.keysOf(text);
    const mayBeDefault = summaryOf(this.version.schema).defaults.some(
      (given) =>
        places.some(({ element, attribute }) => passesTest(attribute ?? element, given.name)) &&
        indexing.keysOf(given.text).includes(key),
    );
    return mayBeDefault ? undefined : finder.find(indexing, key, outer, this.version.nodes.end(outer));
  }

  private tableOf(constraint: IdentityConstraint, outer: number): Map<string, ScopedRow[]> {
    const known = this.tables.get(`${outer} ${constraint.name}`);
    if (known) return known;
    const table = new Map<string, ScopedRow[]>();
    const { version } = this;
    const source: ElementSource = (test, span) =>
      test === '*' || span[1] - span[0] <= MAX_READ_SCOPE
        ? elementsIn(version.reader, span[0])
        : elementsPassing(version.segment, test, span);
    for (const row of this.of(candidatesFor(version, source, outer, constraint.selector), constraint, outer)) {
      if (!table.get(row.identity)?.push(row)) table.set(row.identity, [row]);
    }
    this.tables.set(`${outer} ${constraint.name}`, table);
    return table;
  }
}

function declares(version: DocumentVersion, scope: number, { name }: IdentityConstraint): boolean {
  const constraints = version.assessmentOf(scope)?.declaration?.constraints;
  return constraints !== undefined && constraintTableOf(constraints).has(name);
}

/**
 * The index key for a text read as a primitive type. Equal values get the same key, whatever their subtypes or
 * prefixes.
 */
function keysAs(primitive: keyof typeof PRIMITIVES, written: string): string[] {
  const text = normalise(written, 'collapse');
  if (primitive === 'QName' || primitive === 'NOTATION') return [text.slice(text.indexOf(':') + 1)];
  const parsed = PRIMITIVES[primitive].parse(text, () => undefined);
  return parsed === undefined ? [] : [PRIMITIVES[primitive].canonical(parsed)];
}

/** A node and its ancestors, up to and including `outer`. */
function ancestorsUpTo({ nodes }: DocumentVersion, node: number, outer: number): number[] {
  const line: number[] = [];
  for (let step = node; step >= outer; step = nodes.parent(step)) line.push(step);
  return line;
}

/** Whether the selector, starting at `scope`, selects `element`. That must be `scope` or a descendant of it. */
export function selects(
  { reader }: DocumentVersion,
  scope: number,
  { paths }: ConstraintXPath,
  element: number,
): boolean {
  return paths.some((path) => leadsTo(reader, scope, path, element));
}

/** From some set of elements, returns those that pass a name test and lie in a span. */
export type ElementSource = (test: string, span: Span) => number[];

/**
 * The source's elements at or below `scope` that a selector could select, judged by one name test. In document order.
 */
export function candidatesFor(
  { nodes }: DocumentVersion,
  source: ElementSource,
  scope: number,
  { paths }: ConstraintXPath,
): number[] {
  const found = paths.flatMap((path) => {
    const anchors = source(anchorOf(path), [scope, nodes.end(scope)]);
    if (anchorOf(path) === lastTestOf(path)) return anchors;
    return anchors.flatMap((anchor) => source('*', [anchor, nodes.end(anchor)]));
  });
  return [...new Set(found)].sort((a, b) => a - b);
}
