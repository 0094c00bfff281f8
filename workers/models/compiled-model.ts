// A model with its XPaths turned into plans. It is bound to no data, so a worker keeps it from one request to the next.
// Each XPath is resolved when it is first needed, since a request reads few of a large model's fields.

import { hash } from 'node:crypto';
import { Kind } from '../nodes/node-table.ts';
import { XylemError } from '../protocol/errors.ts';
import { QueryError } from '../query/errors.ts';
import { QName } from '../query/items/atomic.ts';
import { ANY_NODE, ANY_SEQUENCE, writeSequenceType } from '../query/items/sequence-types.ts';
import { reference } from '../query/plan/building.ts';
import { fingerprintOf, isColumnar, isLocal } from '../query/plan/columnar.ts';
import { dependenciesOf, someExpressionReached } from '../query/plan/dependencies.ts';
import type { AxisStep, Expression, UserFunction, Variable } from '../query/plan/expressions.ts';
import { OptimisedProgram } from '../query/plan/optimise.ts';
import { ALL_REWRITES } from '../query/plan/rewrites/names.ts';
import { staticTypeOf } from '../query/plan/static-types.ts';
import { ExpressionResolver } from '../query/resolve/expression-resolver.ts';
import type { ModulesFor } from '../query/resolve/linker.ts';
import { NodeTest } from '../query/trees/node-test.ts';
import { readModel } from './check/read-model.ts';
import { invalidModel, offsetInSource } from './check/source-faults.ts';
import type { Field, Model, ObjectType, Origin, WrittenXPath } from './format/model.ts';

export class CompiledModel {
  readonly model: Model;
  readonly source: string;
  readonly program: OptimisedProgram;
  private readonly resolver: ExpressionResolver;
  private readonly types = new Map<string, CompiledType>();
  /** Why a module could not be imported. It is reported for the XPaths that then fail. */
  private readonly importFault: string | undefined;

  constructor(source: string, modulesFor: ModulesFor) {
    this.source = source;
    this.model = readModel(source);
    this.resolver = new ExpressionResolver({ namespaces: this.model.namespaces, modulesFor });
    try {
      for (const namespace of this.model.moduleNamespaces) this.resolver.importModule(namespace);
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      this.importFault = `the module ${error.at?.module.namespace ?? 'that it calls'} is faulty: ${error.message}`;
    }
    const nothing: Expression = { op: 'sequence', operands: [], at: { module: { text: '' }, from: 0, to: 0 } };
    this.program = new OptimisedProgram(this.resolver.program(nothing), ALL_REWRITES);
  }

  type(name: string): CompiledType {
    const type = this.types.get(name) ?? new CompiledType(this, this.model.types.get(name) as ObjectType);
    this.types.set(name, type);
    return type;
  }

  /** Resolves every XPath, and fails with INVALID_MODEL at the first that is wrong. */
  checkXPaths(): void {
    for (const { name, fields } of this.model.types.values()) {
      const type = this.type(name);
      void type.origins;
      for (const field of fields.keys()) void type.field(field).expression;
    }
  }

  /** With `role`, the XPath must be able to give nodes, and that is what they are called in the error. */
  resolve(xpath: WrittenXPath, role?: string): Expression {
    const refusal = (offset: number, message: string): XylemError =>
      invalidModel(this.source, offsetInSource(this.source, xpath, offset), message);
    let expression: Expression;
    try {
      expression = this.resolver.resolve(xpath.text);
    } catch (error) {
      if (error instanceof XylemError && error.constructor === XylemError) throw refusal(0, error.message);
      if (!(error instanceof QueryError)) throw error;
      // A query's advice on how to declare a name does not apply to a model.
      const message =
        error.code === 'XPST0081'
          ? error.message.replace(/;.*/, UNDECLARED_PREFIX)
          : error.message.replace(/; bind it with let.*/, '; bind it with let');
      throw refusal(error.at?.from ?? 0, `${message} (${error.code})`);
    }
    if (this.importFault && mayUseModule(expression)) throw refusal(0, this.importFault);
    const type = staticTypeOf(this.program.planOf(expression));
    if (role && type.item.kind !== 'node' && type.item.kind !== 'item')
      throw refusal(0, `${role} must be nodes, and this XPath gives ${writeSequenceType(type)}`);
    return expression;
  }
}

const UNDECLARED_PREFIX = '; declare it with extend schema @namespace(prefix: "…", uri: "…")';

const mayUseModule = (expression: Expression): boolean =>
  someExpressionReached(expression, ({ op }) => op === 'userCall' || op === 'global' || op === 'functionReference');

export interface CompiledOrigin extends Origin {
  /** Evaluated with a document as its focus. */
  expression: Expression;
  /** For a path: a function of many documents, which runs it as joins. */
  ofDocuments: UserFunction | undefined;
  /** Undefined unless the same document always gives the same nodes. */
  fingerprint: string | undefined;
}

export class CompiledType {
  readonly model: CompiledModel;
  readonly declared: ObjectType;
  private readonly fields = new Map<string, CompiledField>();
  private compiledOrigins: CompiledOrigin[] | undefined;

  constructor(model: CompiledModel, declared: ObjectType) {
    this.model = model;
    this.declared = declared;
  }

  field(name: string): CompiledField {
    const field = this.fields.get(name) ?? new CompiledField(this, this.declared.fields.get(name) as Field);
    this.fields.set(name, field);
    return field;
  }

  get allFields(): CompiledField[] {
    return Array.from(this.declared.fields.keys(), (name) => this.field(name));
  }

  /** Each name is that of a field of the type that the one before it leads to. */
  path(names: string[]): CompiledField[] {
    const fields: CompiledField[] = [];
    for (const name of names) fields.push((fields.at(-1)?.target ?? this).field(name));
    return fields;
  }

  get origins(): CompiledOrigin[] {
    this.compiledOrigins ??= this.declared.origins.map((origin) => {
      const expression = this.model.resolve(origin.xpath, "a type's objects");
      const fingerprint = isColumnar(expression) ? fingerprintOf(expression) : undefined;
      return { ...origin, expression, ofDocuments: functionOfDocuments(expression), fingerprint };
    });
    return this.compiledOrigins;
  }
}

function functionOfDocuments(expression: Expression): UserFunction | undefined {
  const documents: Variable = { name: 'documents' };
  const fromDocuments = (part: Expression): Expression => {
    if (part.op === 'root' || part.op === 'contextItem') return reference(documents, part.at);
    return part.op === 'path' || part.op === 'union' ? { ...part, operands: part.operands.map(fromDocuments) } : part;
  };
  const body = fromDocuments(expression);
  const { usesFocus, variables } = dependenciesOf(body);
  if (usesFocus || !variables.has(documents)) return undefined;
  const signature = { parameters: [{ item: ANY_NODE, occurrence: '*' } as const], result: ANY_SEQUENCE };
  return { name: new QName('', 'from', ''), parameters: [documents], signature, body };
}

export class CompiledField {
  readonly owner: CompiledType;
  readonly declared: Field;
  /** For an enum: the name of each value, by its text in a document. */
  readonly enumNames: ReadonlyMap<string, string> | undefined;
  private resolved: Expression | undefined;
  private analysed: FieldTraits | undefined;

  constructor(owner: CompiledType, declared: Field) {
    const values = owner.model.model.enums.get(declared.type)?.values;
    this.owner = owner;
    this.declared = declared;
    this.enumNames = values && new Map(values.map(({ text, name }) => [text, name]));
  }

  /** Such as `Order.total`. */
  get label(): string {
    return `${this.owner.declared.name}.${this.declared.name}`;
  }

  /** The type of its objects, if it has objects. */
  get target(): CompiledType {
    return this.owner.model.type(this.declared.type);
  }

  /** Undefined for a field that has no `@xpath`. */
  get expression(): Expression | undefined {
    const { xpath, kind } = this.declared;
    this.resolved ??= xpath && this.owner.model.resolve(xpath, kind === 'object' ? "a field's objects" : undefined);
    return this.resolved;
  }

  /** Not for a link. */
  get traits(): FieldTraits {
    this.analysed ??= traitsOf(this);
    return this.analysed;
  }
}

/** What decides how a field can be read for many objects at once. */
export interface FieldTraits {
  /** Equal for fields that give the same for every node. Undefined unless a node always gives the same. */
  fingerprint: string | undefined;
  /** It reads nothing outside its object's subtree. */
  isLocal: boolean;
  /** If all that it gives lies strictly inside its object: names of which each such node has one. Otherwise none. */
  namesInside: NodeTest[];
  /** If it is an XPath of nothing but steps to named children and attributes: those steps. */
  childSteps: NodeTest[] | undefined;
}

function traitsOf({ declared, expression, enumNames }: CompiledField): FieldTraits {
  const { name, isList, kind, type } = declared;
  const reading = JSON.stringify([isList, kind === 'scalar' ? type : kind, ...(enumNames ?? [])]);
  const fingerprintWith = (selection: string): string => hash('sha256', `${selection} ${reading}`, 'base64url');
  if (!expression) {
    const namesInside = [new NodeTest(Kind.Element, null, name), new NodeTest(Kind.Attribute, null, name)];
    return { fingerprint: fingerprintWith(`named ${name}`), isLocal: true, namesInside, childSteps: undefined };
  }
  const steps = expression.op === 'path' && expression.operands[0].op === 'contextItem' ? expression.steps : [];
  const tests = steps.map(({ axis, test }) => NodeTest.on(axis, test));
  const isNamed = (test: NodeTest | undefined): boolean => test?.isListed === true && test.localName !== null;
  const isChildStep = ({ axis, isAtAnyDepth, predicates, test }: AxisStep): boolean =>
    (axis === 'child' || axis === 'attribute') && !isAtAnyDepth && predicates.length === 0 && !test.annotation;
  const goesDown = steps.every(({ axis }) => axis === 'child' || axis === 'attribute' || axis === 'descendant');
  return {
    fingerprint: isColumnar(expression) ? fingerprintWith(fingerprintOf(expression)) : undefined,
    isLocal: isLocal(expression),
    namesInside: goesDown && isNamed(tests.at(-1)) ? tests.slice(-1) : [],
    childSteps: steps.length > 0 && steps.every(isChildStep) && tests.every(isNamed) ? tests : undefined,
  };
}
