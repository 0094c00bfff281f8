// A recipe is a request for a composed document. It is either a template, or a root element's name with a list of parts
// (XPaths), which is turned into a template here.

import { XylemError } from '../../protocol/errors.ts';
import type { Limits } from '../../protocol/limits.ts';
import type { Bindings } from '../../query/xpath1/static-context.ts';
import { declarationMarkup } from '../../segment/text/markup.ts';
import { isQualifiedName } from '../../xml/characters.ts';
import { bindingFault } from '../../xml/namespaces.ts';
import { characterFault } from '../forbidden-character.ts';
import {
  readTemplate,
  type Template,
  type TemplateExpression,
  type TemplateNode,
  type TemplateScope,
} from './template.ts';

export type Recipe = { bindings: Bindings } & (
  | { template: string }
  | { root: string; rootNamespace: string; parts: (TemplateScope & { xpath: string })[] }
);

export function templateOf(recipe: Recipe, limits: Limits): Template {
  if ('template' in recipe) return readTemplate(recipe.template, limits);
  const { root, rootNamespace, parts } = recipe;
  const prefix = root.slice(0, Math.max(0, root.indexOf(':')));
  const fault = isQualifiedName(root)
    ? (characterFault(rootNamespace) ?? bindingFault(prefix, rootNamespace))
    : 'it is not an XML name';
  if (fault) throw new XylemError('BAD_USER_INPUT', `the root cannot be ${JSON.stringify(root)}: ${fault}`);
  const nodes: TemplateNode[] = [
    {
      name: root,
      attributes: rootNamespace ? [` ${declarationMarkup(prefix, rootNamespace)}`] : [],
      children: parts.map(({ xpath, ...origin }, index) => ({
        xpath,
        origin,
        namespaces: [],
        subject: () => `part ${index + 1}`,
      })),
      defaultNamespace: prefix ? '' : rootNamespace,
    },
  ];
  return { nodes, version: '1.0' };
}

export function expressionsIn(nodes: (TemplateNode | undefined)[]): TemplateExpression[] {
  return nodes.flatMap((node) => {
    if (typeof node !== 'object') return [];
    return 'xpath' in node
      ? [node]
      : expressionsIn([node.forEach, node.condition, ...node.attributes, ...node.children]);
  });
}

/** The collections that the recipe reads. `undefined` means the collection named in the request. */
export function collectionsOf(recipe: Recipe, limits: Limits): (string | undefined)[] {
  return [...new Set(expressionsIn(templateOf(recipe, limits).nodes).map(({ origin }) => origin.collection))];
}
