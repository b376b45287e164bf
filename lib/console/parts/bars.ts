import type { RequestContext } from '../request-context';
import type { Tone } from './blocks';
import { type Content, type Html, html } from './html';

export type Series = readonly (readonly [name: string, tone: Tone])[];

export interface Bar {
  readonly label: Content;
  /** One for each series. */
  readonly values: readonly number[];
  /** The same in words. */
  readonly text: Content;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const largest = (bars: readonly Bar[]): number => Math.max(1, ...bars.map(({ values }) => sum(values)));
const percent = (share: number): string => `${(share * 100).toFixed(2)}%`;

/** Each value's start and size, as shares of `scale`. Sizes go in SVG attributes, as the policy forbids `style`. */
function segments(
  { values }: Bar,
  series: Series,
  scale: number,
): { tone?: Tone; start: number; size: number }[] {
  return values
    .map((value, position) => ({
      tone: series[position]?.[1],
      start: sum(values.slice(0, position)) / scale,
      size: value / scale,
    }))
    .filter(({ size }) => size > 0);
}

export function legend({ t }: RequestContext, series: Series): Content {
  return series.map(([name, tone]) => html`<span class="key ${tone}">${t(name)}</span>`);
}

export function barChart(bars: readonly Bar[], series: Series): Html {
  const scale = largest(bars);
  const rows = bars.map((bar) => {
    const parts = segments(bar, series, scale).map(
      ({ tone, start, size }) =>
        html`<rect class="${tone}" x="${percent(start)}" width="${percent(size)}" height="100%" />`,
    );
    return html`<li>
      <span>${bar.label}</span><svg aria-hidden="true">${parts}</svg><span class="muted">${bar.text}</span>
    </li>`;
  });
  return html`<ul class="bars">
    ${rows}
  </ul>`;
}

export function columnChart(
  { language }: RequestContext,
  name: string,
  bars: readonly Bar[],
  series: Series,
): Html {
  const step = 10 ** Math.floor(Math.log10(largest(bars))) * 2;
  const scale = Math.ceil(largest(bars) / step) * step;
  const width = 1 / bars.length;
  const stacks = bars.map((bar, position) => {
    const [x, wide] = [percent((position + 0.15) * width), percent(width * 0.7)];
    const parts = segments(bar, series, scale).map(
      ({ tone, start, size }) =>
        html`<rect
          class="${tone}"
          x="${x}"
          width="${wide}"
          y="${percent(1 - start - size)}"
          height="${percent(size)}"
        />`,
    );
    return html`<g><title>${bar.label}: ${bar.text}</title>${parts}</g>`;
  });
  const lines = ['0%', '50%', '100%'].map((y) => html`<line x1="0" x2="100%" y1="${y}" y2="${y}" />`);
  const spans = (texts: readonly Content[]): Content => texts.map((text) => html`<span>${text}</span>`);
  return html`<div class="plot" role="img" aria-label="${name}">
    <div class="y-axis">${spans([scale, scale / 2, 0].map(language.number))}</div>
    <svg>${lines}${stacks}</svg>
    <div class="x-axis">
      ${spans([bars[0], bars[Math.floor(bars.length / 2)], bars.at(-1)].map((bar) => bar?.label))}
    </div>
  </div>`;
}
