import type { ReactNode } from 'react';
import type { Collection } from '../collections/catalogue.ts';
import { newModelLink } from '../navigation/address.ts';
import { Waiting } from '../widgets/failure.tsx';
import { Icon } from '../widgets/icon.tsx';
import { draftOf, useDraftModel } from './catalogue.ts';
import { ObjectsView } from './objects-view.tsx';

/** A collection's objects, as its draft model gives them. */
export function DraftObjects({ collection: { name } }: { collection: Collection }): ReactNode {
  const draft = useDraftModel(name);
  if (!draft.data) return <Waiting for={draft} />;
  return (
    <ObjectsView model={draftOf(name, draft.data.draftModel)}>
      <a className="button" href={newModelLink(name)}>
        <Icon name="pencil" /> Edit as a model
      </a>
    </ObjectsView>
  );
}
