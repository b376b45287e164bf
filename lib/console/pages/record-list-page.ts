import { entityStateOf } from '../../mixin/entity-state';
import { currentAssignment } from '../../workchart/task';
import { aboutRecord, classGuard } from '../api/record-access';
import { chartOf, RECORD_FILTER, recordsPage, stateCounts } from '../api/record-reads';
import { empty, figure, link, tabs, valueOf } from '../parts/blocks';
import { html } from '../parts/html';
import { stateBadges } from '../parts/record-parts';
import { type Column, pager, table } from '../parts/table';
import { path, recordPath } from '../paths';
import { findRow } from '../queries/find-record';
import { page } from '../routing/define';
import { text } from '../routing/parameters';
import { humanize } from '../views/labels';
import { type RecordView, recordView } from '../views/record-view';
import type { RequestContext } from '../request-context';

const FIELD_COLUMNS = 3;

type Row = RecordView & { readonly owners: string };

async function rowOf(context: RequestContext, record: object): Promise<Row> {
  const owners = (entityStateOf(record).tasks?.open ?? []).flatMap(
    (task) => currentAssignment(task)?.assignedTo ?? [],
  );
  const views = await Promise.all(owners.map((owner) => context.describer.entity(owner)));
  return { ...(await recordView(context, record)), owners: views.map(({ title }) => title).join(', ') };
}

function columnsOf(context: RequestContext, rows: readonly Row[]): Column<Row>[] {
  const fields = [...new Set(rows.flatMap((row) => Object.keys(row.fields)))].slice(0, FIELD_COLUMNS);
  const owners: Column<Row> = { name: 'Owner', cell: (row) => row.owners };
  return [
    { name: 'Id', cell: ({ id }) => html`<span class="muted">${id}</span>` },
    { name: 'Record', kind: 'main', cell: (row) => link(context, row.title, recordPath(row)) },
    { name: 'State', cell: stateBadges },
    ...fields.map((name) => ({
      name: humanize(name),
      cell: (row: Row) => valueOf(context, row.fields[name]),
    })),
    ...(rows.some((row) => row.owners) ? [owners] : []),
  ];
}

export const recordListPage = page({
  path: '/records/:class',
  guard: classGuard,
  parameters: { ...RECORD_FILTER, id: text('Only the record with this id.') },
  async run(context, { binding }, { id, ...filter }) {
    const name = context.app.nameOf(binding);
    const list = path`/records/${name}`;
    const chart = chartOf(binding, filter.chart);
    const sought = id === undefined ? undefined : await findRow(context.app.store, binding.shape, id.trim());
    const { items, next } =
      id === undefined
        ? await recordsPage(context, binding, filter)
        : {
            items: sought && (await context.can('record.read', aboutRecord(sought, false))) ? [sought] : [],
            next: null,
          };
    const rows = await Promise.all(items.map((record) => rowOf(context, record)));
    const counts = chart ? await stateCounts(context, binding, chart) : [];
    const states = counts
      .filter(({ declared }) => declared)
      .map(({ state, label, count }) => ({
        label: html`${label} <span class="count">${figure(count)}</span>`,
        href: context.href(list, { chart: filter.chart, state }),
        current: String(state) === filter.state,
      }));
    const all = {
      label: 'All',
      href: context.href(list, { chart: filter.chart }),
      current: (filter.state ?? id) === undefined,
    };
    const none = all.current
      ? empty('No records yet', 'They show here as soon as the application saves one.')
      : empty(
          id === undefined ? 'No record is in this state' : 'No record has this id',
          link(context, 'Show all', list),
        );
    return {
      title: humanize(name),
      section: 'Board',
      above: link(context, 'Board', '/board'),
      tools: html`<form class="inline" role="search" action="${context.href(list)}">
        <input name="id" value="${id}" aria-label="Id" placeholder="Id" /><button>Find</button>
      </form>`,
      body: html`<div class="toolbar">${tabs('State', [all, ...states])}</div>
        <div class="card">${rows.length > 0 ? table(rows, columnsOf(context, rows)) : none}</div>
        ${pager(context, next)}`,
    };
  },
});
