// Checks the identity constraints key, unique and keyref: https://www.w3.org/TR/xmlschema-1/#cvc-identity-constraint
// A constraint's scope is the element whose declaration has it. Each element that it selects gives one row of values.

import { Fault, identityOf, quoted, type Value } from '../../datatypes/value.ts';
import { localPart } from '../../nodes/expanded-names.ts';
import type { ConstraintPath, ConstraintXPath, IdentityConstraint } from '../components.ts';
import { ANY_SIMPLE_TYPE } from '../simple-types/built-ins.ts';
import { type Assessment, attributeDeclaration, type CheckContext } from './assessment.ts';
import { constraintTableOf } from './constraint-table.ts';
import { readValue } from './node-checks.ts';
import { elementsIn, passesTest } from './selection.ts';

export interface ElementLookups {
  /** Undefined for an element that was not validated. */
  assessmentOf(element: number): Assessment | undefined;
  /** The elements that a path's steps lead to. They are in document order unless the path starts with `.//`. */
  follow(from: number, path: ConstraintPath): number[];
}

/**
 * An element that a constraint selects, with the values of its fields. `identity` is equal for rows with equal values.
 */
export interface Row {
  element: number;
  identity: string;
  values: Value[];
}

interface KeyTable {
  scope: number;
  /** The element that has each row's `identity`. */
  rows: Map<string, number>;
  /**
   * A row was left out because of an error already reported. A keyref that finds no row may refer to it, so is not
   * reported.
   */
  isPartial: boolean;
}

/** Stands for a field or row that has an error, which has been or will be reported. */
export const BROKEN = Symbol('broken');

export class IdentityChecks {
  private readonly context: CheckContext;
  private readonly elements: ElementLookups;
  /** The key tables of each constraint, by its name, in the order in which their scopes ended. */
  private readonly tables = new Map<string, KeyTable[]>();

  constructor(context: CheckContext, elements: ElementLookups) {
    this.context = context;
    this.elements = elements;
  }

  /** Checks an element's constraints. Those of its descendants must have been checked already. */
  check(scope: number, all: IdentityConstraint[]): void {
    const { reader } = this.context;
    // With more constraints than nodes, it is faster to look up the constraints that concern the elements' names.
    const isSmall = reader.nodes.end(scope) - scope < all.length;
    const constraints = isSmall
      ? constraintTableOf(all).concerning(elementsIn(reader, scope).map((element) => reader.nameOf(element)))
      : all;
    for (const constraint of constraints) if (constraint.kind !== 'keyref') this.checkKey(scope, constraint);
    const keys = new Map<string, KeyTable>();
    for (const constraint of constraints) if (constraint.kind === 'keyref') this.checkKeyref(scope, constraint, keys);
  }

  /** An element's row. Undefined if a field has no value, except for a key, where that is an error. */
  rowOf(element: number, constraint: IdentityConstraint): Row | undefined | typeof BROKEN {
    const values: Value[] = [];
    let isComplete = true;
    for (const field of constraint.fields) {
      const value = this.fieldOf(element, field, constraint);
      if (value === BROKEN) return BROKEN;
      if (value) values.push(value);
      else if (constraint.kind === 'key') return this.fail(element, constraint, `needs a value for ${field.text}`);
      else isComplete = false;
    }
    return isComplete ? { element, identity: values.map(identityOf).join('\x00'), values } : undefined;
  }

  /** The attributes and elements that hold a row's values. */
  fieldNodes({ element }: Row, { fields }: IdentityConstraint): number[] {
    const { reader } = this.context;
    return fields.flatMap(({ paths }) =>
      paths.flatMap((path) =>
        this.elements.follow(element, path).flatMap((owner) => {
          const { attribute } = path;
          if (attribute === undefined) return owner;
          return reader.attributesOf(owner).filter((node) => passesTest(attribute, reader.nameOf(node)));
        }),
      ),
    );
  }

  refuseRepeat(row: Row, first: number, constraint: IdentityConstraint): void {
    this.fail(row.element, constraint, `already has ${shown(row)}, at ${this.context.report.pathOf(first)}`);
  }

  refuseReference(row: Row, keyref: IdentityConstraint): void {
    this.fail(row.element, keyref, `finds no ${shown(row)} in the key ${localPart(keyref.refer ?? '')}`);
  }

  private checkKey(scope: number, constraint: IdentityConstraint): void {
    const { report } = this.context;
    const table: KeyTable = { scope, rows: new Map(), isPartial: false };
    for (const element of this.select(scope, constraint.selector)) {
      if (report.isFull) return;
      const row = this.rowOf(element, constraint);
      if (row === BROKEN) table.isPartial = true;
      if (row === BROKEN || !row) continue;
      const first = table.rows.get(row.identity);
      if (first === undefined) table.rows.set(row.identity, element);
      else this.refuseRepeat(row, first, constraint);
    }
    const tables = this.tables.get(constraint.name) ?? [];
    tables.push(table);
    this.tables.set(constraint.name, tables);
  }

  /** `keys` caches, by name, the key tables that earlier keyrefs of this scope have needed. */
  private checkKeyref(scope: number, constraint: IdentityConstraint, keys: Map<string, KeyTable>): void {
    const { refer = '' } = constraint;
    const selected = this.select(scope, constraint.selector);
    if (selected.length === 0) return;
    const table = keys.get(refer) ?? this.tableAt(scope, refer);
    keys.set(refer, table);
    for (const element of selected) {
      const row = this.rowOf(element, constraint);
      if (row === BROKEN || !row || table.isPartial || table.rows.has(row.identity)) continue;
      this.refuseReference(row, constraint);
    }
  }

  /**
   * A key's table as seen from `scope`: its own rows, and those of descendant scopes that do not conflict with each
   * other.
   */
  private tableAt(scope: number, name: string): KeyTable {
    const all = this.tables.get(name) ?? [];
    const tables = all.slice(all.findLastIndex((table) => table.scope < scope) + 1);
    if (tables.length === 1) return tables[0];
    const rows = new Map<string, number>();
    const holders = new Map<string, number[]>();
    for (const table of tables) {
      for (const identity of table.rows.keys()) {
        // An outer scope's row overrides those of the scopes inside it, which come just before it in `tables`.
        const scopes = holders.get(identity) ?? [];
        while (scopes.length > 0 && scopes[scopes.length - 1] > table.scope) scopes.pop();
        scopes.push(table.scope);
        holders.set(identity, scopes);
      }
    }
    for (const table of tables) {
      for (const [identity, element] of table.rows)
        if (holders.get(identity)?.length === 1) rows.set(identity, element);
    }
    return { scope, rows, isPartial: tables.some((table) => table.isPartial) };
  }

  private fieldOf(
    from: number,
    field: ConstraintXPath,
    constraint: IdentityConstraint,
  ): Value | undefined | typeof BROKEN {
    const { reader } = this.context;
    const found = new Map<number | string, Value | undefined | typeof BROKEN>();
    for (const path of field.paths) {
      for (const element of this.elements.follow(from, path)) {
        if (path.attribute === undefined) found.set(element, this.elementValue(element, field, constraint));
        else
          for (const [name, value] of this.attributeValues(element, path.attribute))
            found.set(`${element} ${name}`, value);
      }
    }
    if (found.size <= 1) return found.values().next().value;
    return this.fail(from, constraint, `finds more than one ${field.text} in ${reader.writtenName(from)}`);
  }

  private elementValue(element: number, field: ConstraintXPath, constraint: IdentityConstraint) {
    const assessment = this.elements.assessmentOf(element);
    if (!assessment && !this.context.report.isEmpty) return BROKEN;
    if (assessment?.type.content !== 'simple')
      return this.fail(element, constraint, `needs a simple type for ${field.text}`);
    const { declaration, type, isNil } = assessment;
    if (constraint.kind === 'key' && declaration?.nillable) {
      return this.fail(element, constraint, `cannot use ${field.text}, which is nillable`);
    }
    return isNil ? undefined : unlessFault(readValue(this.context, element, type.datatype, declaration?.value));
  }

  /** The values of the attributes that pass the name test, by name. Absent attributes get their defaults. */
  private attributeValues(element: number, test: string): Map<string, Value | typeof BROKEN> {
    const { reader, schema } = this.context;
    const type = this.elements.assessmentOf(element)?.type;
    const values = new Map<string, Value | typeof BROKEN>();
    for (const node of reader.attributesOf(element)) {
      const name = reader.nameOf(node);
      if (!passesTest(test, name)) continue;
      const key = (type && attributeDeclaration(schema, type, name)?.type) ?? ANY_SIMPLE_TYPE;
      values.set(name, unlessFault(readValue(this.context, node, schema.datatype(key), undefined)));
    }
    for (const { name, value, required, type: key } of type?.impliedAttributes ?? []) {
      if (values.has(name) || !passesTest(test, name)) continue;
      values.set(name, value && !required ? unlessFault(schema.datatype(key).readLiteral(value)) : BROKEN);
    }
    return values;
  }

  private select(scope: number, { paths }: ConstraintXPath): number[] {
    if (paths.length === 1 && !paths[0].anyDepth) return this.elements.follow(scope, paths[0]);
    return [...new Set(paths.flatMap((path) => this.elements.follow(scope, path)))].sort((a, b) => a - b);
  }

  private fail(node: number, { kind, name }: IdentityConstraint, fault: string): typeof BROKEN {
    this.context.report.add(node, `the ${kind === 'unique' ? 'unique constraint' : kind} ${localPart(name)} ${fault}`);
    return BROKEN;
  }
}

const unlessFault = (value: Value | Fault): Value | typeof BROKEN => (value instanceof Fault ? BROKEN : value);

function shown({ values }: Row): string {
  const texts = values.map(({ text }) => quoted(text)).join(', ');
  return values.length > 1 ? `(${texts})` : texts;
}
