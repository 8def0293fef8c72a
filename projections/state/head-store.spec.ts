import { ShareBench } from '../../test/simulation/share-bench.js';
import { edit, newFlow, newMove, resolve } from '../../test/support/ops.js';

describe('a push that deletes a copy which it has just made', () => {
  it.each([
    ['move', newMove],
    ['flow', newFlow],
  ])('resolves a conflict over a %s and undoes that', async (entityType, create) => {
    const user = await new ShareBench().user('coach', 'pro');
    const entity = create();
    await user.given(entity, edit(entity, 1, { name: 'Theirs' }));
    const lost = edit(entity, 1, { name: 'Mine' }, { onConflict: 'serverWins' });
    const { conflictId } = await user.send(lost);

    await user.given(resolve(conflictId, 'keepBoth'), resolve(conflictId, 'undo'));

    expect(user.names(entityType)).toEqual(['Theirs']);
  });
});
