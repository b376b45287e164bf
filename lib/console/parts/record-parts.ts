import type { RequestContext } from '../request-context';
import type { EntityView } from '../views/describer';
import type { RecordView, StateView } from '../views/record-view';
import { badge, facts, valueOf } from './blocks';
import { type Content, html } from './html';

export const chartTitle = ({ t, label }: RequestContext, name: string, chart: string | null): string =>
  chart ? `${label(name)}: ${t(chart)}` : label(name);

/** With its chart and its parents: "Payment: In review › Checks". */
export function stateTitle({ t }: RequestContext, { chart, label, parents = [] }: StateView): string {
  const path = [...parents.map((parent) => t(parent.label)), t(label)].join(' › ');
  return chart ? `${t(chart)}: ${path}` : path;
}

export function stateBadges(context: RequestContext, { states }: RecordView): Content {
  return states.map((state) => [badge(stateTitle(context, state), state.hold ? 'warn' : 'info'), ' ']);
}

export function holdBanners(context: RequestContext, holds: readonly StateView[]): Content {
  return holds.map((held) => {
    const text = 'On hold from "{state}". Its tasks and timers wait until it is resumed.';
    return html`<p class="banner warn">${context.t(text, { state: stateTitle(context, held) })}</p>`;
  });
}

export function describedFacts(context: RequestContext, { fields }: Pick<EntityView, 'fields'>): Content {
  return facts(Object.entries(fields).map(([name, value]) => [context.label(name), valueOf(context, value)]));
}
