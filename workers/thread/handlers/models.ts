import type { Handlers } from './handlers.ts';

export const MODELS = {
  checkModel: ({ source, modules, checksXPaths }, { compiledModels }) => {
    const compiled = compiledModels.get(source, modules);
    if (checksXPaths) compiled.checkXPaths();
    return compiled.model;
  },
} satisfies Partial<Handlers>;
