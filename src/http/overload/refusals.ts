import { outageMessages } from '../../../domain/messages/en/outage.js';
import { requestMessages } from '../../../domain/messages/en/request.js';
import { Problem } from '../problem.js';

/** The caller has had its share. */
export function overShare(): Problem {
  return new Problem('RATE_LIMITED', requestMessages.tooManyWaiting());
}

/** The node is full, through no fault of this caller. */
export function overloaded(): Problem {
  return new Problem('UNAVAILABLE', outageMessages.overloaded());
}
