import type { Field, Model, ObjectType } from '../../../workers/models/format/model.ts';
import type { ModelSource } from '../../../workers/models/format/selections.ts';

/** A checked model, with the source from which workers compile it. */
export interface ServedModel {
  model: Model;
  source: ModelSource;
}

/** The names must be the model's own, as those in a validated query are. */
export const typeIn = (model: Model, name: string): ObjectType => model.types.get(name) as ObjectType;
export const fieldIn = (model: Model, type: string, name: string): Field =>
  typeIn(model, type).fields.get(name) as Field;
