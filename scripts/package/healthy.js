#!/usr/bin/env node
// The container's health check: it exits with 0 if the sidecar in this container is ready to answer searches.
// A slim image has no curl. The certificate, if there is one, is for the public name, so it is not verified.
import http from 'node:http';
import https from 'node:https';

const { RELATED_ITEM_SERVER_PORT: port, RELATED_ITEM_SECURITY_TLS_CERT_FILE: certificate } = process.env;

(certificate ? https : http)
  .get(
    { host: '127.0.0.1', port: port || 8080, path: '/health/ready', rejectUnauthorized: false },
    (reply) => {
      process.exitCode = reply.statusCode === 200 ? 0 : 1;
      reply.pipe(process.stdout);
    },
  )
  .on('error', (error) => {
    console.log(`The sidecar does not answer: ${error.message}`);
    process.exitCode = 1;
  });
