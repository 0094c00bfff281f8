import type { ReactNode } from 'react';
import { useWrite } from '../api/cache.ts';
import { request } from '../api/client.ts';
import { type Collection, PUT_COLLECTION } from '../collections/catalogue.ts';
import { useRuleSets } from '../schemas/catalogue.ts';
import { announce } from '../widgets/announcements.tsx';
import { RefusedBinding } from './refused-binding.tsx';

export function RulesSetting({ collection: { name, rules } }: { collection: Collection }): ReactNode {
  const ruleSets = useRuleSets();
  const bound = rules.map((set) => set.name);
  const toggling = useWrite(async (set: string) => {
    const wasBound = bound.includes(set);
    await request(PUT_COLLECTION, { name, rules: wasBound ? bound.filter((other) => other !== set) : [...bound, set] });
    announce(`${name} is ${wasBound ? 'no longer ' : ''}bound to ${set}.`);
  });
  return (
    <section className="card stack" aria-label="Rules">
      <h2>Rules</h2>
      <p>
        Every document must then keep these rules, including those already here. Add Schematron under{' '}
        <a href="#/schemas">Schemas</a>.
      </p>
      {ruleSets.map((set) => (
        <label key={set}>
          <input
            type="checkbox"
            checked={bound.includes(set)}
            disabled={toggling.isPending}
            onChange={() => toggling.mutate(set)}
          />{' '}
          {set}
        </label>
      ))}
      {toggling.isPending && <p className="loading">Checking the documents…</p>}
      <RefusedBinding error={toggling.error} collection={name} rules={toggling.variables} />
    </section>
  );
}
