import type { EntitySchema } from 'typeorm';

export const jobTables: EntitySchema[] = [];
