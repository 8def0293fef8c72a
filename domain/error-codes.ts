/** Why one op of a push was rejected or blocked. Codes are stable; messages are not. */
export const OP_ERRORS = {
  INVALID_OP: 'The op, or the entity that it would produce, breaks a rule. `path` names the field.',
  UNSUPPORTED_OP: 'The op type or entity type is unknown, or the two do not go together.',
  OP_ID_REUSED: 'This `opId` was applied with another type, entity or payload.',
  REVISION_MISMATCH: 'The base is stale under `strict`, or is a revision that the log lacks.',
  ENTITY_TOO_LARGE: 'The entity, its event or the atomic push is over its size limit.',
  ENTITY_NOT_FOUND: 'The op needs an entity or a version that does not exist.',
  ENTITY_DELETED: 'The op needs a live entity, and this one is deleted.',
  BRANCH_CAP_REACHED: 'A node has more edges out of it than the cap allows.',
  REFERENCE_MISSING: 'The entity names another that never existed.',
  REFERENCE_CYCLE: 'The entity would be inside itself, or nested too deep.',
  MOVE_IN_USE: 'A flow uses the move.',
  FLOW_CAP_REACHED: 'The plan holds no more flows.',
  FLOW_READ_ONLY: 'The flow is over the cap of the plan, so it can be read or deleted only.',
  COPY_CAP_REACHED: 'Too many conflict copies await a decision.',
  SOFT_CAP_REACHED: 'The account holds the most entities of this type that any plan allows.',
  CONFLICT_STATE: 'The conflict is already resolved, or has nothing that can be undone.',
  DEPENDENCY_NOT_APPLIED: 'Blocked: the op named by `dependsOnOpId` has not been applied.',
  ATOMIC_PUSH_FAILED: 'Blocked: another op of the atomic push was not applied.',
} as const;

export type OpErrorCode = keyof typeof OP_ERRORS;

/** Why a whole request failed, with its HTTP status. */
export const PROBLEMS = {
  BAD_REQUEST: [400, 'The request cannot be read.'],
  INVALID_JSON: [400, 'The body is not valid JSON.'],
  VALIDATION_FAILED: [400, 'A field is missing or wrong. `errors` names each one.'],
  INVALID_CURSOR: [400, 'The cursor or mark is damaged, or belongs to another user or filter.'],
  WEAK_PASSWORD: [400, 'The new password is too easy to guess.'],
  INVALID_LINK: [400, 'The mailed token is wrong, has expired or has been used.'],
  INVALID_PROVIDER_TOKEN: [
    400,
    'The token from Apple or Google fails a check, which `detail` names.',
  ],
  INVALID_SIGNED_PAYLOAD: [
    400,
    'The App Store did not sign this for this app, or it is incomplete.',
  ],
  UNKNOWN_PRODUCT: [400, 'The purchase is not of a subscription that gives Pro.'],
  UNAUTHORIZED: [401, 'The token is missing, wrong or revoked.'],
  TOKEN_EXPIRED: [401, 'The access token has expired. Refresh it.'],
  INVALID_CREDENTIALS: [401, 'The email or the password is wrong.'],
  INVALID_REFRESH_TOKEN: [401, 'The refresh token is no longer valid. Log in again.'],
  WRONG_PASSWORD: [403, 'The current password is wrong. The session is unharmed.'],
  ACCOUNT_DISABLED: [403, 'An admin has disabled the account.'],
  EMAIL_NOT_VERIFIED: [403, 'This needs a verified email address.'],
  NOT_FOUND: [404, 'There is no such route or resource, or it belongs to someone else.'],
  REQUEST_TIMEOUT: [408, 'The request took too long to arrive.'],
  EMAIL_TAKEN: [409, 'An account already has this email.'],
  HANDLE_TAKEN: [409, 'Another account has this handle.'],
  LINK_REQUIRED: [409, 'An account has this email. Log in to it, then link the provider.'],
  ALREADY_LINKED: [409, "That sign-in is another account's, or this account has a different one."],
  LAST_SIGN_IN_METHOD: [409, 'Removing it would leave no way into the account.'],
  CURSOR_RESET: [409, 'The log no longer holds the event that the cursor or mark points at.'],
  SUBSCRIPTION_TAKEN: [409, 'The subscription belongs to another account.'],
  BODY_TOO_LARGE: [413, 'The body is over its size limit.'],
  TOO_MANY_OPS: [413, 'The push holds more ops than the limit.'],
  UNSUPPORTED_MEDIA_TYPE: [415, 'The body is in a format or encoding that is not supported.'],
  RATE_LIMITED: [429, 'Too many requests. Wait for `Retry-After`.'],
  LOGIN_THROTTLED: [
    429,
    'Too many wrong passwords. Wait for `Retry-After`, or reset the password.',
  ],
  HEADERS_TOO_LARGE: [431, 'The address and headers are over their size limit.'],
  INTERNAL_ERROR: [500, 'The server failed. It is safe to send the request again.'],
  PROVIDER_NOT_CONFIGURED: [501, 'Sign-in with this provider is not configured on this server.'],
  BILLING_NOT_CONFIGURED: [501, 'App Store billing is not configured on this server.'],
  UNAVAILABLE: [503, 'The server, the database or the log cannot answer now. Send it again.'],
  READ_MODEL_BEHIND: [503, 'A read model has not caught up with your own writes yet.'],
} as const satisfies Record<string, readonly [status: number, meaning: string]>;

export type ProblemCode = keyof typeof PROBLEMS;
