import type { Model } from '../../mixin/model';
import { actionLabel, stateLabel } from '../views/labels';
import type { MoveView, TaskEventView, TimelineEntry } from '../views/timeline-view';
import type { RequestContext } from '../request-context';
import { badge, card, empty, facts, valueOf } from './blocks';
import { type Content, fill, type Html, html } from './html';
import { time } from './time';

const SHOWN = 500;

function move(
  { t, label }: RequestContext,
  model: Model,
  { chart: name, action, from, to }: MoveView,
): Content {
  const chart = model.charts.find((other) => other.name === (name ?? ''));
  const target = badge(t(stateLabel(chart, to)), 'info');
  if (from === null)
    return fill(t('{created} as {state}'), {
      created: html`<strong>${t('Created')}</strong>`,
      state: target,
    });
  const known = model.actions.get(action ?? '');
  const text = known ? t(actionLabel(known, from)) : label(action ?? 'set by hand');
  return html`<strong>${text}</strong> ${badge(t(stateLabel(chart, from)))} → ${target}`;
}

const isByOwner = ({ by, owner }: TaskEventView): boolean =>
  by !== null && 'id' in by && by.id === owner?.id && by.class === owner.class;

function taskWords(event: TaskEventView): string {
  const { kind, owner, isYes } = event;
  if (kind === 'updated') return '{task} changed';
  if (owner && isYes !== undefined) return `{task}: {owner} voted ${isYes ? 'for' : 'against'}`;
  if (!owner) return `{task} ${kind}`;
  if (kind === 'assigned')
    return isByOwner(event) ? '{task} claimed by {owner}' : '{task} assigned to {owner}';
  return isByOwner(event) ? `{task} ${kind} by {owner}` : `{task}, held by {owner}, ${kind}`;
}

function taskEvent({ t, label }: RequestContext, event: TaskEventView): Content {
  return fill(t(taskWords(event)), {
    task: html`<strong>${label(event.delegate)}</strong>`,
    owner: event.owner?.title,
  });
}

function entryOf(context: RequestContext, model: Model, entry: TimelineEntry): Html {
  const { at, by, note } = entry;
  const isMove = entry.kind === 'move';
  const input = Object.entries(isMove ? entry.input : (entry.changes ?? {}));
  const isNamed = !isMove && entry.kind !== 'updated' && isByOwner(entry);
  return html`<li class="${isMove ? 'move' : 'task'}">
    <div class="line">
      <span
        >${isMove ? move(context, model, entry) : taskEvent(context, entry)}
        ${by && !isNamed && html`<span class="muted">${context.t('by {person}', { person: by.title })}</span>`}</span
      >
      ${time(context, at)}
    </div>
    ${facts(input.map(([name, value]) => [context.label(isMove ? name : name.replace(/At$/, '')), valueOf(context, value)]))}
    ${note && html`<blockquote>${note}</blockquote>`}
  </li>`;
}

export function timeline(context: RequestContext, model: Model, entries: readonly TimelineEntry[]): Html {
  const { t } = context;
  if (entries.length === 0) {
    return card(
      t('Timeline'),
      empty(t('Nothing is recorded yet'), t('Moves and assignments show here as they happen.')),
    );
  }
  const items = entries
    .slice(-SHOWN)
    .reverse()
    .map((entry) => entryOf(context, model, entry));
  const aside =
    entries.length > SHOWN
      ? t('The latest {shown} of {count}', { shown: SHOWN, count: entries.length })
      : t('Newest first');
  return card(
    t('Timeline'),
    html`<ol class="timeline">
      ${items}
    </ol>`,
    aside,
  );
}
