import { Problem } from '../../src/http/problem.js';

const ACCESS_TOKEN_MS = 120_000;

/** A stand-in for accounts, with the real rule: a refresh token works until its successor is used. */
export class SimSessions {
  private readonly sessions = new Map<string, { userId: string; deviceId: string; turn: number }>();
  private started = 0;

  constructor(private readonly clock: { now(): number }) {}

  logIn(userId: string, deviceId: string) {
    const sessionId = `s${++this.started}`;
    this.sessions.set(sessionId, { userId, deviceId, turn: 0 });
    return this.tokens(sessionId, 0);
  }

  refresh(token: string) {
    const [sessionId, turn] = token.split('.');
    const session = this.sessions.get(sessionId);
    if (!session || Number(turn) < session.turn - 1) throw new Problem('INVALID_REFRESH_TOKEN');
    session.turn = Number(turn) + 1;
    return this.tokens(sessionId, session.turn);
  }

  authenticate(token = '') {
    const [sessionId, expiresAt] = token.split('.');
    const session = this.sessions.get(sessionId);
    if (!session) throw new Problem('UNAUTHORIZED');
    if (this.clock.now() >= Number(expiresAt)) throw new Problem('TOKEN_EXPIRED');
    return { userId: session.userId, deviceId: session.deviceId, sessionId };
  }

  end({ sessionId }: { sessionId: string }) {
    this.sessions.delete(sessionId);
    return {};
  }

  endAll() {
    this.sessions.clear();
  }

  private tokens(sessionId: string, turn: number) {
    const accessToken = `${sessionId}.${this.clock.now() + ACCESS_TOKEN_MS}`;
    const { userId } = this.sessions.get(sessionId)!;
    return { userId, accessToken, refreshToken: `${sessionId}.${turn}` };
  }
}
