import { NodeTable } from '../../../workers/nodes/node-table.ts';

/** How often `action` reads a node's field, or calls one of the `others`, each a prototype and a method's name. */
export function workOf(action, others = []) {
  let work = 0;
  const counted = [[NodeTable.prototype, 'pageOf'], ...others].map(([owner, name]) => ({
    owner,
    name,
    method: owner[name],
  }));
  for (const { owner, name, method } of counted) {
    owner[name] = function (...parameters) {
      work++;
      return method.apply(this, parameters);
    };
  }
  try {
    action();
  } finally {
    for (const { owner, name, method } of counted) owner[name] = method;
  }
  return work;
}
