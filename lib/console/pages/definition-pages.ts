import { InvalidDefinition, NotFound } from '../../errors';
import type { KnownOperation, StoredDefinition } from '../../operations/durable/run-types';
import { definitionGuard, listOperations, type OperationView, VERSION } from '../api/definition-routes';
import { aboutOperation } from '../api/run-access';
import { jsonSchemaOf } from '../forms/json-schema-of';
import { badge, buttonLink, card, code, columns, empty, facts, link } from '../parts/blocks';
import { labelled, optional, textarea } from '../parts/controls';
import { diagram } from '../parts/diagram';
import { foldedForm, form } from '../parts/form';
import { type Content, html } from '../parts/html';
import { type Column, table } from '../parts/table';
import { relative, time } from '../parts/time';
import { path } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import type { RequestContext } from '../request-context';

function sourceForm(context: RequestContext, summary: string, source: string): Content {
  const { t } = context;
  const id = context.newId();
  const marks = { id, name: 'source', rows: 14, class: 'mono', spellcheck: 'false', required: true };
  return foldedForm(context, summary, {
    path: '/definitions',
    label: t('Check and store'),
    before: (sent) => labelled(id, t('YAML or JSON'), textarea(marks, sent?.get('source') ?? source)),
  });
}

function launchForm(context: RequestContext, { name, input }: KnownOperation): Content {
  const { t } = context;
  const id = context.newId();
  return form(context, {
    path: '/runs',
    label: t('Launch'),
    hidden: { operation: name },
    input: input ? jsonSchemaOf(input) : {},
    after: (sent) =>
      labelled(
        id,
        optional(context, t('Key')),
        html`<input id="${id}" name="key" value="${sent?.get('key')}" />`,
        html`<p class="hint">${t('Names the run. The same key never launches a second one.')}</p>`,
      ),
  });
}

function versionsCard(context: RequestContext, versions: readonly StoredDefinition[]): Content {
  const lines = versions.map(({ name, version, createdAt }): [string, Content] => [
    context.t('Version {version}', { version: String(version) }),
    link(context, time(context, createdAt), path`/definitions/${name}`, { version }),
  ]);
  return lines.length > 0 && card(context.t('Stored versions'), facts(lines));
}

type Row = Omit<OperationView, 'input'> & { readonly obstacle?: string };

/** The highest stored version of each name that launching by name does not reach. */
async function unlaunchable(context: RequestContext): Promise<Row[]> {
  const { runs, definitions } = context.flow;
  const known = new Map((await runs.operations()).map(({ name, stored }) => [name, stored]));
  const rows = new Map<string, Row>();
  let after: string | null = null;
  do {
    const found: Awaited<ReturnType<typeof definitions.list>> = await definitions.list({
      limit: 1000,
      after,
    });
    for (const { name, version } of found.items) {
      if (known.get(name) || rows.has(name)) continue;
      const obstacle = known.has(name) ? 'Hidden by the operation in code' : 'Cannot be loaded';
      rows.set(name, { name, version, stored: true, schedules: [], obstacle });
    }
    after = found.next;
  } while (after);
  return await context.permitted('definition.read', [...rows.values()], aboutOperation);
}

function columnsOf(context: RequestContext): Column<Row>[] {
  const { t, label } = context;
  return [
    {
      name: t('Operation'),
      kind: 'main',
      cell: ({ name, version, obstacle }) =>
        link(context, label(name), path`/definitions/${name}`, { version: obstacle && version }),
    },
    { name: t('Version'), kind: 'number', cell: ({ version }) => version },
    {
      name: t('Defined'),
      cell: ({ stored, obstacle }) => [
        t(stored ? 'In the database' : 'In code'),
        ' ',
        obstacle && badge(t(obstacle), 'warn'),
      ],
    },
    {
      name: t('Schedule'),
      cell: ({ schedules }) =>
        schedules.map(
          ({ cron, zone, nextAt }) =>
            html`<div>
              <code>${cron}</code> ${t('{zone}, next {when}', { zone, when: relative(context, nextAt) })}
            </div>`,
        ),
    },
  ];
}

export const definitionsPage = page({
  path: '/definitions',
  guard: needs('definition.read'),
  async run(context) {
    const { t } = context;
    const rows = [...(await listOperations(context)), ...(await unlaunchable(context))];
    const none = empty(
      t('Nothing can be launched yet'),
      t('Pass "operations" to connectFlowchart, or store a definition.'),
    );
    const mayWrite = await context.can('definition.write');
    return {
      title: t('Definitions'),
      section: 'Runs',
      above: link(context, t('Runs'), '/runs'),
      body: html`<div class="stack">
        ${card(t('Operations'), rows.length > 0 ? table(rows, columnsOf(context)) : none, t('Open one to launch it'))}
        ${mayWrite && html`<div class="card">${sourceForm(context, t('Store a new definition'), '')}</div>`}
      </div>`,
    };
  },
});

/** Its diagram, or why it cannot be loaded: a participant or a command that it names may be gone. */
async function storedSteps(context: RequestContext, { name, version }: StoredDefinition): Promise<Content> {
  try {
    return await diagram(context, await context.flow.definitions.load(name, version));
  } catch (error) {
    if (!(error instanceof InvalidDefinition)) throw error;
    const advice = context.t(
      'It cannot be loaded, so it cannot be launched. Register what it names, or store a new version.',
    );
    return html`<div class="padded">
      <strong>${advice}</strong>
      <p class="error">${error.message}</p>
    </div>`;
  }
}

export const definitionPage = page({
  path: '/definitions/:name',
  guard: definitionGuard,
  parameters: VERSION,
  async run(context, { operation: name }, { version }) {
    const { t, flow } = context;
    const latest = (await flow.runs.operations()).find((operation) => operation.name === name);
    const isInCode = latest?.stored === false;
    const stored = isInCode && version === undefined ? null : await flow.definitions.get(name, version);
    const isLatest =
      latest !== undefined && (version ?? latest.version) === latest.version && !(isInCode && stored);
    const steps = isLatest ? await diagram(context, latest) : stored && (await storedSteps(context, stored));
    if (!steps) throw new NotFound(`No such version of ${JSON.stringify(name.slice(0, 100))} is known.`);
    const mayLaunch = isLatest && (await context.can('run.launch', aboutOperation({ name })));
    const editor =
      stored &&
      (await context.can('definition.write')) &&
      sourceForm(context, t('Store a new version'), stored.source);
    const hidden = t(
      'An operation in code has this name, and launches run that one. Store this definition under another name.',
    );
    return {
      title: context.label(name),
      section: 'Runs',
      above: [
        link(context, t('Definitions'), '/definitions'),
        ' · ',
        t('Version {version}', { version: String((stored ?? latest)?.version) }),
      ],
      tools:
        (await context.can('run.read')) && buttonLink(context, t('Its runs'), '/runs', { operation: name }),
      body: [
        isInCode && stored && html`<p class="banner warn">${hidden}</p>`,
        columns(
          [card(t('Steps'), steps), stored && card(t('Text'), [code(stored.source), editor])],
          [
            mayLaunch && card(t('Launch'), launchForm(context, latest)),
            versionsCard(context, (await flow.definitions.list({ name })).items),
          ],
        ),
      ],
    };
  },
});
