import type { Name } from '../../nodes/names.ts';
import type { ListEntry } from '../indexes/postings.ts';
import { addressOf } from './blocks.ts';

/** The JSON block that leads to all the others of a segment. */
export interface Manifest {
  nodeCount: number;
  documentCount: number;
  textBytes: number;
  pathCount: number;
  names: Name[];
  /** The level table. */
  lists: ListEntry[];
  /** The expanded names of attributes that are IDs somewhere. */
  idNames: number[];
  /** The setting that the word index was built with. */
  inlineElements: string[];
  documentFences: string[];
  lastUri: string;
  valueFences: number[];
  termFences: string[];
}

export const manifestAddress = (segment: string): string => addressOf(segment, 'paths', 'levels');
export const pathTableAddress = (segment: string): string => addressOf(segment, 'paths', 'paths');
export const textAddress = (segment: string, page: number): string => addressOf(segment, 'nodes', `text-${page}`);
export const offsetsAddress = (segment: string, page: number): string => addressOf(segment, 'terms', `offsets-${page}`);
export const deltaAddress = (delta: string): string => addressOf(delta, 'nodes', 'delta');
