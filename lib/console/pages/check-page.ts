import type { ChartProblem } from '../../flowchart/chart-problems';
import { badge, empty, link } from '../parts/blocks';
import { list } from '../parts/list';
import type { Column } from '../parts/table';
import { page } from '../routing/define';
import { needs } from '../routing/route';

/** A page of its own, since the check reads the tables through. Its messages are for developers, and stay as they are. */
export const checkPage = page({
  path: '/check',
  guard: needs('check.read'),
  async run(context) {
    const { t, label, language } = context;
    const columns: Column<ChartProblem>[] = [
      { name: t('Kind'), cell: ({ code, rows }) => badge(label(code.toLowerCase()), rows ? 'bad' : 'warn') },
      { name: t('Finding'), kind: 'main', cell: ({ message }) => message },
      { name: t('Rows'), kind: 'number', cell: ({ rows }) => rows !== undefined && language.number(rows) },
    ];
    const isConfined = context.rows.tenant !== undefined;
    const scope = isConfined
      ? t('Only the charts are checked. What is stored is checked for those who serve all tenants.')
      : t('The charts are sound, and what is stored fits them.');
    return {
      title: t('Check'),
      section: 'Board',
      above: link(context, t('Board'), '/board'),
      body: list(context, {
        rows: await context.flow.check(),
        columns,
        next: null,
        none: empty(t('Nothing was found'), scope),
      }),
    };
  },
});
