import { definitionRoutes } from './api/definition-routes';
import { jobRoutes } from './api/job-routes';
import { openApiDocument } from './api/openapi';
import { recordRoutes } from './api/record-routes';
import { reportRoute } from './api/report-route';
import { runRoutes } from './api/run-routes';
import { batchRoutes } from './api/work-batch';
import { workRoutes } from './api/work-routes';
import { updateRoutes } from './api/work-update';
import { assetRoutes } from './assets/asset-routes';
import { boardPage } from './pages/board-page';
import { checkPage } from './pages/check-page';
import { definitionPage, definitionsPage } from './pages/definition-pages';
import { allWorkPage, inboxPage } from './pages/inbox-page';
import { jobPage, jobsPage } from './pages/jobs-page';
import { recordPage } from './pages/record-page';
import { recordListPage } from './pages/record-list-page';
import { runPage } from './pages/run-page';
import { runsPage } from './pages/runs-page';
import { slaCsv } from './pages/sla-csv';
import { slaPage } from './pages/sla-page';
import { taskPage } from './pages/task-page';
import { resource } from './routing/define';
import { needs, type Route } from './routing/route';

/** Everything that the console answers. Of two paths that match, the earlier wins. */
export const routes: readonly Route[] = [
  ...[inboxPage, allWorkPage, taskPage, boardPage, checkPage, recordListPage, recordPage, slaPage, slaCsv],
  ...[runsPage, runPage, definitionsPage, definitionPage, jobsPage, jobPage],
  ...[
    ...workRoutes,
    ...batchRoutes,
    ...updateRoutes,
    ...recordRoutes,
    reportRoute,
    ...runRoutes,
    ...definitionRoutes,
    ...jobRoutes,
  ],
  resource({
    id: 'getOpenApi',
    summary: 'This document',
    path: '/openapi.json',
    guard: needs('anyUser'),
    answer: { type: 'object' },
    run: (context) => openApiDocument(context, routes),
  }),
  ...assetRoutes,
];
