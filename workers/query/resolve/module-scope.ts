// The functions and global variables that one module can see: its own, and the public ones of the modules it imports.

import { spend } from '../../budget/task-budget.ts';
import { fail, type Span } from '../errors.ts';
import { findBuiltIn } from '../functions/library.ts';
import type { QName } from '../items/atomic.ts';
import type { GlobalVariable, UserFunction } from '../plan/expressions.ts';
import { shortened } from '../syntax/xquery/tokens.ts';
import { keyOf } from './names.ts';
import type { Settings } from './settings.ts';

export const functionKeyOf = (name: QName, arity: number): string => `${keyOf(name)}#${arity}`;

export class ModuleScope {
  readonly settings: Settings;
  /** By `keyOf` their names. */
  readonly variables = new Map<string, GlobalVariable>();
  /** By `functionKeyOf`. */
  readonly functions = new Map<string, UserFunction>();
  /** The keys of what imported modules keep private, so that a message can say why it is not found. */
  readonly privateKeys = new Set<string>();
  /** Imported namespaces that have no module yet. Any name in them passes. */
  readonly uncheckedNamespaces = new Set<string>();

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** `at` is the declaration or the import that brings it. */
  addVariable(variable: GlobalVariable, at: Span): void {
    spend(1);
    const key = keyOf(variable.name);
    if (this.variables.has(key)) fail('XQST0049', `the variable $${this.spell(variable.name)} is declared twice`, at);
    this.variables.set(key, variable);
  }

  addFunction(added: UserFunction, at?: Span): void {
    spend(1);
    const { name, parameters } = added;
    const key = functionKeyOf(name, parameters.length);
    if (this.functions.has(key) || findBuiltIn(name.namespace, name.localName)?.takes(parameters.length))
      fail('XQST0034', `there is already a function ${this.spell(name)}#${parameters.length}`, at);
    this.functions.set(key, added);
  }

  private spell({ namespace, localName }: QName): string {
    return shortened(this.settings.names.spell(namespace, localName));
  }
}
