import { addressKey } from './address-key.js';

const keyOf = (ip) => addressKey({ ip, socket: { remoteAddress: '10.0.0.1' } as never });

it.each([
  ['192.0.2.1', '::ffff:192.0.2.1'],
  ['192.0.2.1', '::ffff:c000:201'],
  ['192.0.2.1', '192.0.2.1:50123'],
  ['2001:db8::1', '2001:0DB8:0:0:ffff::2'],
  ['2001:db8::1', '[2001:db8::7]:443'],
  ['fe80::1', 'fe80::2%eth0'],
  ['10.0.0.1', 'unknown'],
  ['10.0.0.1', undefined],
])('counts %s and %s as one caller', (one, other) => {
  expect(keyOf(other)).toBe(keyOf(one));
});

it.each([
  ['192.0.2.1', '192.0.2.2'],
  ['::ffff:192.0.2.1', '::ffff:192.0.2.2'],
  ['2001:db8:0:1::1', '2001:db8:0:2::1'],
])('tells %s from %s', (one, other) => {
  expect(keyOf(other)).not.toBe(keyOf(one));
});
