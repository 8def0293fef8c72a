import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const source = [
  'src',
  'domain',
  'projections',
  'infra',
  'client/src',
  'client/demo',
  'console/src',
].map((folder) => `${folder}/**/*.{ts,tsx}`);
const specs = ['**/*.spec.ts'];

export default defineConfig(
  { ignores: ['**/dist', 'data', 'coverage', '.cache'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.js', '**/*.cjs'],
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', URL: 'readonly', module: 'readonly' },
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { globals: { require: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: source,
    ignores: specs,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      '@typescript-eslint/no-non-null-assertion': 'error',
      eqeqeq: 'error',
    },
  },
  {
    // No rules that need types: those of the peers are not in the main install.
    files: ['bench/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      eqeqeq: 'error',
    },
  },
  {
    files: ['client/src/drivers/node*.ts'],
    languageOptions: {
      parserOptions: { projectService: false, project: 'client/tsconfig.node.json' },
    },
  },
  {
    files: ['domain/**/*.ts'],
    ignores: specs,
    rules: {
      'no-restricted-globals': ['error', 'process', 'Buffer', 'crypto', 'fetch', 'setTimeout'],
      'no-restricted-syntax': [
        'error',
        {
          selector: [
            "MemberExpression[object.name='Date'][property.name='now']",
            "MemberExpression[object.name='Math'][property.name='random']",
            "NewExpression[callee.name='Date'][arguments.length=0]",
          ].join(', '),
          message: 'The domain is pure: take the time and new ids as arguments.',
        },
      ],
    },
  },
);
