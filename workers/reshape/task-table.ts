import type { Catalogue } from '../collection/catalogue.ts';
import type { ReshapeTasks } from './task-types.ts';

export function reshapeTasks(_catalogue: Catalogue): ReshapeTasks {
  return {};
}
