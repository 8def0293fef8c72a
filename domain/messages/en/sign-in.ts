import { defineMessages } from '../message.js';

export const signInMessages = defineMessages('signIn', {
  notConfigured: 'Sign-in with {provider} is not configured on this server.',
  keysUnavailable: "{provider}'s keys cannot be fetched.",
  notLinked: 'That provider is not linked.',
  relayAddress: "The account's address is Apple's relay, which would stop forwarding its mail.",
  nonceWrong:
    "The provider's token is not valid. Its nonce is not the SHA-256, in hex, of the nonce given.",
  nonceUsed: "The provider's token is not valid. Its nonce has been used.",
  claimWrong: "The provider's token is not valid. Its {claim} claim is missing or wrong.",
  expired: "The provider's token is not valid. It has expired.",
  notSigned: "The provider's token is not valid. It is not signed by a key of the provider.",
  consentWithdrawn: "The provider's token is not valid. Consent was withdrawn after it was issued.",
});
