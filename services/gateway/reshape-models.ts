import type { StoredView } from '../database/views.ts';
import type { XmlNodeModel } from './models.ts';

export type ViewModel = StoredView;

export interface ViewRowModel {
  values: object;
  node: XmlNodeModel;
}

export interface CompositionModel {
  xml: string;
}
