import { count, flag, integer, list, matching, oneOf, setting, text } from './setting.ts';

const path = matching(/^\/\S*$/, 'a path that starts with /');
const timeUnit = oneOf(['millis', 'secs', 'mins', 'hours', 'days'], {
  ms: 'millis',
  milli: 'millis',
  milliseconds: 'millis',
  s: 'secs',
  sec: 'secs',
  seconds: 'secs',
  m: 'mins',
  min: 'mins',
  minutes: 'mins',
  h: 'hours',
  hour: 'hours',
  d: 'days',
  day: 'days',
});

export const CLUSTER_CONNECTIONS_SETTINGS = {
  hosts: setting(
    'elastic.search.http.hosts',
    list,
    ['http://127.0.0.1:9200'],
    'The nodes to start from (`--opensearch`). Setting it selects the cluster.',
  ),
  defaultPort: setting(
    'elastic.search.http.default.port',
    integer(1, 65_535),
    9200,
    'The port of a host that names none.',
  ),
  hostPolicy: setting(
    'elastic.search.http.host.policy',
    oneOf(['round-robin', 'prefer-local']),
    'round-robin',
    '`prefer-local` uses the first configured host while it is up.',
  ),
  username: setting('elastic.search.http.username', text, '', 'The user, for basic authentication.'),
  password: setting('elastic.search.http.password', text, '', "That user's password."),
  caFile: setting(
    'elastic.search.http.ca.file',
    text,
    '',
    "A PEM file of the authorities that signed the nodes' certificates.",
  ),
  clientCertFile: setting(
    'elastic.search.http.client.cert.file',
    text,
    '',
    'A PEM file of the certificate that the sidecar shows to the nodes, with any intermediate ones.',
  ),
  clientKeyFile: setting(
    'elastic.search.http.client.key.file',
    text,
    '',
    "A PEM file of that certificate's private key, unless the certificate's file holds it.",
  ),
  clientKeyPassphrase: setting(
    'elastic.search.http.client.key.passphrase',
    text,
    '',
    'The passphrase of that key, if it is encrypted.',
  ),
  awsRegion: setting(
    'elastic.search.http.aws.region',
    matching(/^([a-z]+(-[a-z]+)+-\d+)?$/, 'an AWS region such as eu-west-1'),
    '',
    'Setting it signs requests for Amazon OpenSearch Service in that region, and turns sniffing off.',
  ),
  requestTimeoutMs: setting(
    'elastic.search.http.request.timeout.ms',
    count,
    5000,
    'How long a request may take.',
  ),
  connectTimeoutMs: setting(
    'elastic.search.http.connect.timeout.ms',
    count,
    2000,
    'How long connecting may take.',
  ),
  retries: setting(
    'elastic.search.http.no.of.retries',
    integer(0, 100),
    2,
    'How many more times a failed request is tried.',
  ),
  compression: setting('elastic.search.http.compression.enabled', flag, false, 'Gzip requests and replies.'),
  multiSearchPath: setting(
    'elastic.search.http.multisearch.endpoint',
    path,
    '/_msearch',
    'The path for searches.',
  ),
  multiGetPath: setting(
    'elastic.search.http.multiget.endpoint',
    path,
    '/_mget',
    'The path for fetching documents.',
  ),
  sniffing: setting(
    'elastic.search.http.nodesniffing.enabled',
    flag,
    true,
    'Ask the cluster for its other nodes.',
  ),
  sniffPath: setting(
    'elastic.search.http.nodesniffing.endpoint',
    path,
    '/_nodes/http',
    'The path that lists the nodes.',
  ),
  sniffInterval: setting(
    'elastic.search.http.nodesniffing.retry.interval',
    count,
    15,
    'The time between sniffs.',
  ),
  sniffIntervalUnit: setting(
    'elastic.search.http.nodesniffing.retry.interval.unit',
    timeUnit,
    'mins',
    'The unit of that time.',
  ),
  sniffRequestTimeoutMs: setting(
    'elastic.search.http.nodesniffing.request.timeout.ms',
    count,
    15_000,
    'How long a sniff may take.',
  ),
  sniffConnectTimeoutMs: setting(
    'elastic.search.http.nodesniffing.connect.timeout.ms',
    count,
    5000,
    'How long connecting for a sniff may take.',
  ),
  sniffRetries: setting(
    'elastic.search.http.nodesniffing.no.of.retries',
    integer(0, 100),
    1,
    'How many more times a failed sniff is tried.',
  ),
};
