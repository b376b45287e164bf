import assert from 'node:assert/strict';
import { chartedApplication } from '../../bench/shapes/requests';
import { ALLOWANCE, megabytes } from './harness/memory';
import type { Scenario } from './harness/soak';
import type { Config, Measure } from './requests/server';

/** A process holds no more memory after many requests than after the first tenth of them. */
export const scenario: Scenario = {
  on: ['sqlite', 'postgres', 'mariadb'],
  shortOn: ['sqlite'],
  async run(soak) {
    const total = soak.short ? 2_000 : 100_000;
    const { options } = await soak.database(chartedApplication.entities);
    const measures: Measure[] = [];
    const onMessage = (message: Measure): void => void measures.push(message);
    const config: Config = { options, total };
    await soak.spawn(require.resolve('./requests/server'), config, { onMessage, flags: ['--expose-gc'] })
      .ended;
    assert.equal(measures.at(-1)?.served, total);
    const first = measures[0]!;
    const peak = Math.max(...measures.map(({ bytes }) => bytes));
    const line = `held ${megabytes(first.bytes)} after ${first.served} requests and at most ${megabytes(peak)} up to ${total}`;
    assert.ok(peak - first.bytes < ALLOWANCE, line);
    return line;
  },
};
