// A rule set is stored as a schema that has files and no components. Each worker compiles the files when it first needs them.

import { LRUCache } from 'lru-cache';
import type { Limits } from '../protocol/limits.ts';
import type { StoredSchemas } from '../schema/stored.ts';
import type { SchemaRevision } from '../segment/format/schema-revisions.ts';
import { RuleSet } from './rule-set.ts';

export class StoredRuleSets {
  private readonly schemas: StoredSchemas;
  private readonly limits: Limits;
  private readonly opened = new LRUCache<string, RuleSet>({ max: 16 });

  constructor(schemas: StoredSchemas, limits: Limits) {
    this.schemas = schemas;
    this.limits = limits;
  }

  open(revisions: SchemaRevision[] = []): RuleSet[] {
    return revisions.map((identity) => {
      let ruleSet = this.opened.get(identity.revision);
      if (!ruleSet) {
        const stored = this.schemas.open(identity);
        ruleSet = new RuleSet(
          stored.files.map(({ uri }) => uri),
          (index) => stored.fileText(index),
          this.limits,
        );
        this.opened.set(identity.revision, ruleSet);
      }
      return ruleSet;
    });
  }
}
