// The rows of identity constraints in one version: those of given elements, and those with given values.

import { Kind } from '../../labels/node-table.ts';
import { BROKEN, IdentityChecks, passesTest, type Row } from '../check/identity.ts';
import type { ConstraintXPath, IdentityConstraint } from '../components.ts';
import { PRIMITIVES } from '../values/primitives.ts';
import { normalise, type Value } from '../values/value.ts';
import { tokensOf } from './dangling.ts';
import { surveyOf } from './survey.ts';
import type { Finds, Indexing, ValueFinder } from './value-finder.ts';
import type { Version } from './version.ts';

/** Up to this many nodes, reading a scope costs less than an index of the document. */
const MAX_READ_SCOPE = 64;

/** A row, with an element whose constraint selects it. */
export interface ScopedRow extends Row {
  scope: number;
}

export class KeyRows {
  private readonly version: Version;
  private readonly identity: IdentityChecks;
  /** For scopes that were read whole: their rows by identity. */
  private readonly tables = new Map<string, Map<string, ScopedRow[]>>();

  constructor(version: Version) {
    this.version = version;
    this.identity = new IdentityChecks(version, version);
  }

  /** The rows that these elements make for the constraint, wherever it is declared at or below `outer`. */
  of(elements: number[], constraint: IdentityConstraint, outer: number): ScopedRow[] {
    const { version } = this;
    return elements.flatMap((element) => {
      const scopes = lineTo(version, element, outer).filter(
        (scope) =>
          selects(version, scope, constraint.selector, element) &&
          version.assessmentOf(scope)?.declaration?.constraints?.some(({ name }) => name === constraint.name),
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
    if (!rarest) return this.tableOf(constraint, outer).get(row.identity) ?? [];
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
    const tests = field.paths.flatMap(({ attribute, steps, anyDepth }) => {
      if (attribute !== undefined) return { kind: Kind.Attribute as Kind, test: attribute };
      const lastSteps = steps.length > 0 || anyDepth ? [steps.at(-1)] : selector.paths.map((path) => path.steps.at(-1));
      return lastSteps.map((test) => ({ kind: Kind.Element, test: test ?? '*' }));
    });
    const indexing: Indexing = {
      id: `${primitive} ${Boolean(items)} ${JSON.stringify(tests)}`,
      covers: (reader, node) =>
        tests.some(({ kind, test }) => reader.nodes.kind(node) === kind && passesTest(test, reader.nameOf(node))),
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
      (given) => tests.some(({ test }) => passesTest(test, given.name)) && indexing.keysOf(given.text).includes(key),
    );
    return mayBeDefault ? undefined : finder.find(indexing, key, outer, this.version.nodes.end(outer));
  }

  private tableOf(constraint: IdentityConstraint, outer: number): Map<string, ScopedRow[]> {
    const known = this.tables.get(`${outer} ${constraint.name}`);
    if (known) return known;
    const table = new Map<string, ScopedRow[]>();
    for (const row of this.of(elementsIn(this.version, outer), constraint, outer)) {
      if (!table.get(row.identity)?.push(row)) table.set(row.identity, [row]);
    }
    this.tables.set(`${outer} ${constraint.name}`, table);
    return table;
  }
}

/** Equal values of a primitive type have the same key, whatever their own types and prefixes are. */
function keysAs(primitive: keyof typeof PRIMITIVES, written: string): string[] {
  const text = normalise(written, 'collapse');
  if (primitive === 'QName' || primitive === 'NOTATION') return [text.slice(text.indexOf(':') + 1)];
  const parsed = PRIMITIVES[primitive].parse(text, () => undefined);
  return parsed === undefined ? [] : [PRIMITIVES[primitive].canonical(parsed)];
}

/** A node and its ancestors, as far up as `outer`. */
function lineTo({ nodes }: Version, node: number, outer: number): number[] {
  const line: number[] = [];
  for (let step = node; step >= outer; step = nodes.parent(step)) line.push(step);
  return line;
}

/** The root is among them. */
export function elementsIn({ nodes }: Version, root: number): number[] {
  const elements: number[] = [];
  for (let node = root, end = nodes.end(root); node <= end; node++) {
    if (nodes.kind(node) === Kind.Element) elements.push(node);
  }
  return elements;
}

/** `element` is `scope` or lies in it. */
export function selects(
  { nodes, reader }: Version,
  scope: number,
  { paths }: ConstraintXPath,
  element: number,
): boolean {
  return paths.some(({ anyDepth, steps }) => {
    let node = element;
    for (let step = steps.length - 1; step >= 0; step--, node = nodes.parent(node)) {
      if (node === scope || !passesTest(steps[step], reader.nameOf(node))) return false;
    }
    return anyDepth || node === scope;
  });
}
