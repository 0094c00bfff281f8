import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { LIVE } from '../api/cache.ts';
import { Waiting } from '../widgets/failure.tsx';
import { askModel, type ServedModel } from './catalogue.ts';
import { FieldErrors } from './field-errors.tsx';
import { ObjectJson } from './object-json.tsx';
import type { Outline } from './outline.ts';
import { ITEMS_OF_NESTED_LIST } from './selections.ts';
import { fetchWholeObject } from './whole-object.ts';

interface ObjectDetailsProps {
  model: ServedModel;
  outline: Outline;
  type: string;
  id: string;
}

/** One object with its nested lists, which a row of the table cannot hold. */
export function ObjectDetails({ model, outline, type, id }: ObjectDetailsProps): ReactNode {
  const answer = useQuery({
    queryKey: [LIVE, model, id],
    queryFn: ({ signal }) =>
      fetchWholeObject(outline, type, (selection) =>
        askModel(model, `query ($id: ID!) { node(id: $id) { ... on ${type} { ${selection} } } }`, { id }, signal),
      ),
  });
  if (!answer.data) return <Waiting for={answer} />;
  const { value, errors, isCut } = answer.data;
  return (
    <div className="stack">
      <FieldErrors errors={errors} />
      <ObjectJson value={value} hidesEmpty />
      <small>
        Empty fields are left out, and each list shows its first {ITEMS_OF_NESTED_LIST} items.
        {isCut && ' The deepest objects show only their ids.'}
      </small>
    </div>
  );
}
