import { qualifiedName } from '../../nodes/names.ts';
import type { NodeRef } from '../../query/trees/data-model.ts';
import { pathOf } from '../../query/trees/node-path.ts';
import { uriOf } from '../../query/trees/node-set.ts';
import type { ViewField } from './definition.ts';

const EXAMPLES_PER_FIELD = 3;
const MAX_SHOWN_LENGTH = 60;

/** Collects the values that a view had to give as null, because they were not of their field's type. */
export class UnreadableValues {
  private readonly byField = new Map<ViewField, { rows: Set<string>; examples: string[] }>();

  /**
   * Records an unreadable value. A row counts once, although its value may be read to filter, to sort and to return it.
   */
  note(field: ViewField, row: NodeRef, text: string): void {
    const found = this.byField.get(field) ?? { rows: new Set<string>(), examples: [] };
    this.byField.set(field, found);
    const count = found.rows.size;
    if (found.rows.add(`${row.segment.id} ${row.node}`).size === count || count >= EXAMPLES_PER_FIELD) return;
    const shown = text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH).toWellFormed()}…` : text;
    found.examples.push(`${JSON.stringify(shown)} in ${uriOf(row)} at ${pathOf(row, qualifiedName)}`);
  }

  get warnings(): string[] {
    return Array.from(this.byField, ([{ name, type }, { rows, examples }]) => {
      const subject = rows.size === 1 ? '1 row, whose value is' : `${rows.size} rows, whose values are`;
      return `${name} is null in ${subject} not a ${type}: ${examples.join('; ')}${rows.size > examples.length ? '; …' : ''}`;
    });
  }
}
