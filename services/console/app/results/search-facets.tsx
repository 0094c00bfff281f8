// The facets of a search. The URL has each facet's XPath as a `facet` parameter, and each chosen value as a `chosen`
// parameter: the facet's position, `=`, and the value.

import type { ReactNode } from 'react';
import type { Variables } from '../api/client.ts';
import { formatNumber } from '../format.ts';
import { linkWith } from '../navigation/address.ts';
import { FIRST_PAGE } from '../widgets/pager.tsx';
import { splitPair } from './scope.tsx';

export type FacetCounts = Record<`facet${number}`, { value: string; count: number }[] | undefined>;

/** What the facets add to the search's operation. */
export function facetParts(xpaths: string[]): { declarations: string; fields: string; variables: Variables } {
  return {
    declarations: xpaths.map((_, index) => `, $facet${index}: String!`).join(''),
    fields: xpaths
      .map((_, index) => `\n    facet${index}: facets(xpath: $facet${index}, first: 10) { value count }`)
      .join(''),
    variables: Object.fromEntries(xpaths.map((xpath, index) => [`facet${index}`, xpath])),
  };
}

/** Narrows the units to those with the chosen values. The values travel as XPath variables, so they need no quoting. */
export function narrowed(
  parameters: URLSearchParams,
  variables: unknown,
): { within: string | null; variables: unknown } {
  const xpaths = parameters.getAll('facet');
  const chosen = parameters
    .getAll('chosen')
    .map(splitPair)
    .filter(([position]) => xpaths[Number(position)] !== undefined);
  const within = parameters.get('within');
  if (chosen.length === 0 || typeof variables !== 'object') return { within, variables };
  // A boolean equals every string that is not empty, so it is compared only as a string.
  const tests = chosen.map(([position], index) => {
    const [xpath, value] = [`(${xpaths[Number(position)]})`, `$chosen${index}`];
    return `[string${xpath} = ${value} or ${xpath} = ${value} and string(${xpath}) != string(boolean${xpath})]`;
  });
  return {
    within: `(${within ?? '/*'})${tests.join('')}`,
    variables: { ...variables, ...Object.fromEntries(chosen.map(([, value], index) => [`chosen${index}`, value])) },
  };
}

export function Facets({ parameters, counts }: { parameters: URLSearchParams; counts: FacetCounts }): ReactNode {
  const chosen = parameters.getAll('chosen');
  const xpaths = parameters.getAll('facet');
  if (xpaths.length === 0) return null;
  return (
    <nav className="facets" aria-label="Facets">
      {xpaths.map((xpath, position) => (
        <div key={position}>
          <code>{xpath}</code>
          {counts[`facet${position}`]?.map(({ value, count }) => {
            const pair = `${position}=${value}`;
            const isChosen = chosen.includes(pair);
            const next = isChosen ? chosen.filter((other) => other !== pair) : [...chosen, pair];
            return (
              <a key={value} href={linkWith({ chosen: next, ...FIRST_PAGE })} aria-current={isChosen}>
                {value || '(empty)'} <small>{formatNumber(count)}</small>
              </a>
            );
          })}
        </div>
      ))}
      {chosen.length > 0 && <a href={linkWith({ chosen: null, ...FIRST_PAGE })}>Show all values</a>}
    </nav>
  );
}
