/** Colours, the frame of a page, cards, tables and timelines. */
export const PAGE_STYLES = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --surface: #fff; --sunken: #f1f3f6; --border: #e1e4ea; --edge: #c3c9d4;
  --text: #1b2130; --muted: #5b6577; --accent: #3b5bdb; --on-accent: #fff;
  --info: #2f4ac0; --info-soft: #eaeefd; --good: #17683f; --good-soft: #e3f5ea;
  --warn: #855200; --warn-soft: #fdf1d6; --bad: #b4232c; --bad-soft: #fde9e9;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #101319; --surface: #181c25; --sunken: #212633; --border: #2a303e; --edge: #465064;
    --text: #e5e8ef; --muted: #9ca6b8; --accent: #8ca3ff; --on-accent: #101319;
    --info: #aebeff; --info-soft: #232c4d; --good: #7bd8a3; --good-soft: #173326;
    --warn: #f0c268; --warn-soft: #3a2e13; --bad: #ff9b9f; --bad-soft: #421e23;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere; }
h1, h2, p, ol, ul, dl, dd, pre, blockquote { margin: 0; padding: 0; }
h1 { font-size: 22px; line-height: 1.25; letter-spacing: -.01em; }
h2 { font-size: 14px; }
h1, h2, strong { font-weight: 600; }
a { color: var(--accent); text-underline-offset: 2px; }
code, .code, .mono { font: 12.5px/1.5 var(--mono); }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
.muted { color: var(--muted); font-weight: 400; }
.unseen, .skip:not(:focus) { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

.top, main, footer { padding-inline: max(20px, (100% - 1280px) / 2); }
.top { display: flex; flex-wrap: wrap; align-items: center; gap: 0 28px; min-height: 50px; background: var(--surface); border-bottom: 1px solid var(--border); }
.top a { color: inherit; text-decoration: none; }
.brand { display: flex; align-items: center; gap: 9px; font-weight: 600; font-size: 15px; }
.top nav { display: flex; gap: 4px; }
.top nav a { padding: 14px 11px 13px; color: var(--muted); font-weight: 500; border-bottom: 2px solid transparent; outline-offset: -4px; }
.top nav a:hover, .top nav [aria-current] { color: var(--text); }
.top nav [aria-current] { border-color: var(--accent); }
.user { margin-left: auto; color: var(--muted); }
main { padding-top: 22px; }
footer { padding-block: 20px; color: var(--muted); font-size: 12px; }
.heading, .toolbar, .spread, .card > header { display: flex; flex-wrap: wrap; align-items: center; justify-content: space-between; gap: 8px 16px; }
.heading { margin-bottom: 16px; }
.title { display: flex; flex-wrap: wrap; align-items: center; gap: 4px 10px; }
.above { margin-bottom: 2px; color: var(--muted); font-size: 13px; }
.toolbar { margin-bottom: 12px; }
.stack { display: flex; flex-direction: column; gap: 16px; min-width: 0; }
.columns, .halves { display: grid; gap: 16px; align-items: start; }
.halves { grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); }

.tabs { display: flex; flex-wrap: wrap; gap: 2px; }
.tabs a { padding: 5px 11px; border: 1px solid transparent; border-radius: 7px; color: var(--muted); font-weight: 500; text-decoration: none; }
.tabs a:hover { color: var(--text); }
.tabs [aria-current] { background: var(--surface); border-color: var(--edge); color: var(--text); }
.count { margin-left: 2px; color: var(--muted); font-size: 12px; font-weight: 400; }
.card { background: var(--surface); border: 1px solid var(--border); border-radius: 10px; overflow: hidden; }
.card > header { min-height: 42px; padding: 8px 16px; border-bottom: 1px solid var(--border); }
.card > header .muted { font-size: 12.5px; }
.padded { padding: 12px 16px; }
.seats { list-style: none; }
.seats li + li { border-top: 1px solid var(--border); }
.empty { padding: 36px 16px; text-align: center; }
.empty p { margin-top: 4px; color: var(--muted); }
.plain { --ink: var(--muted); --wash: var(--sunken); }
.info { --ink: var(--info); --wash: var(--info-soft); }
.good { --ink: var(--good); --wash: var(--good-soft); }
.warn { --ink: var(--warn); --wash: var(--warn-soft); }
.bad { --ink: var(--bad); --wash: var(--bad-soft); }
.badge { display: inline-block; padding: 1px 8px; border-radius: 10px; background: var(--wash); color: var(--ink); font-size: 12.5px; font-weight: 500; }
.banner { margin-bottom: 16px; padding: 10px 16px; border-radius: 8px; background: var(--wash); color: var(--ink); }
.banner ul { list-style: none; }
main:has(tr:target) .notice { position: sticky; top: 8px; z-index: 1; }
.kept { margin-bottom: 16px; }
.new-work { position: fixed; top: 8px; right: 12px; z-index: 2; }
.new-work a { box-shadow: 0 2px 10px #0004; }
.error, .sub.error { color: var(--bad); }
.facts { display: grid; grid-template-columns: fit-content(45%) minmax(0, 1fr); gap: 7px 16px; padding: 12px 16px; }
.facts dt { color: var(--muted); }
.code { padding: 12px 16px; white-space: pre-wrap; }

table { width: 100%; border-collapse: collapse; }
th { color: var(--muted); font-size: 12px; font-weight: 500; text-align: left; white-space: nowrap; }
th, td { padding: 8px 12px; }
td { border-top: 1px solid var(--border); }
:is(th, td):first-child { padding-left: 16px; }
:is(th, td):last-child { padding-right: 16px; }
tbody tr:hover { background: var(--page); }
td a:not(.button) { color: inherit; text-decoration-color: var(--edge); }
td a:not(.button):hover { color: var(--accent); text-decoration: underline; }
.cell-main { width: 42%; }
td.cell-main > a { font-weight: 550; text-decoration: none; }
.cell-plain { overflow-wrap: break-word; }
.cell-number { text-align: right; font-variant-numeric: tabular-nums; }
.cell-number, .cell-buttons, time { white-space: nowrap; }
.cell-buttons .buttons { flex-wrap: nowrap; justify-content: end; }
.sub { display: block; color: var(--muted); font-size: 12.5px; }
tr[id] { scroll-margin-top: 30vh; }
tr:target { background: var(--info-soft); }
.total { margin-right: auto; }
.pager { display: flex; flex-wrap: wrap; align-items: center; justify-content: end; gap: 8px; margin-top: 12px; }

.timeline { padding: 14px 16px 2px; list-style: none; }
.timeline > li { position: relative; padding: 0 0 14px 24px; }
.timeline > li::before, .timeline > li:not(:last-child)::after { content: ''; position: absolute; }
.timeline > li::before { top: 6px; left: 1px; width: 9px; height: 9px; box-sizing: border-box; border: 2px solid var(--edge); border-radius: 50%; }
.timeline > .move::before { background: var(--accent); border-color: var(--accent); }
.timeline > li::after { top: 19px; bottom: -2px; left: 5px; width: 1px; background: var(--border); }
.line { display: flex; align-items: baseline; justify-content: space-between; gap: 0 16px; }
.line time, .timeline summary { color: var(--muted); font-size: 12.5px; }
.timeline summary { cursor: pointer; }
.timeline .facts { gap: 2px 12px; padding: 4px 0 0; font-size: 13px; }
.timeline :is(blockquote, .code) { margin-top: 6px; padding: 7px 11px; border-radius: 7px; background: var(--sunken); white-space: pre-wrap; }

@media (min-width: 961px) {
  .columns { grid-template: 'main side' / minmax(0, 1fr) 360px; }
  .main { grid-area: main; }
  .side { grid-area: side; }
  .cell-plain .badge { width: max-content; max-width: 26ch; }
}
@media (max-width: 720px) {
  .top, main, footer { padding-inline: 12px; }
  .brand { padding-block: 10px; }
  .top nav { order: 1; width: 100%; }
  .top nav a { flex: 1; padding: 10px 0; text-align: center; }
  thead { display: none; }
  table, tbody { display: block; }
  tr { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; padding: 12px 16px; }
  tr + tr { border-top: 1px solid var(--border); }
  tr > td[class] { padding: 0; border: 0; }
  td:empty { display: none; }
  .cell-main { order: -1; width: 100%; }
  .cell-buttons { margin-left: auto; }
  .cell-number::before { content: attr(data-name) ' '; color: var(--muted); }
}
`;
