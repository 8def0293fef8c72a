import { applyDecorators, createParamDecorator, HttpCode, SetMetadata } from '@nestjs/common';
import {
  ApiBearerAuth,
  ApiExtension,
  ApiOperation,
  ApiResponse,
  ApiSecurity,
} from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { KeyRole } from '../../infra/admin/key-roles.js';

export const ACCESS = Symbol('access');
export const ADMIN_RULES = Symbol('adminRules');
export const LIMIT = Symbol('limit');

/**
 * Who may call a route. `credentials` needs no token, and is rated lower since it checks passwords.
 * `userOrGuest` takes a user's token or none. `probe` is for load balancers, and is never limited.
 */
export type Access = 'probe' | 'public' | 'credentials' | 'userOrGuest' | 'user' | 'admin';

/** The user and the device that an access token names. */
export interface Caller {
  readonly userId: string;
  readonly deviceId: string;
  readonly sessionId: string;
  readonly expiresAt: number;
}

export type CallerRequest = FastifyRequest & { caller?: Caller };

export const CurrentCaller = createParamDecorator(
  (_: unknown, context) => context.switchToHttp().getRequest<CallerRequest>().caller,
);

/** `count` requests at once, which come back evenly over `seconds`. */
export interface RouteLimit {
  readonly count: number;
  readonly seconds: number;
}

export interface AdminRules {
  /** The roles whose keys may call it. `admin` always may. */
  readonly roles: readonly KeyRole[];
  /** False leaves it out of the audit trail: for a polled read that shows no user's data. */
  readonly audit: boolean;
}

export interface RouteOptions extends Partial<AdminRules> {
  readonly access: Access;
  /** For each user, or for each address where there is no token. The general rates hold too. */
  readonly limit?: RouteLimit;
  readonly summary: string;
  readonly description?: string;
  readonly status?: number;
  /** The name of the answer's schema in OpenAPI. */
  readonly answer?: string;
  readonly contentType?: string;
}

/** Opens a route to some callers and documents it. The guard denies a route that lacks this. */
export function Route(options: RouteOptions): MethodDecorator {
  const { access, summary, description, status = 200, answer, contentType } = options;
  const content = (type: string, name: string): Record<string, object> => ({
    [type]: { schema: { $ref: `#/components/schemas/${name}` } },
  });
  const roles = [...new Set(['admin', ...(options.roles ?? [])])];
  const security: Partial<Record<Access, MethodDecorator[]>> = {
    user: [ApiBearerAuth('user')],
    userOrGuest: [ApiBearerAuth('user'), ApiSecurity({})],
    admin: [
      ApiBearerAuth('admin'),
      ApiExtension('x-roles', roles),
      SetMetadata(ADMIN_RULES, { roles, audit: options.audit ?? true }),
    ],
  };
  return applyDecorators(
    SetMetadata(ACCESS, access),
    SetMetadata(LIMIT, options.limit),
    HttpCode(status),
    ApiOperation({ summary, description, ...(options.limit && { 'x-rate-limit': options.limit }) }),
    ApiResponse({
      status,
      description: 'Success',
      ...(answer && { content: content(contentType ?? 'application/json', answer) }),
    }),
    ApiResponse({
      status: 'default',
      description: 'A problem, named by its `code`',
      content: content('application/problem+json', 'Problem'),
    }),
    ...(security[access] ?? []),
  );
}
