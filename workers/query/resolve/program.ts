// From the text of a query to its program: the parser, and then the static analysis of each module.

import { XylemError } from '../../protocol/errors.ts';
import { fail, type ModuleText, type Span } from '../errors.ts';
import type { QName } from '../items/atomic.ts';
import type { GlobalVariable, Program } from '../plan/expressions.ts';
import { parseModule } from '../syntax/xquery/parse.ts';
import { scopeIn } from './expressions.ts';
import { Linker, type ModulesFor, refuseImport } from './linker.ts';
import { Module } from './module.ts';
import { keyOf } from './names.ts';
import { adviceOnNamespace } from './other-databases.ts';
import { disabledRewritesOf } from './rewrite-option.ts';
import type { Surroundings } from './settings.ts';
import { withinStack } from './stack.ts';

/** The namespaces are bound only in the query itself, and not in the modules that it imports. */
export interface CompileOptions extends Surroundings {
  /** Each is `name`, `prefix:name` or `Q{uri}name`. One that the query does not declare becomes an external variable. */
  variableNames?: readonly string[];
  modulesFor?: ModulesFor;
}

export function compileQuery(text: string, options: CompileOptions = {}): Program {
  return withinStack(() => {
    const syntax = parseModule({ text });
    if (!syntax.body) {
      const advice = 'store it with putModule, and import it in a query';
      fail('XPST0003', `expected a query, found a library module; ${advice}`, syntax.target?.at);
    }
    const main = new Module(syntax, options);
    const linker = new Linker(options.modulesFor ?? (() => []), options.baseUri);
    linker.importInto(main);
    const variableNames = new Map(options.variableNames?.map((name) => [name, main.scope.settings.names.given(name)]));
    const undeclared = addUndeclared(main, variableNames);
    linker.resolveAll();
    main.resolveExpressions();
    const body = scopeIn(main.scope).resolve(syntax.body);
    const declarations = linker.declarations(main);
    const globals = [...declarations.globals, ...undeclared];
    const { context, names } = main.scope.settings;
    const disabledRewrites = disabledRewritesOf(syntax, names);
    return { ...declarations, globals, variableNames, body, context, output: main.output, disabledRewrites };
  });
}

function addUndeclared({ scope, syntax }: Module, variableNames: Map<string, QName>): GlobalVariable[] {
  const at: Span = { module: syntax.module, from: 0, to: 0 };
  const spellings = new Map<string, string>();
  const undeclared: GlobalVariable[] = [];
  for (const [written, name] of variableNames) {
    const other = spellings.get(keyOf(name));
    if (other)
      throw new XylemError('BAD_USER_INPUT', `in \`variables\`: ${other} and ${written} are the same variable`);
    spellings.set(keyOf(name), written);
    if (scope.variables.has(keyOf(name))) continue;
    const variable = { name, at, type: undefined, isExternal: true, value: undefined };
    scope.addVariable(variable, at);
    undeclared.push(variable);
  }
  return undeclared;
}

/**
 * Finds every static error in a module that is about to be stored. Modules that import one another are stored one at
 * a time, so names in a namespace that has no module yet are not checked. Of those that it imports, only the
 * declarations are read, so that a module can be replaced before those that depend on it are.
 */
export function checkLibraryModule(text: string, modulesFor: ModulesFor): { namespace: string; imports: string[] } {
  return withinStack(() => {
    const source: ModuleText = { text };
    const syntax = parseModule(source);
    if (!syntax.target) {
      const expected = 'expected a library module, which starts with module namespace prefix = "…";';
      fail('XPST0003', `${expected} found a query`, { module: source, from: 0, to: 0 });
    }
    source.namespace = syntax.target.uri;
    const module = new Module(syntax, {});
    const linker = new Linker(modulesFor, undefined);
    linker.replace(syntax.target.uri, module);
    for (const [namespace, at] of module.imports) {
      if (linker.tryImport(module.scope, namespace, at)) continue;
      // Another database's own module is not one that will be stored later.
      if (adviceOnNamespace(namespace)) refuseImport(namespace, at);
      module.scope.uncheckedNamespaces.add(namespace);
    }
    module.resolveExpressions();
    return { namespace: syntax.target.uri, imports: [...module.imports.keys()] };
  });
}
