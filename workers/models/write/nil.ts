// A null usually removes an element. Where the XSD needs the element and lets it be nil, it gets `xsi:nil` instead.

import { spend } from '../../budget/task-budget.ts';
import type { Name } from '../../nodes/names.ts';
import { declarationAt } from '../../schema/check/assessment.ts';
import { XSI_NAMESPACE } from '../../schema/components.ts';
import type { ContentState } from '../../schema/content/content-model.ts';
import { schemaName } from '../../schema/tree.ts';
import type { NodeMaker } from './node-maker.ts';
import type { Vocabulary } from './vocabulary.ts';
import { type WorkingElement, XSI_NIL } from './working-copy.ts';

export const isNil = (element: WorkingElement): boolean =>
  ['true', '1'].includes(element.attribute(XSI_NIL)?.value?.trim() ?? '');

/** Whether a child with this name is required and nillable, and the children other than `own` are not valid alone. */
export function needsNil(vocabulary: Vocabulary, parent: WorkingElement, name: Name, own?: WorkingElement): boolean {
  const { schema } = vocabulary;
  const model = vocabulary.typeOf(parent)?.model;
  if (!schema || !model) return false;
  const known = schemaName(name, schema.isDtd);
  spend(model.terms.length);
  const term = model.terms.find((one) => one.matches(known));
  if (!term || term.particle.min === 0 || !declarationAt(schema, term, known)?.nillable) return false;
  let state: ContentState | null | undefined = model.start;
  for (const child of parent.liveChildren) if (child !== own) state = state?.next(vocabulary.known(child));
  return !state?.isFinal;
}

/** Optional attributes go, as they would with the element, unless the same mutation has set them. */
export function makeNil(maker: NodeMaker, element: WorkingElement, field: string): void {
  if (isNil(element)) return;
  if (element.node !== undefined) element.setContent({ kind: 'text', value: '', field });
  const declared = maker.vocabulary.typeOf(element)?.attributes;
  for (const { name, field: setBy } of element.attributes)
    if (!setBy && name.namespace !== XSI_NAMESPACE && !declared?.get(schemaName(name, false))?.required)
      element.removeAttribute(name, field);
  maker.putAttribute(element, XSI_NIL, 'true', field);
}
