import { version } from 'rxjs/package.json';
import { MissingPeer } from 'typeorm-flowchart';
import { isOlderThan, requirePeers } from '../../lib/integrations/load-peer';

const minor = Number(version.split('.')[1]);

it.each([
  [version, false],
  ['7', false],
  [`7.${minor}`, false],
  [`7.${minor + 1}`, true],
  ['7.100', true],
  ['10', true],
])('compares the installed rxjs 7 with %s number by number', (other, expected) => {
  expect(isOlderThan('rxjs', other)).toBe(expected);
});

it('names the versions that work when a peer is too old, also one that hides its manifest', () => {
  const load = () => requirePeers('The part', { amqplib: ['98', '99'], rxjs: ['7', '7'] });
  expect(load).toThrow(MissingPeer);
  expect(load).toThrow(
    /^The part needs amqplib 98 to 99 \(2\.[\d.]+ is installed\)\. Run: npm install amqplib@99$/,
  );
});

it('lets a major load that is newer than the tested ones', () => {
  expect(() => requirePeers('The part', { amqplib: ['0.10', '1'] })).not.toThrow();
});
