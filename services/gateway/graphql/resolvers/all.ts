import type { Resolvers } from '../../generated/types.ts';
import { collections } from './collections.ts';
import { composition } from './composition.ts';
import { diagrams } from './diagrams.ts';
import { documents } from './documents.ts';
import { drafts } from './drafts.ts';
import { edits } from './edits.ts';
import { history } from './history.ts';
import { models } from './models.ts';
import { modules } from './modules.ts';
import { nodes } from './nodes.ts';
import { queries } from './queries.ts';
import { rows } from './rows.ts';
import { scalars } from './scalars.ts';
import { schemas } from './schemas.ts';
import { search } from './search.ts';
import { storage } from './storage.ts';
import { tables } from './tables.ts';
import { views } from './views.ts';
import { xquery } from './xquery.ts';
import { xqueryEditing } from './xquery-editing.ts';

export const RESOLVERS: Resolvers[] = [
  scalars,
  collections,
  documents,
  queries,
  xquery,
  xqueryEditing,
  modules,
  nodes,
  search,
  schemas,
  edits,
  history,
  rows,
  tables,
  composition,
  views,
  diagrams,
  models,
  drafts,
  storage,
];
