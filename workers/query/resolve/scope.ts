// What is in scope at one place in an expression, as the resolver walks through it.

import { spend } from '../../budget/task-budget.ts';
import type { NamespaceBinding } from '../construction/node-sink.ts';
import { fail } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import type { SequenceType } from '../items/sequence-types.ts';
import type { StaticContext } from '../plan/context.ts';
import type { Expression, GlobalVariable, Variable } from '../plan/expressions.ts';
import { suggestion, writtenName } from '../syntax/xquery/suggestions.ts';
import type { Syntax } from '../syntax/xquery/tree.ts';
import { sequenceTypeOf } from '../syntax/xquery/type-meanings.ts';
import type { NameSyntax, SequenceTypeSyntax } from '../syntax/xquery/type-tree.ts';
import type { ModuleScope } from './module-scope.ts';
import { keyOf, Names } from './names.ts';
import { bindPrefix } from './settings.ts';

/** A local variable under its name. */
export interface Binding {
  name: QName;
  variable: Variable;
  /** How many bindings were made before it and are still open. */
  index: number;
  isUsed: boolean;
  /** The one with the same name that it hides. */
  hidden: Binding | undefined;
}

export class Scope {
  readonly module: ModuleScope;
  /** Each file of this folder resolves one family of expressions, and reaches all the others through this. */
  readonly resolve: (syntax: Syntax) => Expression;
  /** The global variable whose value is being resolved, which is not in scope there. */
  initialising: GlobalVariable | undefined;
  // The xmlns attributes of direct constructors change these three.
  context: StaticContext;
  names: Names;
  declarations: NamespaceBinding[] = [];

  private readonly bindings: Binding[] = [];
  private readonly visible = new Map<string, Binding | undefined>();

  constructor(module: ModuleScope, resolve: (scope: Scope, syntax: Syntax) => Expression) {
    this.module = module;
    this.resolve = resolve.bind(undefined, this);
    this.context = module.settings.context;
    this.names = module.settings.names;
  }

  /** To be given to `unbindTo` where the scope of the variables that are bound next ends. */
  get mark(): number {
    return this.bindings.length;
  }

  bind(name: QName, variable: Variable): Binding {
    const key = keyOf(name);
    const binding = { name, variable, index: this.mark, isUsed: false, hidden: this.visible.get(key) };
    this.bindings.push(binding);
    this.visible.set(key, binding);
    return binding;
  }

  /** Binds a new variable. */
  declare(name: NameSyntax): Variable {
    return this.bind(this.names.qualify(name), { name: writtenName(name) }).variable;
  }

  /** Binds new variables, and fails with `code` if one has the name of another that was bound since `mark`. */
  declareDistinct(names: NameSyntax[], code: string, mark = this.mark): Variable[] {
    return names.map((name) => {
      if (this.boundSince(mark, name)) fail(code, `expected a new name, found $${writtenName(name)} again`, name.at);
      return this.declare(name);
    });
  }

  unbindTo(mark: number): void {
    for (const { name, hidden } of this.bindings.splice(mark).reverse()) this.visible.set(keyOf(name), hidden);
  }

  boundSince(mark: number, name: NameSyntax): Binding | undefined {
    const binding = this.visible.get(keyOf(this.names.qualify(name)));
    return binding && binding.index >= mark ? binding : undefined;
  }

  visibleSince(mark: number): Binding[] {
    return this.bindings.slice(mark).filter((binding) => this.visible.get(keyOf(binding.name)) === binding);
  }

  reference(written: NameSyntax): Expression {
    const { at } = written;
    const name = this.names.qualify(written);
    const key = keyOf(name);
    const binding = this.visible.get(key);
    if (binding) {
      binding.isUsed = true;
      return { op: 'variable', variable: binding.variable, operands: [], at };
    }
    const variable = this.module.variables.get(key);
    if (variable && variable !== this.initialising) return { op: 'global', variable, operands: [], at };
    if (this.module.uncheckedNamespaces.has(name.namespace)) return { op: 'sequence', operands: [], at };
    return fail('XPST0008', `the variable $${writtenName(written)} ${this.whyNotFound(name)}`, at);
  }

  private whyNotFound(name: QName): string {
    const { variables, privateKeys } = this.module;
    if (variables.has(keyOf(name))) return 'cannot be used in its own value';
    if (privateKeys.has(keyOf(name))) return 'is private to its module';
    const known = [...this.visibleSince(0).reverse(), ...variables.values()].map((variable) => variable.name);
    const near = suggestion(
      name.localName,
      known,
      ({ localName }) => localName,
      ({ namespace, localName }) => `$${this.names.spell(namespace, localName)}`,
    );
    if (this.visible.has(keyOf(name)))
      return "is bound earlier, but is out of scope here; note that a comma ends a 'return' unless it is in brackets";
    return `is not declared${near || '; bind it with let, declare it, or give it in `variables`'}`;
  }

  type(type: SequenceTypeSyntax): SequenceType {
    return sequenceTypeOf(type, this.names);
  }

  /** Resolves the inside of a direct constructor that has these xmlns attributes. */
  withNamespaces<Result>(added: NamespaceBinding[], resolveInside: () => Result): Result {
    if (added.length === 0) return resolveInside();
    const { context, names, declarations } = this;
    spend(context.namespaces.size + declarations.length);
    const namespaces = new Map(context.namespaces);
    for (const [prefix, uri] of added) bindPrefix(namespaces, prefix, uri);
    this.context = { ...context, namespaces };
    this.names = new Names(namespaces);
    this.declarations = [...new Map([...declarations, ...added])];
    const resolved = resolveInside();
    this.context = context;
    this.names = names;
    this.declarations = declarations;
    return resolved;
  }
}
