// Suggests completions for a partly typed XPath, by following it through the collection's path table.

import { descendantsOf, isAttribute, localName, type PathNode } from './path-tree.ts';

export interface Completion {
  text: string;
  /** How many nodes have this name at this point in the path. Undefined for a function. */
  count?: number;
}

const FUNCTIONS = `avg boolean ceiling comment concat contains count empty ends-with exists false floor id lang last
  local-name lower-case matches max min name namespace-uri node normalize-space not number position replace round
  starts-with string string-join string-length substring substring-after substring-before sum text translate true
  upper-case`.split(/\s+/);
const MAX_COMPLETIONS = 50;

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.-]*`;
const NAME_TEST = String.raw`@?(?:Q\{[^}]*\}|(?:${NAME}|\*):(?!:))?(?:${NAME}|\*)`;
const TOKEN = new RegExp(String.raw`"[^"]*"?|'[^']*'?|\$${NAME}|${NAME}::|${NAME_TEST}|//|\.\.|\d[\d.]*|\S`, 'gu');
const IS_NAME_TEST = new RegExp(`^${NAME_TEST}$`, 'u');
const UNFINISHED_NAME = new RegExp(String.raw`@?(?:(?:${NAME}|\*):(?!:))?(?:${NAME})?$`, 'u');

const ancestorsOf = (node: PathNode): PathNode[] => (node.parent ? [node.parent, ...ancestorsOf(node.parent)] : []);
const siblingsOf = (node: PathNode): PathNode[] => node.parent?.children ?? [];
const AXES = new Map<string, (node: PathNode) => PathNode[]>([
  ['self::', (node) => [node]],
  ['parent::', (node) => ancestorsOf(node).slice(0, 1)],
  ['ancestor::', ancestorsOf],
  ['ancestor-or-self::', (node) => [node, ...ancestorsOf(node)]],
  ['descendant::', descendantsOf],
  ['descendant-or-self::', (node) => [node, ...descendantsOf(node)]],
  ['following-sibling::', siblingsOf],
  ['preceding-sibling::', siblingsOf],
]);

interface Place {
  nodes: PathNode[];
  axis: string;
  /** Whether an operand has just ended, so that a name would be an operator. */
  isAfterOperand: boolean;
}

export function candidates({ nodes, axis }: Place): PathNode[] {
  const reached = nodes.flatMap(AXES.get(axis) ?? ((node) => node.children));
  return [...new Set(reached)].filter((node) => node.parent && !(axis && isAttribute(node)));
}

function passes(node: PathNode, test: string): boolean {
  if (isAttribute(node) !== test.startsWith('@')) return false;
  return localName(test) === '*' || localName(test) === localName(node.step);
}

/** `variables` has the paths that each variable can hold, by its name with the `$`. */
export function follow(
  tokens: string[],
  root: PathNode,
  origin: PathNode[],
  variables?: Map<string, PathNode[]>,
): Place {
  const at = (nodes: PathNode[], isAfterOperand: boolean): Place => ({ nodes, axis: '', isAfterOperand });
  const contexts = [origin];
  const context = (): PathNode[] => contexts.at(-1) ?? origin;
  let place = at(origin, false);
  for (const [index, token] of tokens.entries()) {
    const { nodes, isAfterOperand } = place;
    if (token === '/') place = at(isAfterOperand ? nodes : [root], false);
    else if (token === '//') {
      const below = (isAfterOperand ? nodes : [root]).flatMap((node) => [node, ...descendantsOf(node)]);
      place = at([...new Set(below)], false);
    } else if (token === '[') {
      contexts.push(nodes);
      place = at(nodes, false);
    } else if (token === ']') place = at(contexts.pop() ?? origin, true);
    else if (token === '..') place = at(candidates({ ...place, axis: 'parent::' }), true);
    else if (token === '.' || token === ')') place = at(nodes, true);
    else if (token.endsWith('::')) place = { ...place, axis: token };
    else if (/^["'$\d]/.test(token)) place = at(variables?.get(token) ?? [], true);
    else if (IS_NAME_TEST.test(token) && !isAfterOperand && tokens[index + 1] !== '(')
      place = at(
        candidates(place).filter((node) => passes(node, token)),
        true,
      );
    else place = at(context(), false);
  }
  return place;
}

/** The paths that an expression can select, with its predicates ignored. */
export function pathsOf(xpath: string, root: PathNode): PathNode[] {
  const place = follow(xpath.match(TOKEN) ?? [], root, [root]);
  return place.isAfterOperand ? place.nodes : [];
}

/** Completions for the unfinished name at the end of `text`. `typed` is the part that they would replace. */
export function complete(text: string, root: PathNode, origin = [root]): { typed: string; options: Completion[] } {
  const typed = UNFINISHED_NAME.exec(text)?.[0] ?? '';
  const before = text.slice(0, text.length - typed.length);
  const tokens: string[] = before.match(TOKEN) ?? [];
  // At the start of a query, offer every name in the collection, with `//` before it.
  const lead = tokens.length === 0 && origin[0] === root ? '//' : '';
  const place = follow(lead ? [lead] : tokens, root, origin);
  if (place.isAfterOperand) return { typed, options: [] };

  const wanted = localName(typed).toLowerCase();
  const counts = new Map<string, number>();
  for (const node of candidates(place)) {
    const fits = node.step.toLowerCase().includes(wanted) && (isAttribute(node) || !typed.startsWith('@'));
    if (fits) counts.set(node.step, (counts.get(node.step) ?? 0) + node.count);
  }
  const rank = (step: string): number =>
    Number(!localName(step).toLowerCase().startsWith(wanted)) * 2 + Number(step.startsWith('@'));
  const names = [...counts]
    .sort(([a, countOfA], [b, countOfB]) => rank(a) - rank(b) || countOfB - countOfA)
    .map(([step, count]) => ({ text: lead + step, count }));
  const mayCall = typed !== '' && !/[/:]\s*$/.test(before);
  const calls = FUNCTIONS.filter((name) => mayCall && name.startsWith(typed)).map((name) => ({ text: `${name}(` }));
  const options = [...names, ...calls].slice(0, MAX_COMPLETIONS);
  return { typed, options: options.length === 1 && options[0].text === typed ? [] : options };
}
