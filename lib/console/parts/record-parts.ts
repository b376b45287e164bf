import type { RequestContext } from '../request-context';
import type { EntityView } from '../views/describer';
import type { RecordView } from '../views/record-view';
import { badge, facts, valueOf } from './blocks';
import type { Content } from './html';

export const chartTitle = ({ t, label }: RequestContext, name: string, chart: string | null): string =>
  chart ? `${label(name)}: ${t(chart)}` : label(name);

export function stateBadges({ t }: RequestContext, { states }: RecordView): Content {
  return states.map(({ chart, label }) => [
    badge(chart ? `${t(chart)}: ${t(label)}` : t(label), 'info'),
    ' ',
  ]);
}

export function describedFacts(context: RequestContext, { fields }: Pick<EntityView, 'fields'>): Content {
  return facts(Object.entries(fields).map(([name, value]) => [context.label(name), valueOf(context, value)]));
}
