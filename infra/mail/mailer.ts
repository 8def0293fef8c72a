export interface Mail {
  readonly id: string;
  readonly userId: string;
  readonly date: Date;
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly html: string;
}

export interface Mailer {
  /** Resolves once the mail is someone else's to deliver. */
  send(mail: Mail, signal: AbortSignal): Promise<void>;
}

export interface MailSettings {
  readonly smtpUrl: string | undefined;
  readonly from: { readonly name: string; readonly address: string };
}

/** The recipient was refused for good, so sending again would not help. */
export class RecipientRefusedError extends Error {
  override readonly name = 'RecipientRefusedError';
}
