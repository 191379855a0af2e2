/**
 * Signs requests for Amazon OpenSearch Service (Signature Version 4), with the official client's signer and the
 * AWS SDK's usual chain of credentials. Both are loaded only by a sidecar that signs.
 */
import type { HostRequest, RequestSigner } from './connection.ts';

export function awsSigner(region: string): RequestSigner {
  let loading: Promise<RequestSigner> | undefined;
  return async (request, host) => {
    loading ??= loadSigner(region);
    return (await loading)(request, host);
  };
}

async function loadSigner(region: string): Promise<RequestSigner> {
  const { AwsSigv4Signer } = await import('@opensearch-project/opensearch/aws-v3');
  const { defaultProvider } = await import('@aws-sdk/credential-provider-node');
  // It remembers the credentials, and renews them before they expire.
  const getCredentials = defaultProvider({ clientConfig: { region } });
  const { buildSignedRequestObject } = AwsSigv4Signer({ region, getCredentials });
  return async (request, host) => {
    const credentials = await getCredentials().catch((error: Error) => {
      throw new Error(`there are no AWS credentials to sign with: ${error.message}`);
    });
    const auth = { credentials, region, service: 'es' };
    const signed = buildSignedRequestObject({ ...request, headers: { ...request.headers, host }, auth });
    const { path, headers } = signed as unknown as HostRequest;
    return { ...request, path, headers };
  };
}
