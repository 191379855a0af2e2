// These go by a key's spelling, so that a new setting is covered without anyone having to list it.

/** Whether the value must never be quoted in a message. */
export function isSecret(key: string): boolean {
  return /\.(password|passphrase|secret|token|key)$/.test(key);
}

/** Whether the sidecar, or its connection to the cluster, is less protected without a value. */
export function isProtective(key: string): boolean {
  return isSecret(key) || /\.security\.(?!cors\.)|\.aws\.|\.username$|\.(ca|cert|key)\.file$/.test(key);
}
