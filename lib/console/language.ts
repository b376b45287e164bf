import type { ConsoleOptions } from './options';

export const PLACEHOLDER = /\{(\w+)\}/g;

/** The words of the pages, and the form of their numbers and dates. */
export class Language {
  readonly locale: string;
  readonly decimalSign: string;
  private readonly numbers: Intl.NumberFormat;

  constructor(private readonly options: Pick<ConsoleOptions, 'locale' | 'messages'> = {}) {
    this.locale = options.locale ?? 'en-GB';
    this.numbers = new Intl.NumberFormat(this.locale, { maximumFractionDigits: 20 });
    this.decimalSign = this.numbers.formatToParts(0.5).find(({ type }) => type === 'decimal')?.value ?? '.';
  }

  readonly number = (value: number): string => this.numbers.format(value);

  /** Translates English text, and fills in its `{placeholders}`. */
  readonly t = (english: string, values: Readonly<Record<string, string | number>> = {}): string => {
    const { messages = {} } = this.options;
    const given = typeof messages === 'function' ? messages(english) : messages[english];
    return (typeof given === 'string' ? given : english).replace(PLACEHOLDER, (whole, name: string) => {
      const value = Object.hasOwn(values, name) ? values[name] : undefined;
      return typeof value === 'number' ? this.number(value) : (value ?? whole);
    });
  };
}
