import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { BusinessCalendarOptions } from '../../lib/time/calendar';

interface Case {
  calendar: BusinessCalendarOptions;
  from: string;
  start: string;
  addMinutes?: number;
  expected?: string;
  end?: string;
  expectedMinutes?: number;
}

const named = process.env.FLOWCHART_DATA;
const file = resolve(named ?? resolve(__dirname, '../../../shared/data'), 'business-hours.json');

/** Answers stated by the tests of other libraries. They must be there when FLOWCHART_DATA names their folder. */
export const sharedCases: Case[] = named || existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : [];
