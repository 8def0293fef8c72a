import { deviceMessages } from '../../../domain/messages/en/device.js';
import { usageMessages } from '../../../domain/messages/en/usage.js';
import { ENGLISH, formatMessage, reworded } from '../../../domain/messages/format.js';
import type { Message } from '../../../domain/messages/message.js';
import type { SaveStatus } from '../api/collection.js';
import type { Language, LanguageControl } from '../api/language.js';
import { fail, wordsOf } from '../client-error.js';
import { conflictLabel } from './conflict-label.js';

const STATUS_TEXTS: Record<SaveStatus, () => Message> = {
  Saved: deviceMessages.saved,
  'Saving...': deviceMessages.saving,
  'Saved locally': deviceMessages.savedLocally,
  'Sync error': deviceMessages.syncError,
};

export function createLanguage(first: Language | undefined): LanguageControl {
  let current = checked(first);
  return {
    get current() {
      return current;
    },
    set: (language) => void (current = checked(language)),
    error: (error) => reworded(wordsOf(error), current ?? ENGLISH).message,
    status: (status) => formatMessage(STATUS_TEXTS[status](), current),
    conflictLabel: (item) =>
      conflictLabel(item) && formatMessage(deviceMessages.conflictCopy(), current),
  };
}

function checked(language: Language | undefined): Language | undefined {
  if (language === undefined || typeof language?.plural === 'function') return language;
  fail('INVALID_OPTION', usageMessages.badLanguage(), 'language');
}
