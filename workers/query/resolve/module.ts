// A main or library module, from its declarations to the plans of its functions and variables.
// It is resolved in two rounds. The first needs no other module, so modules may import one another in a circle.

import { fail, type Span } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import type { Expression, GlobalVariable, Program, UserFunction } from '../plan/expressions.ts';
import { writtenName } from '../syntax/xquery/suggestions.ts';
import { shortened } from '../syntax/xquery/tokens.ts';
import type { DeclarationOf, ModuleSyntax, Syntax } from '../syntax/xquery/tree.ts';
import { sequenceTypeOf, signatureOf } from '../syntax/xquery/type-meanings.ts';
import type { NameSyntax } from '../syntax/xquery/type-tree.ts';
import { scopeIn } from './expressions.ts';
import { functionKeyOf, ModuleScope } from './module-scope.ts';
import { keyOf, RESERVED_NAMESPACES } from './names.ts';
import { outputOptionsOf } from './output-options.ts';
import { type Surroundings, settingsOf } from './settings.ts';

interface Member<Declared, Written> {
  declared: Declared;
  syntax: Written;
  isPrivate: boolean;
}

export class Module {
  readonly syntax: ModuleSyntax;
  readonly scope: ModuleScope;
  readonly variables: Member<GlobalVariable, DeclarationOf<'variable'>>[] = [];
  readonly functions: Member<UserFunction, DeclarationOf<'function'>>[] = [];
  /** Each imported namespace, with its import. */
  readonly imports = new Map<string, Span>();
  readonly output: Map<string, string>;
  contextItem: Program['contextItem'];
  private contextValue: Syntax | undefined;

  /** The first round: names and types. */
  constructor(syntax: ModuleSyntax, surroundings: Surroundings) {
    this.syntax = syntax;
    this.scope = new ModuleScope(settingsOf(syntax, surroundings));
    this.output = outputOptionsOf(syntax, this.scope.settings.names);
    for (const declaration of syntax.declarations) {
      if (declaration.type === 'moduleImport') this.declareImport(declaration);
      else if (declaration.type === 'variable') this.declareVariable(declaration);
      else if (declaration.type === 'function') this.declareFunction(declaration);
      else if (declaration.type === 'contextItem') this.declareContextItem(declaration);
      else if (declaration.type === 'schemaImport') {
        const advice = 'stored nodes are untyped, so cast their values, as in xs:date(@day)';
        fail('XQST0009', `a query cannot import a schema: ${advice}`, declaration.at);
      }
    }
  }

  /** `at` is the import. */
  exportTo(importer: ModuleScope, at: Span): void {
    if (importer === this.scope) return;
    for (const { declared, isPrivate } of this.variables) {
      if (isPrivate) importer.privateKeys.add(keyOf(declared.name));
      else importer.addVariable(declared, at);
    }
    for (const { declared, isPrivate } of this.functions) {
      if (isPrivate) importer.privateKeys.add(functionKeyOf(declared.name, declared.parameters.length));
      else importer.addFunction(declared, at);
    }
  }

  /** The second round, once the imported modules have been exported to this one. */
  resolveExpressions(): void {
    for (const { declared, syntax } of this.variables) {
      const scope = scopeIn(this.scope);
      scope.initialising = declared;
      declared.value = syntax.value && scope.resolve(syntax.value);
    }
    for (const { declared, syntax } of this.functions) {
      const scope = scopeIn(this.scope);
      declared.parameters = scope.declareDistinct(syntax.head.parameterNames, 'XQST0039');
      if (!syntax.body) fail('XPST0017', 'expected a body in braces: no external function is available', syntax.at);
      declared.body = scope.resolve(syntax.body);
    }
    if (this.contextItem && this.contextValue) this.contextItem.value = scopeIn(this.scope).resolve(this.contextValue);
  }

  private declareImport({ uri, at }: DeclarationOf<'moduleImport'>): void {
    if (this.imports.has(uri)) fail('XQST0047', `the module ${shortened(uri)} is imported twice`, at);
    this.imports.set(uri, at);
  }

  private declareVariable(syntax: DeclarationOf<'variable'>): void {
    const { names } = this.scope.settings;
    const { binding, isExternal, annotations, at } = syntax;
    const isPrivate = this.isPrivate(annotations, 'XQST0116', at);
    const name = names.qualify(binding.name);
    this.checkInTarget(name, binding.name);
    const declared = {
      name,
      at,
      type: binding.type && sequenceTypeOf(binding.type, names),
      isExternal,
      value: undefined,
    };
    this.scope.addVariable(declared, binding.name.at);
    this.variables.push({ declared, syntax, isPrivate });
  }

  private declareFunction(syntax: DeclarationOf<'function'>): void {
    const { names, functionNamespace } = this.scope.settings;
    const { head, annotations, at } = syntax;
    const isPrivate = this.isPrivate(annotations, 'XQST0106', at);
    const name = names.qualify(syntax.name, functionNamespace);
    if (name.namespace === '' || RESERVED_NAMESPACES.has(name.namespace)) {
      const instead = shortened(`${this.syntax.target?.prefix ?? 'local'}:${name.localName}`);
      const message = `expected a name in a namespace of your own, such as ${instead}, found ${writtenName(syntax.name)}`;
      fail(name.namespace === '' ? 'XQST0060' : 'XQST0045', message, syntax.name.at);
    }
    this.checkInTarget(name, syntax.name);
    // The second round puts the real parameters and body in the place of these.
    const parameters = head.parameterNames.map((parameter) => ({ name: writtenName(parameter) }));
    const body: Expression = { op: 'sequence', operands: [], at };
    const declared = { name, parameters, signature: signatureOf(head, names), body };
    this.scope.addFunction(declared, syntax.name.at);
    this.functions.push({ declared, syntax, isPrivate });
  }

  private declareContextItem({ itemType, isExternal, value, at }: DeclarationOf<'contextItem'>): void {
    if (this.contextItem) fail('XQST0099', 'a prolog can declare the context item only once', at);
    if (this.syntax.target && value)
      fail('XQST0113', 'a library module can declare the type of the context item, but not its value', at);
    const types = itemType ? [sequenceTypeOf(itemType, this.scope.settings.names)] : [];
    this.contextItem = { at, types, isExternal, value: undefined };
    this.contextValue = value;
  }

  private isPrivate(annotations: NameSyntax[], codeForRepeating: string, at: Span): boolean {
    const visibilities = this.scope.settings.names.visibilitiesIn(annotations);
    if (visibilities.length > 1) fail(codeForRepeating, 'expected at most one %public or %private, found more', at);
    return visibilities[0] === 'private';
  }

  private checkInTarget(name: QName, written: NameSyntax): void {
    const { target } = this.syntax;
    if (!target || name.namespace === target.uri) return;
    const instead = shortened(`${target.prefix}:${name.localName}`);
    const message = `expected a name in the module's namespace, such as ${instead}, found ${writtenName(written)}`;
    fail('XQST0048', message, written.at);
  }
}
