import { NotFound } from '../../errors';
import type { KnownOperation, StoredDefinition } from '../../operations/durable/run-types';
import { definitionGuard, listOperations, type OperationView, VERSION } from '../api/definition-routes';
import { aboutOperation } from '../api/run-access';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { card, code, columns, empty, facts, link } from '../parts/blocks';
import { labelled, textarea } from '../parts/controls';
import { diagram } from '../parts/diagram';
import { foldedForm, form } from '../parts/form';
import { type Content, html } from '../parts/html';
import { type Column, table } from '../parts/table';
import { relative, time } from '../parts/time';
import { path } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { humanize } from '../views/labels';
import type { RequestContext } from '../request-context';

function sourceForm(context: RequestContext, summary: string, source: string): Content {
  const id = context.newId();
  const marks = { id, name: 'source', rows: 14, class: 'mono', spellcheck: 'false', required: true };
  return foldedForm(context, summary, {
    path: '/definitions',
    label: 'Check and store',
    before: (sent) => labelled(id, 'YAML or JSON', textarea(marks, sent?.get('source') ?? source)),
  });
}

function launchForm(context: RequestContext, { name, input }: KnownOperation): Content {
  const id = context.newId();
  return form(context, {
    path: '/runs',
    label: 'Launch',
    hidden: { operation: name },
    input: input ? jsonSchemaOf(input) : {},
    after: (sent) =>
      labelled(
        id,
        html`Key <span class="muted">(optional)</span>`,
        html`<input id="${id}" name="key" value="${sent?.get('key')}" />`,
        html`<p class="hint">Names the run. The same key never launches a second one.</p>`,
      ),
  });
}

function versionsCard(context: RequestContext, versions: readonly StoredDefinition[]): Content {
  const lines = versions.map(({ name, version, createdAt }): [string, Content] => [
    `Version ${version}`,
    link(context, time(context, createdAt), path`/definitions/${name}`, { version }),
  ]);
  return lines.length > 0 && card('Stored versions', facts(lines));
}

const columnsOf = (context: RequestContext): Column<OperationView>[] => [
  {
    name: 'Operation',
    kind: 'main',
    cell: ({ name }) => link(context, humanize(name), path`/definitions/${name}`),
  },
  { name: 'Version', kind: 'number', cell: ({ version }) => version },
  { name: 'Defined', cell: ({ stored }) => (stored ? 'In the database' : 'In code') },
  {
    name: 'Schedule',
    cell: ({ schedules }) =>
      schedules.map(
        ({ cron, zone, nextAt }) =>
          html`<div><code>${cron}</code> ${zone}, next ${relative(context, nextAt)}</div>`,
      ),
  },
];

export const definitionsPage = page({
  path: '/definitions',
  guard: needs('definition.read'),
  async run(context) {
    const operations = await listOperations(context);
    const none = empty(
      'Nothing can be launched yet',
      'Pass "operations" to connectFlowchart, or store a definition.',
    );
    const mayWrite = await context.can('definition.write');
    return {
      title: 'Definitions',
      section: 'Runs',
      above: link(context, 'Runs', '/runs'),
      body: html`<div class="stack">
        ${card('Operations', operations.length > 0 ? table(operations, columnsOf(context)) : none, 'Open one to launch it')}
        ${mayWrite && html`<div class="card">${sourceForm(context, 'Store a new definition', '')}</div>`}
      </div>`,
    };
  },
});

export const definitionPage = page({
  path: '/definitions/:name',
  guard: definitionGuard,
  parameters: VERSION,
  async run(context, { operation: name }, { version }) {
    const { runs, definitions } = context.flow;
    const latest = (await runs.operations()).find((operation) => operation.name === name);
    const isLatest = latest !== undefined && (version ?? latest.version) === latest.version;
    const stored = isLatest && !latest.stored ? null : await definitions.get(name, version);
    if (!isLatest && !stored)
      throw new NotFound(`No such version of ${JSON.stringify(name.slice(0, 100))} is known.`);
    const shown = isLatest ? latest : await definitions.load(name, version);
    const mayLaunch = isLatest && (await context.can('run.launch', aboutOperation({ name })));
    const editor =
      stored &&
      (await context.can('definition.write')) &&
      sourceForm(context, 'Store a new version', stored.source);
    return {
      title: humanize(name),
      section: 'Runs',
      above: [link(context, 'Definitions', '/definitions'), ` · Version ${shown.tree.version}`],
      tools:
        (await context.can('run.read')) &&
        html`<a class="button" href="${context.href('/runs', { operation: name })}">Its runs</a>`,
      body: columns(
        [card('Steps', await diagram(shown)), stored && card('Text', [code(stored.source), editor])],
        [
          mayLaunch && card('Launch', launchForm(context, latest)),
          versionsCard(context, (await definitions.list({ name })).items),
        ],
      ),
    };
  },
});
