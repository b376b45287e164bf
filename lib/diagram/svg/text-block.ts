import type { Caption } from '../graph';
import { oneLine } from '../words';
import { element, escapeXml } from '../xml';

export interface Font {
  readonly size: number;
  readonly bold?: boolean;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

interface Line {
  readonly text: string;
  readonly font: Font;
  readonly isDetail: boolean;
}

const DETAIL: Font = { size: 11 };
const LEADING = 1.32;
const MAX_EMS = 19;
const MAX_LINES = 3;
const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Extended_Pictographic}\u3000-\u30ff\uff00-\uff60mwMW@%]/u;

/** The reader's font is not known, so this errs on the wide side. */
function ems(text: string): number {
  let sum = 0;
  for (const letter of text) {
    if (WIDE.test(letter)) sum += 1;
    else if (/[ijlIft.,:;'|!()[\] ]/.test(letter)) sum += 0.33;
    else if (!/\p{M}/u.test(letter)) sum += /\p{Lu}/u.test(letter) ? 0.72 : 0.6;
  }
  return sum;
}

export function textWidth(text: string, { size, bold }: Font): number {
  return ems(text) * size * (bold ? 1.12 : 1);
}

/** Breaks between words, or inside one that fills a line, and ends with an ellipsis when the lines run out. */
function wrap(text: string): string[] {
  const lines: string[] = [];
  let line = '';
  for (const letter of oneLine(text)) {
    if (ems(line + letter) > MAX_EMS) {
      if (lines.length === MAX_LINES - 1) return [...lines, `${line.trim()}…`];
      const cut = letter === ' ' ? line.length : line.lastIndexOf(' ') + 1 || line.length;
      lines.push(line.slice(0, cut).trim());
      line = line.slice(cut);
    }
    line = (line + letter).trimStart();
  }
  return line === '' ? lines : [...lines, line];
}

/** A caption, wrapped and measured. */
export class TextBlock implements Size {
  readonly width: number;
  readonly height: number;
  private readonly lines: readonly Line[];

  constructor({ name, details }: Caption, font: Font) {
    this.lines = [
      ...wrap(name).map((text) => ({ text, font, isDetail: false })),
      ...details.flatMap(wrap).map((text) => ({ text, font: DETAIL, isDetail: true })),
    ];
    this.width = Math.ceil(Math.max(0, ...this.lines.map((line) => textWidth(line.text, line.font))));
    this.height = Math.ceil(this.lines.reduce((sum, line) => sum + line.font.size * LEADING, 0));
  }

  /** `y` is the middle of the block. */
  draw({ x, y }: Point, colours: { text: string; detail: string }): string {
    let top = y - this.height / 2;
    const drawn = this.lines.map(({ text, font, isDetail }) => {
      const baseline = top + font.size * 1.02;
      top += font.size * LEADING;
      const look = {
        class: isDetail ? 'fc-detail' : 'fc-name',
        x,
        y: baseline,
        'font-size': font.size,
        'font-weight': font.bold ? 600 : undefined,
        fill: isDetail ? colours.detail : colours.text,
      };
      return element('text', look, escapeXml(text));
    });
    return drawn.join('');
  }
}
