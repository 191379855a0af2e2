/** The settings can't be used. The message names the key, and where its value came from. */
export class SettingsError extends Error {}
