/**
 * The source of every time that the library reads.
 *
 * @example
 * const flow = await connectFlowchart(dataSource, { clock: () => new Date('2026-01-05T09:00:00Z') });
 */
export type Clock = () => Date;
