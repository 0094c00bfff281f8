// Resolves many expressions that stand alone, such as the fields of a model or the tests of a rule set, against
// namespaces, variables, functions and modules that they share.

import type { NamespaceBinding } from '../construction/node-sink.ts';
import type { ModuleText, Span } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import type { SequenceType } from '../items/sequence-types.ts';
import type { StaticContext } from '../plan/context.ts';
import type { Expression, GlobalVariable, Program, UserFunction, Variable } from '../plan/expressions.ts';
import type { Language } from '../syntax/xquery/cursor.ts';
import { parseExpression, parseType } from '../syntax/xquery/parse.ts';
import { scopeIn } from './expressions.ts';
import { Linker, type ModulesFor } from './linker.ts';
import { ModuleScope } from './module-scope.ts';
import { type Surroundings, settingsOf } from './settings.ts';
import { withinStack } from './stack.ts';

export interface ResolverOptions extends Surroundings {
  modulesFor?: ModulesFor;
  /** XPath 3.1 by default. XQuery adds constructors and the other clauses, but there is never a prolog. */
  language?: Language;
}

export class ExpressionResolver {
  private readonly scope: ModuleScope;
  private readonly linker: Linker;
  private readonly language: Language;
  private readonly imported = new Map<string, boolean>();
  private readonly globals: GlobalVariable[] = [];
  private readonly functions: UserFunction[] = [];
  private readonly sources: ModuleText[] = [];

  constructor(options: ResolverOptions = {}) {
    this.scope = new ModuleScope(settingsOf({ target: undefined, declarations: [] }, options));
    this.linker = new Linker(options.modulesFor ?? (() => []), options.baseUri);
    this.language = options.language ?? 'xpath';
  }

  get context(): StaticContext {
    return this.scope.settings.context;
  }

  /** For a variable or a function, from `name`, `prefix:name` or `Q{uri}name`. With no prefix it is in no namespace. */
  name(written: string): QName {
    return this.scope.settings.names.given(written);
  }

  /** Brings the public functions and variables of a stored module into scope, and says whether there is one. */
  importModule(namespace: string): boolean {
    const at: Span = { module: { text: namespace }, from: 0, to: namespace.length };
    const isFound = this.imported.get(namespace) ?? withinStack(() => this.linker.tryImport(this.scope, namespace, at));
    this.imported.set(namespace, isFound);
    withinStack(() => this.linker.resolveAll());
    return isFound;
  }

  /** Its value may be set later, so that variables and functions can refer to one another. */
  declareVariable(variable: GlobalVariable): void {
    this.scope.addVariable(variable, variable.at);
    this.globals.push(variable);
  }

  /** Its body may be set later, by resolving it with the parameters as its local variables. */
  declareFunction(declared: UserFunction): void {
    this.scope.addFunction(declared);
    this.functions.push(declared);
  }

  /**
   * Each local variable is in scope under its `name`, which is read as by the method `name`. Later ones hide earlier.
   * `namespaces` are bound for this expression alone.
   */
  resolve(text: string, locals: readonly Variable[] = [], namespaces: NamespaceBinding[] = []): Expression {
    const source = { text };
    const scope = scopeIn(this.scope);
    for (const variable of locals) scope.bind(this.name(variable.name), variable);
    const resolved = withinStack(() =>
      scope.withNamespaces(namespaces, () => scope.resolve(parseExpression(source, this.language))),
    );
    this.sources.push(source);
    return resolved;
  }

  sequenceType(text: string, namespaces: NamespaceBinding[] = []): SequenceType {
    const scope = scopeIn(this.scope);
    return withinStack(() => scope.withNamespaces(namespaces, () => scope.type(parseType({ text }, this.language))));
  }

  /** With all that has been declared and imported so far. `body` may be put together from many resolved expressions. */
  program(body: Expression): Program {
    const { globals, functions, functionsInScope, contextItem } = this.linker.declarations();
    const visible = [...this.scope.functions.values()];
    for (const source of this.sources) functionsInScope.set(source, visible);
    return {
      body,
      context: this.context,
      globals: [...this.globals, ...globals],
      variableNames: new Map(
        this.globals.filter(({ isExternal }) => isExternal).map(({ name }) => [spellingOf(name), name]),
      ),
      functions: [...this.functions, ...functions],
      functionsInScope,
      contextItem,
      output: new Map(),
    };
  }
}

function spellingOf({ prefix, namespace, localName }: QName): string {
  return (prefix ? `${prefix}:` : namespace && `Q{${namespace}}`) + localName;
}
