import type { Model } from '../../mixin/model';
import { actionLabel, humanize, stateLabel } from '../views/labels';
import type { MoveView, TaskEventView, TimelineEntry } from '../views/timeline-view';
import type { RequestContext } from '../request-context';
import { badge, card, empty, facts, valueOf } from './blocks';
import { type Content, type Html, html } from './html';
import { time } from './time';

const SHOWN = 500;

function move(model: Model, { chart: name, action, from, to }: MoveView): Content {
  const chart = model.charts.find((other) => other.name === (name ?? ''));
  const target = badge(stateLabel(chart, to), 'info');
  if (from === null) return html`<strong>Created</strong> as ${target}`;
  const known = model.actions.get(action ?? '');
  const label = known ? actionLabel(known, from) : humanize(action ?? 'set by hand');
  return html`<strong>${label}</strong> ${badge(stateLabel(chart, from))} → ${target}`;
}

function taskEvent({ kind, delegate, owner, by }: TaskEventView): Content {
  const task = html`<strong>${humanize(delegate)}</strong>`;
  if (!owner) return html`${task} ${kind}`;
  const isClaim = by && 'id' in by && by.id === owner.id && by.class === owner.class;
  const words = { assigned: isClaim ? 'claimed by' : 'assigned to', completed: 'completed by' } as Record<
    string,
    string
  >;
  return html`${task} ${words[kind] ?? `${kind}, held by`} ${owner.title}`;
}

function entryOf(context: RequestContext, model: Model, entry: TimelineEntry): Html {
  const { at, by, note } = entry;
  const isMove = entry.kind === 'move';
  const input = isMove ? Object.entries(entry.input) : [];
  const isNamed = !isMove && entry.owner?.title === by?.title;
  return html`<li class="${isMove ? 'move' : 'task'}">
    <div class="line">
      <span
        >${isMove ? move(model, entry) : taskEvent(entry)}
        ${by && !isNamed && html`<span class="muted">by ${by.title}</span>`}</span
      >
      ${time(context, at)}
    </div>
    ${facts(input.map(([name, value]) => [humanize(name), valueOf(context, value)]))}
    ${note && html`<blockquote>${note}</blockquote>`}
  </li>`;
}

export function timeline(context: RequestContext, model: Model, entries: readonly TimelineEntry[]): Html {
  if (entries.length === 0) {
    return card(
      'Timeline',
      empty('Nothing is recorded yet', 'Moves and assignments show here as they happen.'),
    );
  }
  const items = entries
    .slice(-SHOWN)
    .reverse()
    .map((entry) => entryOf(context, model, entry));
  const aside = entries.length > SHOWN ? `The latest ${SHOWN} of ${entries.length}` : 'Newest first';
  return card(
    'Timeline',
    html`<ol class="timeline">
      ${items}
    </ol>`,
    aside,
  );
}
