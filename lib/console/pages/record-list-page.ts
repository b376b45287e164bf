import { entityStateOf } from '../../mixin/entity-state';
import { currentAssignment } from '../../workchart/task';
import { aboutRecord, classGuard } from '../api/record-access';
import { chartOf, inOutline, RECORD_FILTER, recordsPage, stateCounts } from '../api/record-reads';
import { empty, link, tabs, valueOf } from '../parts/blocks';
import { html } from '../parts/html';
import { filterForm, list, searchBox } from '../parts/list';
import { stateBadges } from '../parts/record-parts';
import type { Column } from '../parts/table';
import { path, recordPath } from '../paths';
import { findRow } from '../queries/find-record';
import { page } from '../routing/define';
import { text } from '../routing/parameters';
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
  const { t } = context;
  const fields = [...new Set(rows.flatMap((row) => Object.keys(row.fields)))].slice(0, FIELD_COLUMNS);
  const owners: Column<Row> = { name: t('Owner'), cell: (row) => row.owners };
  return [
    { name: t('Id'), cell: ({ id }) => html`<span class="muted">${id}</span>` },
    { name: t('Record'), kind: 'main', cell: (row) => link(context, row.title, recordPath(row)) },
    { name: t('State'), cell: (row) => stateBadges(context, row) },
    ...fields.map((name) => ({
      name: context.label(name),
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
    const { t } = context;
    const address = path`/records/${name}`;
    const chart = chartOf(binding, filter.chart);
    const sought = id === undefined ? undefined : await findRow(context, binding.shape, id.trim());
    const { items, next } =
      id === undefined
        ? await recordsPage(context, binding, filter)
        : {
            items: sought && (await context.can('record.read', aboutRecord(sought, false))) ? [sought] : [],
            next: null,
          };
    const rows = await Promise.all(items.map((record) => rowOf(context, record)));
    const counts = chart && (await stateCounts(context, binding, chart));
    const states = (counts ? inOutline(counts.states, counts.parents) : []).map(
      ({ state, label, count }) => ({
        label: html`${t(label)} <span class="count">${context.language.number(count)}</span>`,
        href: context.href(address, { chart: filter.chart, state }),
        current: String(state) === filter.state,
      }),
    );
    const all = {
      label: t('All'),
      href: context.href(address, { chart: filter.chart }),
      current: (filter.state ?? filter.q ?? id) === undefined,
    };
    const missing = id
      ? 'No record has this id'
      : filter.q
        ? 'No record matches'
        : 'No record is in this state';
    const none = all.current
      ? empty(t('No records yet'), t('They show here as soon as the application saves one.'))
      : empty(t(missing), link(context, t('Show all'), address));
    const search = searchBox(
      'q',
      t(context.app.searchColumns(binding).length > 0 ? 'Search' : 'Search by id'),
      filter.q ?? id,
    );
    return {
      title: context.label(name),
      section: 'Board',
      above: link(context, t('Board'), '/board'),
      body: [
        html`<div class="toolbar">
          ${tabs(t('State'), [all, ...states])}${filterForm(context, ['q', 'id', 'state'], search)}
        </div>`,
        list(context, { rows, columns: columnsOf(context, rows), next, none }),
      ],
    };
  },
});
