// Finds the library modules that a module imports, and those that they import in turn, and joins them into a program:
// https://www.w3.org/TR/xquery-31/#id-module-import

import { fail, type Span } from '../errors.ts';
import type { Program } from '../plan/expressions.ts';
import { parseModule } from '../syntax/xquery/parse.ts';
import { shortened } from '../syntax/xquery/tokens.ts';
import { Module } from './module.ts';
import type { ModuleScope } from './module-scope.ts';
import { adviceOnNamespace } from './other-databases.ts';

/** The texts of the library modules that have this target namespace. */
export type ModulesFor = (namespace: string) => string[];

export class Linker {
  private readonly modulesFor: ModulesFor;
  private readonly baseUri: string | undefined;
  private readonly byNamespace = new Map<string, Module[]>();
  /** In the order in which they were found. */
  private readonly modules: Module[] = [];
  private resolvedCount = 0;

  constructor(modulesFor: ModulesFor, baseUri: string | undefined) {
    this.modulesFor = modulesFor;
    this.baseUri = baseUri;
  }

  /** Puts a module in the place of any that are stored with its namespace. */
  replace(namespace: string, module: Module): void {
    this.byNamespace.set(namespace, [module]);
  }

  /** Says whether there is such a module. `at` is the import. */
  tryImport(importer: ModuleScope, namespace: string, at: Span): boolean {
    let found = this.byNamespace.get(namespace);
    if (!found) {
      found = [...new Set(this.modulesFor(namespace))].map((text) => this.load(text, namespace, at));
      this.byNamespace.set(namespace, found);
      this.modules.push(...found);
    }
    for (const module of found) module.exportTo(importer, at);
    return found.length > 0;
  }

  importInto(module: Module): void {
    for (const [namespace, at] of module.imports)
      if (!this.tryImport(module.scope, namespace, at)) refuseImport(namespace, at);
  }

  /** Resolves every module that has been found by an import, which may import more. */
  resolveAll(): void {
    for (; this.resolvedCount < this.modules.length; this.resolvedCount++) {
      const module = this.modules[this.resolvedCount];
      this.importInto(module);
      module.resolveExpressions();
    }
  }

  /** The parts of a program that its modules declare. */
  declarations(main?: Module): Pick<Program, 'globals' | 'functions' | 'functionsInScope' | 'contextItem'> {
    const modules = main ? [main, ...this.modules] : this.modules;
    const contextItems = modules.flatMap(({ contextItem }) => contextItem ?? []);
    return {
      globals: modules.flatMap(({ variables }) => variables.map(({ declared }) => declared)),
      functions: modules.flatMap(({ functions }) => functions.map(({ declared }) => declared)),
      functionsInScope: new Map(modules.map(({ syntax, scope }) => [syntax.module, [...scope.functions.values()]])),
      contextItem: contextItems[0] && { ...contextItems[0], types: contextItems.flatMap(({ types }) => types) },
    };
  }

  private load(text: string, namespace: string, at: Span): Module {
    const syntax = parseModule({ text, namespace });
    const module = new Module(syntax, { baseUri: this.baseUri });
    if (syntax.target?.uri === namespace) return module;
    const found = syntax.target ? `one for ${shortened(syntax.target.uri)}` : 'a query';
    return fail('XQST0059', `expected a library module for ${shortened(namespace)}, found ${found}`, at);
  }
}

export function refuseImport(namespace: string, at: Span): never {
  const advice =
    adviceOnNamespace(namespace) ?? "store it with putModule, since nothing is fetched from an 'at' location";
  return fail('XQST0059', `there is no module with the namespace ${shortened(namespace)}; ${advice}`, at);
}
