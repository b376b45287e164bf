import type { Chart } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../../storage/binding';
import { listedClasses, stateCounts } from '../api/record-reads';
import { card, empty, figure, link } from '../parts/blocks';
import { diagram } from '../parts/diagram';
import { type Content, html } from '../parts/html';
import { chartTitle } from '../parts/record-parts';
import { path } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import { humanize } from '../views/labels';
import type { RequestContext } from '../request-context';

async function chartCard(context: RequestContext, binding: Binding, chart: Chart): Promise<Content> {
  const name = context.app.nameOf(binding);
  const list = path`/records/${name}`;
  const hrefOf = (state: State): string => context.href(list, { chart: chart.name || undefined, state });
  const states = await stateCounts(context, binding, chart);
  const counts = Object.fromEntries(states.map(({ state, count }) => [state, count]));
  const total = states.reduce((sum, { count }) => sum + count, 0);
  const tiles = states.map(({ state, label, declared, count }) =>
    declared
      ? html`<a class="tile" href="${hrefOf(state)}"
          ><span>${label}</span> <strong>${figure(count)}</strong></a
        >`
      : html`<div class="tile bad">
          <span>${label} (not in the chart)</span> <strong>${figure(count)}</strong>
        </div>`,
  );
  return card(
    chartTitle(name, chart.name),
    [
      html`<div class="tiles">${tiles}</div>`,
      await diagram(binding.model.type, { chart: chart.name, counts, link: hrefOf }),
    ],
    link(context, `All ${figure(total)}`, list),
  );
}

export const boardPage = page({
  path: '/board',
  guard: needs('record.list'),
  async run(context) {
    const cards: Content[] = [];
    for (const binding of await listedClasses(context)) {
      const { charts, type } = binding.model;
      const name = context.app.nameOf(binding);
      for (const chart of charts) cards.push(await chartCard(context, binding, chart));
      if (charts.length > 0) continue;
      cards.push(
        card(humanize(name), await diagram(type), link(context, 'All records', path`/records/${name}`)),
      );
    }
    const none = empty(
      'No class has a chart',
      'Give an entity a @Flowchart or a @Workchart, and it shows here.',
    );
    return {
      title: 'Board',
      section: 'Board',
      body:
        cards.length > 0 ? html`<div class="stack">${cards}</div>` : html`<div class="card">${none}</div>`,
    };
  },
});
