/** Tiles of figures, bar charts, and the diagrams in the page's own colours. */
export const CHART_STYLES = `
.tiles { display: flex; flex-wrap: wrap; }
.tile { flex: 1 0 130px; padding: 10px 16px; color: inherit; text-decoration: none; box-shadow: 1px 0 var(--border), 0 1px var(--border); outline-offset: -3px; }
.tile span { display: block; color: var(--muted); font-size: 12.5px; }
.tile strong { color: var(--ink, inherit); font-size: 22px; font-variant-numeric: tabular-nums; }
.tile .sub { font-size: 12px; }
.tile.parent { background: var(--sunken); }
a.tile:hover { background: var(--page); }
:is(rect, .key).plain { --mark: #9aa3b2; }
:is(rect, .key).info { --mark: #6682f0; }
:is(rect, .key).good { --mark: #4cb5a0; }
:is(rect, .key).warn { --mark: #e9b13f; }
:is(rect, .key).bad { --mark: #d6404e; }
:is(.bars, .plot) rect { fill: var(--mark); }
.key { white-space: nowrap; }
.key + .key { margin-left: 12px; }
.key::before { content: ''; display: inline-block; width: 9px; height: 9px; margin-right: 5px; border-radius: 2px; background: var(--mark); }
.bars { display: grid; grid-template-columns: fit-content(35%) minmax(60px, 1fr) auto; gap: 8px 14px; padding: 14px 16px; list-style: none; }
.bars li { display: grid; grid-column: 1 / -1; grid-template-columns: subgrid; align-items: center; }
.bars svg { width: 100%; height: 12px; border-radius: 3px; background: var(--sunken); }
.bars a { color: inherit; text-decoration-color: var(--edge); }
.bars .muted { font-size: 12.5px; font-variant-numeric: tabular-nums; }
.plot { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 6px 10px; padding: 22px 16px 12px; color: var(--muted); font-size: 12px; }
.plot svg { width: 100%; height: 170px; overflow: visible; }
.plot line { stroke: var(--border); }
.plot g:hover { opacity: .75; }
.x-axis, .y-axis { display: flex; justify-content: space-between; }
.x-axis { grid-column: 2; }
.y-axis { flex-direction: column; margin-block: -9px; text-align: right; }

.diagram { padding: 16px; overflow-x: auto; outline-offset: -3px; }
.diagram svg { display: block; height: auto; margin-inline: auto; }
.shrunk svg { max-width: max(100%, 720px); }
.halves .shrunk svg { max-width: max(100%, 600px); }
.fc-canvas { fill: none; stroke: none; }
.fc-shape { fill: var(--surface); stroke: var(--edge); }
.fc-group > .fc-shape { fill: none; }
.fc-name { fill: var(--text); }
.fc-detail, .fc-arrow, :is(.fc-start, .fc-end, .fc-fork) .fc-shape { fill: var(--muted); }
.fc-line, .fc-ring { stroke: var(--muted); }
.fc-visited .fc-shape { fill: var(--info-soft); stroke: var(--accent); }
.fc-visited .fc-line { stroke: var(--accent); }
.fc-visited .fc-arrow { fill: var(--accent); }
.fc-current .fc-shape { fill: var(--accent); stroke: var(--accent); }
.fc-failed .fc-shape { fill: var(--bad); stroke: var(--bad); }
:is(.fc-current, .fc-failed) > text { fill: var(--on-accent); }
:is(.fc-current, .fc-failed) .fc-ring { stroke: var(--on-accent); }
.fc-count rect { fill: var(--accent); stroke: none; }
.fc-count text { fill: var(--on-accent); }
.fc-empty rect { fill: var(--sunken); }
.fc-empty text { fill: var(--muted); }
.flowchart a:is(:hover, :focus-visible) .fc-shape { stroke: var(--accent); stroke-width: 2; }
@media (max-width: 720px) {
  .bars { row-gap: 0; }
  .bars svg { grid-column: 2 / -1; }
  .bars .muted { grid-column: 1 / -1; }
}
`;
