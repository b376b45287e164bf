import type { EntityView } from '../views/describer';
import { humanize } from '../views/labels';
import type { RecordView } from '../views/record-view';
import type { RequestContext } from '../request-context';
import { badge, facts, valueOf } from './blocks';
import type { Content } from './html';

export const chartTitle = (name: string, chart: string | null): string =>
  chart ? `${humanize(name)}: ${chart}` : humanize(name);

export function stateBadges({ states }: RecordView): Content {
  return states.map(({ chart, label }) => [badge(chart ? `${chart}: ${label}` : label, 'info'), ' ']);
}

export function describedFacts(context: RequestContext, { fields }: Pick<EntityView, 'fields'>): Content {
  return facts(Object.entries(fields).map(([name, value]) => [humanize(name), valueOf(context, value)]));
}
