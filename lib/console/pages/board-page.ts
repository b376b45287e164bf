import type { Chart } from '../../flowchart/chart';
import type { State } from '../../flowchart/names';
import type { Binding } from '../../storage/binding';
import { inOutline, listedClasses, stateCounts } from '../api/record-reads';
import { buttonLink, card, empty, link } from '../parts/blocks';
import { diagram } from '../parts/diagram';
import { type Content, html } from '../parts/html';
import { chartTitle } from '../parts/record-parts';
import { path } from '../paths';
import { page } from '../routing/define';
import { needs } from '../routing/route';
import type { RequestContext } from '../request-context';

async function chartCard(context: RequestContext, binding: Binding, chart: Chart): Promise<Content> {
  const { t, language } = context;
  const name = context.app.nameOf(binding);
  const list = path`/records/${name}`;
  const hrefOf = (state: State): string => context.href(list, { chart: chart.name || undefined, state });
  const { states, parents } = await stateCounts(context, binding, chart);
  const counts = Object.fromEntries(states.map(({ state, count }) => [state, count]));
  const total = states.reduce((sum, { count }) => sum + count, 0);
  const tiles = inOutline(states, parents).map((place) => {
    const { state, label, declared, count, parent, hold } = place;
    const text = declared ? t(label) : t('{state} (not in the chart)', { state: label });
    const outer = parents.find((other) => other.state === parent);
    const about = [outer && t('inside {parent}', { parent: t(outer.label) }), hold && t('Clocks stopped')]
      .filter(Boolean)
      .join(' · ');
    const style = !declared ? 'bad' : hold ? 'warn' : parents.includes(place) && 'parent';
    return html`<a class="${style ? `tile ${style}` : 'tile'}" href="${hrefOf(state)}"
      ><span>${text}</span>
      <strong>${language.number(count)}</strong> ${about && html`<span class="sub">${about}</span>`}</a
    >`;
  });
  return card(
    chartTitle(context, name, chart.name),
    [
      html`<div class="tiles">${tiles}</div>`,
      await diagram(context, binding.model.type, { chart: chart.name, counts, link: hrefOf }),
    ],
    link(context, t('All {count}', { count: total }), list),
  );
}

export const boardPage = page({
  path: '/board',
  guard: needs('record.list'),
  async run(context) {
    const { t } = context;
    const cards: Content[] = [];
    for (const binding of await listedClasses(context)) {
      const { charts, type } = binding.model;
      const name = context.app.nameOf(binding);
      for (const chart of charts) cards.push(await chartCard(context, binding, chart));
      if (charts.length > 0) continue;
      cards.push(
        card(
          context.label(name),
          await diagram(context, type),
          link(context, t('All records'), path`/records/${name}`),
        ),
      );
    }
    const none = empty(
      t('No class has a chart'),
      t('Give an entity a @Flowchart or a @Workchart, and it shows here.'),
    );
    return {
      title: t('Board'),
      section: 'Board',
      tools: (await context.can('check.read')) && buttonLink(context, t('Check the charts'), '/check'),
      body:
        cards.length > 0 ? html`<div class="stack">${cards}</div>` : html`<div class="card">${none}</div>`,
    };
  },
});
