import { EMPTY_HEAD } from '../log/event-record.js';
import { REGISTRY } from '../registry.js';
import { HeadState } from './head-state.js';
import { Wanted } from './snapshot.js';
import { referenceTag } from './tags.js';
import { Tail } from './tail.js';

it('asks the store what names an id, unless that id was just made up', () => {
  const wanted = new Wanted();
  const nothingLoaded = { tagged: new Map() } as never;
  const state = new HeadState(REGISTRY, nothingLoaded, new Tail(EMPTY_HEAD), {} as never, wanted);
  const usersOf = (entityId) => referenceTag('flow', { entityType: 'move', entityId });

  state.tagged(usersOf(state.mint('new')), 1);
  state.tagged(usersOf('stored'), 1);

  expect([...wanted.tagged.keys()]).toEqual([usersOf('stored')]);
});
