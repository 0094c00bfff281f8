// Puts what `sch:include`, `sch:extends` and `xsl:include` name in their places.

import { spend } from '../../budget/task-budget.ts';
import type { RuleFiles } from './rule-files.ts';
import type { SourceElement } from './source-element.ts';

/** Files that include one another twice over double the rule set at each step. */
const MAX_ELEMENTS = 500_000;
const MAX_NESTING = 100;

export class Inclusion {
  private readonly files: RuleFiles;
  private count = 0;

  constructor(files: RuleFiles) {
    this.files = files;
  }

  /** The child elements, after inclusion. `abstractRule` finds what an `extends` names by its id. */
  childrenOf(parent: SourceElement, abstractRule?: (id: string) => SourceElement | undefined): SourceElement[] {
    const found: SourceElement[] = [];
    const add = (element: SourceElement, route: SourceElement[]): void => {
      spend(1);
      if (++this.count > MAX_ELEMENTS) element.fail(`the rule set expands to more than ${MAX_ELEMENTS} elements`);
      const replacement = this.replacementOf(element, abstractRule);
      if (!replacement) return void found.push(element);
      if (route.includes(element) || route.length > MAX_NESTING)
        element.fail(`this ${element.name} leads back to itself, or nests more than ${MAX_NESTING} deep`);
      for (const inner of replacement) add(inner, [...route, element]);
    };
    for (const child of parent.children) add(child, []);
    return found;
  }

  private replacementOf(
    element: SourceElement,
    abstractRule?: (id: string) => SourceElement | undefined,
  ): SourceElement[] | undefined {
    switch (element.name) {
      case 'sch:include': {
        const target = this.files.target(element);
        if (target.name === 'sch:schema')
          element.fail(
            `sch:include cannot insert the whole schema of ${target.file.uri}; use sch:extends for all that it holds, or add #id to the href for one part`,
          );
        return [target];
      }
      case 'sch:extends': {
        const id = element.token('rule');
        if (id === undefined) return this.files.target(element).children;
        if (!abstractRule) return undefined;
        return (abstractRule(id) ?? element.fail(`there is no abstract rule with the id ${id}`)).children;
      }
      case 'xsl:include':
      case 'xsl:import': {
        const target = this.files.target(element);
        if (target.name !== 'xsl:stylesheet' && target.name !== 'xsl:transform')
          element.fail(`expected a stylesheet in ${target.file.uri}, found ${target.name}`);
        return target.children;
      }
      default:
        return undefined;
    }
  }
}
