// Decides which elements a draft lists from its root: the root elements, or the records that they wrap.

import { localPart } from '../../nodes/expanded-names.ts';
import { isObject } from './fields.ts';
import { type ElementPart, earliestOf, type Shape } from './outline/outline.ts';
import { type Age, byText, earlier, later, NEVER } from './survey/survey.ts';
import { namesListOf } from './words.ts';

export interface DraftOrigin {
  /** Expanded names, from the root element down. */
  path: string[];
  shape: Shape;
  since: Age;
  documentation: string | undefined;
}

/** A feed is read for its items, although its root holds more than those. */
const FEED_ITEMS = [
  ['rss', 'channel', 'item'],
  ['{http://www.w3.org/2005/Atom}feed', '{http://www.w3.org/2005/Atom}entry'],
  ['{http://www.w3.org/1999/02/22-rdf-syntax-ns#}RDF', '{http://purl.org/rss/1.0/}item'],
];

export function originsOf(root: ElementPart): DraftOrigin[] {
  const shape = root.shape();
  const origins: DraftOrigin[] = [];
  const add = (path: string[], element: ElementPart, since: Age): void => {
    const { documentation } = element;
    if (since !== NEVER) origins.push({ path, documentation, shape: element.shape(), since: later(root.since, since) });
  };
  /** Since when the root has been more than a wrapper. */
  let ownSince = root.since;
  const oldest = shape.children.toSorted((a, b) => byText(a.since, b.since)).slice(0, 2);
  for (const child of shape.children) {
    const isRecord = isObject(child) || (child.attributes.length > 0 && child.childrenSince === NEVER);
    if (!isRecord) continue;
    const isNamedList = namesListOf(localPart(root.name), localPart(child.name));
    const listSince = isNamedList ? child.since : child.repeatsSince;
    if (listSince === NEVER) continue;
    const othersSince = earlier(earliestOf(oldest.filter((other) => other !== child)), shape.textSince);
    if (!isNamedList && othersSince <= listSince) continue;
    add([root.name, child.name], child, listSince);
    if (listSince <= root.since) ownSince = earlier(othersSince, earliestOf(root.attributes));
  }
  add([root.name], root, ownSince);
  for (const path of FEED_ITEMS.filter(([name]) => name === root.name)) {
    let item: ElementPart | undefined = root;
    for (const name of path.slice(1)) item = item?.shape().children.find((child) => child.name === name);
    if (item && !origins.some((origin) => `${origin.path}` === `${path}`)) add(path, item, item.since);
  }
  return origins;
}
