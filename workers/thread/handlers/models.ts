import { findChanges } from '../../models/changes/object-changes.ts';
import { draftModel } from '../../models/draft/draft.ts';
import { readSelections } from '../../models/read/read-selections.ts';
import { blameInput, planWrite } from '../../models/write/plan-write.ts';
import type { Handlers } from './handlers.ts';

export const MODELS = {
  draftModel: (input, { snapshotCache }) =>
    draftModel(snapshotCache.snapshot(input.commit), snapshotCache.schemas, input),
  checkModel: ({ source, modules, checksXPaths }, { compiledModels }) => {
    const compiled = compiledModels.get(source, modules);
    if (checksXPaths) compiled.checkXPaths();
    return compiled.model;
  },
  readModel: (run, { compiledModels, snapshotCache }) =>
    readSelections(compiledModels.get(run.source, run.modules), run, snapshotCache),
  planWrite: (run, { compiledModels, snapshotCache }) =>
    planWrite(compiledModels.get(run.source, run.modules), run, snapshotCache),
  blameInput: (run, { compiledModels, snapshotCache }) =>
    blameInput(compiledModels.get(run.source, run.modules), run, snapshotCache),
  findChanges: (run, { compiledModels, snapshotCache }) =>
    findChanges(compiledModels.get(run.source, run.modules), run, snapshotCache),
} satisfies Partial<Handlers>;
