// The rows of identity constraints in one version: those of given elements, and those with given values.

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
import { surveyOf } from './schema-summary.ts';
import type { Finds, Indexing, ValueFinder } from './value-finder.ts';
import type { DocumentVersion } from './version.ts';

/** Up to this many nodes, reading a scope costs less than an index of the document. */
const MAX_READ_SCOPE = 64;
/** Up to this many nodes with a value are checked without asking whether there is a shorter way. */
const FEW_FINDS = 16;

/** A row, with an element whose constraint selects it. */
export interface ScopedRow extends Row {
  scope: number;
}

export class KeyRows {
  private readonly version: DocumentVersion;
  private readonly identity: IdentityChecks;
  /** For scopes that were read whole: their rows by identity. */
  private readonly tables = new Map<string, Map<string, ScopedRow[]>>();

  constructor(version: DocumentVersion) {
    this.version = version;
    this.identity = new IdentityChecks(version, version);
  }

  /** The rows that these elements make for the constraint, wherever it is declared at or below `outer`. */
  of(elements: number[], constraint: IdentityConstraint, outer: number): ScopedRow[] {
    const { version } = this;
    return elements.flatMap((element) => {
      const scopes = lineTo(version, element, outer).filter(
        (scope) => selects(version, scope, constraint.selector, element) && declares(version, scope, constraint),
      );
      const row = scopes.length > 0 ? this.identity.rowOf(element, constraint) : undefined;
      return row && row !== BROKEN ? scopes.map((scope) => ({ ...row, scope })) : [];
    });
  }

  /** All such rows that have the values of `row`, in document order. */
  equalTo(row: Row, constraint: IdentityConstraint, outer: number, finder: ValueFinder): ScopedRow[] {
    const { version } = this;
    const end = version.nodes.end(outer);
    const fields = end - outer > MAX_READ_SCOPE ? constraint.fields : [];
    const [rarest] = fields
      .flatMap((field, index) => this.find(field, constraint, row.values[index], outer, finder) ?? [])
      .sort((a, b) => a.count - b.count);
    // Other constraints' fields may have the same name and value, in more places than this one selects.
    const selectable = (): number =>
      constraint.selector.paths.reduce((sum, path) => sum + countPassing(version.segment, anchorOf(path)), 0);
    if (!rarest || (rarest.count > FEW_FINDS && rarest.count > selectable()))
      return this.tableOf(constraint, outer).get(row.identity) ?? [];
    const around = new Set(rarest.nodes().flatMap((node) => lineTo(version, node, outer)));
    const elements = [...around].filter((node) => version.nodes.kind(node) === Kind.Element).sort((a, b) => a - b);
    return this.of(elements, constraint, outer).filter(({ identity }) => identity === row.identity);
  }

  /** Undefined if an index could miss the value: it may be a default, or is a list of no one type. */
  private find(
    field: ConstraintXPath,
    { selector }: IdentityConstraint,
    value: Value,
    outer: number,
    finder: ValueFinder,
  ): Finds | undefined {
    const { text, items } = value;
    const primitives = new Set((items ?? [value]).map(({ traits }) => traits.primitive ?? 'string'));
    if (primitives.size !== 1) return undefined;
    const [primitive] = primitives;
    // A field that stays on the selected element is indexed only there, and not for every constraint's elements.
    const places = field.paths.flatMap((path) =>
      (path.steps.length > 0 || path.anyDepth ? [path] : selector.paths).map((owner) => ({
        element: lastTestOf(owner),
        attribute: path.attribute,
      })),
    );
    const indexing: Indexing = {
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
    const mayBeDefault = surveyOf(this.version.schema).defaults.some(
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

/** Equal values of a primitive type have the same key, whatever their own types and prefixes are. */
function keysAs(primitive: keyof typeof PRIMITIVES, written: string): string[] {
  const text = normalise(written, 'collapse');
  if (primitive === 'QName' || primitive === 'NOTATION') return [text.slice(text.indexOf(':') + 1)];
  const parsed = PRIMITIVES[primitive].parse(text, () => undefined);
  return parsed === undefined ? [] : [PRIMITIVES[primitive].canonical(parsed)];
}

/** A node and its ancestors, as far up as `outer`. */
function lineTo({ nodes }: DocumentVersion, node: number, outer: number): number[] {
  const line: number[] = [];
  for (let step = node; step >= outer; step = nodes.parent(step)) line.push(step);
  return line;
}

/** `element` is `scope` or lies in it. */
export function selects(
  { reader }: DocumentVersion,
  scope: number,
  { paths }: ConstraintXPath,
  element: number,
): boolean {
  return paths.some((path) => leadsTo(reader, scope, path, element));
}

/** Gives those of some elements that pass a name test and lie in a span. */
export type ElementSource = (test: string, span: Span) => number[];

/** Of a source's elements in and at `scope`, those that a selector could select, going by one name. They ascend. */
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
