import { randomUUID } from 'node:crypto';
import { create, newMove, op, remove, restore } from '../../test/support/ops.js';
import { PureUser } from '../../test/support/pure-user.js';
import { attach } from '../../test/support/videos.js';
import { rangeOf } from './byte-range.js';
import { MEDIA_LIMITS } from './media-limits.js';
import { decideOrphans } from './orphans.js';
import { storedVideoBytes } from './stored-bytes.js';
import { fateOf } from './upload-fate.js';
import { videoTypeOf } from './video-type.js';

const FOUND = { bytes: 1000, sha256: 'ab'.repeat(32), contentType: 'video/mp4' };
const uploadId = randomUUID();
let user: PureUser, move;

beforeEach(() => {
  user = new PureUser();
  user.grant('pro');
  user.factsFor = () => ({ ...FOUND, claimedAt: user.now });
  user.given((move = newMove()));
});

describe('attaching a video', () => {
  it('makes an entity of its own from what the server found, and leaves the move alone', () => {
    const media = attach(uploadId.toUpperCase(), move, {
      name: 'Round 1',
      bytes: 1,
      contentType: 'text/html',
    });

    user.given(media);

    expect(user.data(media)).toEqual({
      ...FOUND,
      uploadId,
      name: 'Round 1',
      attachTo: { entityType: 'move', entityId: move.entityId },
      attachedAt: '2030-03-01T12:00:00.000Z',
    });
    expect(user.state.entity(move)!.revision).toBe(1);
  });

  it.each([null, ''])('takes the name %j for none', (name) => {
    const media = attach(uploadId, move, { name });

    expect(user.given(media).data(media)).not.toHaveProperty('name');
  });

  it('works in a trial, and meets the paywall once that is over', () => {
    user.grant('trial', user.now + 1000);
    expect(user.send(attach(uploadId, move)).status).toBe('applied');

    user.now += 2000;

    expect(user.send(attach(uploadId, move)).error).toMatchObject({
      code: 'PRO_REQUIRED',
      gate: 'paywall',
    });
  });

  it('refuses an upload that is not ready, or that was found too long ago', () => {
    for (const facts of [undefined, { ...FOUND, claimedAt: user.now - MEDIA_LIMITS.claimMs }]) {
      user.factsFor = () => facts;
      expect(user.send(attach(uploadId, move)).error.code).toBe('UPLOAD_NOT_READY');
    }
  });

  it.each([
    ['INVALID_OP', 'payload.uploadId', { uploadId: '../x' }],
    ['INVALID_OP', 'payload.name', { name: 'x'.repeat(201) }],
    [
      'INVALID_OP',
      'payload.attachTo.entityType',
      { attachTo: { entityType: 'settings', entityId: uploadId } },
    ],
    [
      'REFERENCE_MISSING',
      'payload.attachTo.entityId',
      { attachTo: { entityType: 'flow', entityId: uploadId } },
    ],
  ])('answers %s at %s', (code, path, fields) => {
    expect(user.send(attach(uploadId, move, fields)).error).toMatchObject({ code, path });
  });

  it('never writes over another video, and takes no edit', () => {
    const media = attach(uploadId, move);
    user.given(media);

    expect(user.send({ ...media, opId: randomUUID() }).error.path).toBe('entityId');
    for (const edit of [create('media', FOUND), op('RESTORE', media)]) {
      expect(user.send(edit).error.code).toBe('UNSUPPORTED_OP');
    }
  });

  it('keeps videos while their move is deleted, since that can be restored', () => {
    const [early, late] = [attach(uploadId, move), attach(uploadId, move)];

    user.given(early, remove(move, 1), late, restore(move));

    expect([user.data(early).bytes, user.data(late).bytes]).toEqual([1000, 1000]);
  });

  it('lets a Free user delete one, twice over', () => {
    const media = attach(uploadId, move);
    user.given(media);
    user.grant('free');

    user.given(remove(media), remove(media));

    expect(user.state.entity(media)).toMatchObject({ data: null, revision: 2 });
  });
});

describe('a video whose move is deleted', () => {
  const sweepAfter = (days: number, ...videos) => {
    user.now += days * 86_400_000;
    const { state, values, now, registry } = user;
    const context = { state, values, now, registry, newId: randomUUID } as never;
    const { events } = decideOrphans(
      context,
      videos.map(({ entityId }) => entityId),
    );
    return events.flatMap(({ event }) => event.changes.map(({ entityId }) => entityId));
  };

  it('is swept 30 days after the deletion, or after it arrived if that was later', () => {
    const living = newMove();
    const [early, late, kept] = [move, move, living].map((it) => attach(uploadId, it));
    user.given(living, early, kept);
    expect(sweepAfter(40, early)).toEqual([]);
    user.given(remove(move, 1));
    expect(sweepAfter(29, early)).toEqual([]);
    user.given(late);

    expect(sweepAfter(2, early, late, kept)).toEqual([early!.entityId]);
  });
});

describe('an upload', () => {
  const kept = (heldUntil: number, ...claims) =>
    fateOf(user.state, { id: uploadId, heldUntil, claims }, user.now).keep;

  it('waits for its op until its hold ends', () => {
    expect([kept(user.now + 1), kept(user.now)]).toEqual([true, false]);
  });

  it('stays while an op that found it may still reach the log', () => {
    const claim = (ago: number) => ({ opId: randomUUID(), at: user.now - ago });

    expect([kept(0, claim(1000)), kept(0, claim(MEDIA_LIMITS.claimMs + 1))]).toEqual([true, false]);
  });

  it('goes with the last video that names it, whatever its hold', () => {
    const videos = [attach(uploadId, move), attach(uploadId, move)];
    const claims = videos.map(({ opId }) => ({ opId, at: user.now }));
    user.given(...videos, remove(videos[0]!));
    expect(kept(0, ...claims)).toBe(true);

    user.given(remove(videos[1]!));

    expect(kept(Infinity, ...claims)).toBe(false);
  });

  it('counts once, however often it is attached', () => {
    expect(storedVideoBytes([FOUND, FOUND, { sha256: 'other', bytes: 5 }])).toBe(1005);
  });
});

describe('a download', () => {
  it.each([
    ['bytes=0-1', { start: 0, end: 2 }],
    ['bytes=90-', { start: 90, end: 100 }],
    ['Bytes=90-999999999999999999999', { start: 90, end: 100 }],
    ['bytes=-10', { start: 90, end: 100 }],
    ['bytes=-500', { start: 0, end: 100 }],
    ['bytes=100-', 'unsatisfiable'],
    ['bytes=-0', 'unsatisfiable'],
    ['bytes=5-2', 'whole'],
    ['bytes=0-1,5-6', 'whole'],
    ['seconds=1-2', 'whole'],
  ])('reads the range %s', (header, range) => {
    expect(rangeOf(header, 100)).toEqual(range);
  });

  it.each([
    ['\0\0\0\x20ftypisom', 'video/mp4'],
    ['\0\0\0\x14ftypqt  ', 'video/quicktime'],
    ['\x1a\x45\xdf\xa3', 'video/webm'],
    ['<html><script>', 'application/octet-stream'],
  ])('of %j is %s', (start, type) => {
    expect(videoTypeOf(Buffer.from(start, 'latin1'))).toBe(type);
  });
});
