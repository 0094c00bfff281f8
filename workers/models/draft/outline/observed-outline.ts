// The outline of documents that have no schema. Elements of one name share a shape, wherever they stand.

import { localPart } from '../../../nodes/expanded-names.ts';
import type { ScalarType } from '../../format/model.ts';
import { DOCUMENT, earlier, later, NEVER, type Observed, type Survey, united } from '../survey/survey.ts';
import { typeThatFits } from '../survey/value-forms.ts';
import { wordsOf } from '../words.ts';
import { type ElementPart, earliestOf, isPlumbing, type Part, type Shape } from './outline.ts';

/** What a name that ends in one of these holds is no quantity, even if it is all digits. Version 1.10 is not 1.1. */
const LABELS = new Set('id code version zip zipcode postcode phone telephone fax isbn issn ean gtin sku'.split(' '));

export function guessedType({ name, forms, childrenSince }: Observed): ScalarType {
  const isLabel = LABELS.has(wordsOf(localPart(name)).at(-1) ?? '');
  return isLabel || childrenSince !== NEVER ? 'String' : typeThatFits(forms);
}

export function observedPart(observed: Observed): Part {
  const { name, since } = observed;
  return { name, since, isRequired: false, documentation: undefined, value: guessedType(observed) };
}

export const observedAttributes = ({ attributes }: Observed): Part[] =>
  [...attributes.values()].filter(({ name }) => !isPlumbing(name)).map(observedPart);

export class ObservedOutline {
  private readonly survey: Survey;
  private readonly rootPlaces: Set<Observed>;
  private readonly shapes = new Map<string, Shape>();

  constructor(survey: Survey) {
    this.survey = survey;
    this.rootPlaces = new Set(survey.childrenOf(DOCUMENT));
  }

  get roots(): ElementPart[] {
    return Array.from(this.rootPlaces, (root) => this.element(root));
  }

  element(observed: Observed): ElementPart {
    const { name, repeatsSince, textSince, childrenSince } = observed;
    const attributes = observedAttributes(observed);
    return {
      ...observedPart(observed),
      attributes,
      repeatsSince,
      textSince,
      childrenSince,
      shape: () => this.shape(name),
    };
  }

  private shape(name: string): Shape {
    const known = this.shapes.get(name);
    if (known) return known;
    const { survey } = this;
    // Where it is plain text or Markup it is no object, and says nothing of what the objects of its name hold.
    const asObject = (place: Observed): Observed[] => {
      const { textSince, childrenSince } = place;
      const structuredSince = earlier(
        childrenSince < textSince ? childrenSince : NEVER,
        earliestOf(observedAttributes(place)),
      );
      const since = this.rootPlaces.has(place) ? place.since : structuredSince;
      if (since === NEVER) return [];
      return [{ ...place, since, textSince: later(since, textSince), childrenSince: later(since, childrenSince) }];
    };
    const whole = united(survey.placesOf(name).flatMap(asObject)).get(name) as Observed;
    const shape: Shape = {
      key: name,
      since: whole.since,
      name,
      documentation: undefined,
      attributes: observedAttributes(whole),
      children: whole.childrenSince === NEVER ? [] : survey.childrenOf(name).map((child) => this.element(child)),
      textSince: whole.textSince,
      childrenSince: whole.childrenSince,
      value: guessedType(whole),
      isOpen: false,
    };
    this.shapes.set(name, shape);
    return shape;
  }
}
