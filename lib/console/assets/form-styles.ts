/** Buttons, controls and folded forms. */
export const FORM_STYLES = `
button, input, select, textarea { font: inherit; color: inherit; }
button, .button { display: inline-block; padding: 4px 12px; border: 1px solid var(--edge); border-radius: 7px; background: var(--surface); color: var(--text); font-size: 13px; font-weight: 500; line-height: 20px; text-decoration: none; cursor: pointer; }
:is(button, .button):hover { background: var(--sunken); }
:is(button, .button):is(.primary, .danger) { padding: 6px 14px; border-color: transparent; background: var(--accent); color: var(--on-accent); }
:is(button, .button).danger:not(:disabled) { background: var(--bad); }
:is(.primary, .danger):hover { filter: brightness(1.08); }
button:disabled { border-color: var(--border); background: var(--sunken); color: var(--muted); cursor: not-allowed; }
.buttons, .inline { display: flex; align-items: center; gap: 6px; }
.buttons { flex-wrap: wrap; }
.inline label { color: var(--muted); white-space: nowrap; }
input, select, textarea { padding: 6px 9px; border: 1px solid var(--edge); border-radius: 7px; background: var(--surface); outline-offset: 0; }
.inline input { min-width: 0; padding-block: 4px; }
textarea { display: block; resize: vertical; }
[aria-invalid] { border-color: var(--bad); outline-color: var(--bad); }
.filled { display: grid; grid-template-columns: minmax(0, 1fr); justify-items: start; gap: 12px; padding: 14px 16px; }
.field { width: 100%; max-width: 640px; margin: 0; padding: 0; border: 0; }
.field > :is(label, legend) { display: block; margin-bottom: 4px; padding: 0; font-size: 13px; font-weight: 500; }
.field > :is(input, select, textarea) { width: 100%; }
.field > .check { display: flex; align-items: center; gap: 8px; min-height: 24px; font-weight: 400; }
.check input { width: 16px; height: 16px; margin: 0; accent-color: var(--accent); }
.field:has(> .mono) { max-width: none; }
.hint { color: var(--muted); }
.hint, .field .error { margin-top: 3px; font-size: 12.5px; }
:not(header) + :is(.fold, .barred) { border-top: 1px solid var(--border); }
.fold > summary { display: flex; align-items: center; justify-content: space-between; gap: 12px; padding: 10px 16px; color: var(--accent); font-weight: 550; list-style: none; cursor: pointer; outline-offset: -3px; }
.fold > summary::-webkit-details-marker { display: none; }
.fold > summary:hover { background: var(--page); }
.fold > summary::after { content: ''; flex: none; width: 6px; height: 6px; border: solid var(--muted); border-width: 0 1.5px 1.5px 0; rotate: -45deg; }
.fold[open] > summary::after { rotate: 45deg; }
.fold > .filled { padding-top: 2px; }
.barred { padding: 10px 16px; }
.barred p { margin-top: 5px; color: var(--muted); font-size: 12.5px; white-space: pre-line; }
.filters { flex-wrap: wrap; }
.inline select { max-width: 100%; padding-block: 4px; }
.batch { gap: 8px 16px; padding: 10px 16px; border-top: 1px solid var(--border); background: var(--surface); }
.card:has(> .batch) { overflow: clip; }
.card:has(input[name=items]:checked) .batch { position: sticky; bottom: 0; }
.cell-tick { width: 32px; padding-right: 0; }
.cell-tick input { display: block; width: 16px; height: 16px; margin: 0; accent-color: var(--accent); }
textarea[readonly] { background: var(--sunken); }
[hidden] { display: none !important; }
@media (pointer: coarse), (max-width: 720px) {
  button, .button, select, textarea, input, summary, .tabs a, .top :is(.brand, nav a), :is(td, dd, .above, .empty, .bars, .card > header) a { min-width: 44px; min-height: 44px; }
  .inline input { min-width: 44px; }
  .button, .tabs a, :is(td, dd, .above, .empty, .bars, .card > header) a { display: inline-flex; align-items: center; gap: 4px; }
  .button, .tabs a { justify-content: center; }
  .timeline summary { padding-block: 13px; }
  input, select, textarea { font-size: 16px; }
  :is(.check, .cell-tick) input { appearance: none; display: grid; place-content: center; flex: none; width: 44px; height: 44px; padding: 0; border: 0; background: none; }
  :is(.check, .cell-tick) input::before { content: ''; box-sizing: border-box; width: 22px; height: 22px; border: 1.5px solid var(--muted); border-radius: 5px; color: var(--on-accent); line-height: 19px; text-align: center; }
  :is(.check, .cell-tick) input:checked::before { content: '✓'; border-color: var(--accent); background: var(--accent); }
  .field > .check { gap: 0; margin-left: -11px; }
}
@media (max-width: 720px) {
  .filters { flex-wrap: nowrap; width: 100%; }
  .filters > :is(input, select) { flex: 2; width: 0; }
  .filters > select { flex: 3; }
  .filters > button { flex: none; }
  .tabs { gap: 0; }
  .tabs a { padding-inline: 6px; }
  .above { margin-block: -12px -6px; }
  .facts { align-items: baseline; }
  td.cell-main > a, .facts a { position: relative; margin-block: -11px; }
  .cell-tick { order: -2; width: 44px; margin: 0 -12px 0 -11px; }
  .cell-tick:has(input) + .cell-main { width: calc(100% - 34px); }
}
`;
