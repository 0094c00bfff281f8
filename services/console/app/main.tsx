import './styles/base.css';
import './styles/layout.css';
import './styles/widgets.css';
import './styles/markup.css';
import './styles/results.css';
import './styles/document.css';
import './styles/schemas.css';
import './styles/code.css';
import './styles/models.css';
import './styles/rules.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { cache } from './api/cache.ts';
import { App } from './app.tsx';

createRoot(document.getElementById('console') as HTMLElement).render(
  <QueryClientProvider client={cache}>
    <App />
  </QueryClientProvider>,
);
