import type { Resolvers } from '../generated/types.ts';
import { composition } from './composition.ts';
import { diagrams } from './diagrams.ts';
import { rows } from './rows.ts';
import { tables } from './tables.ts';
import { views } from './views.ts';

export const reshape: Resolvers[] = [rows, tables, composition, views, diagrams];
