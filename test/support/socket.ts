import { connect } from 'node:net';

/** Sends raw text, then `drip` again and again until a reply comes, and returns all that came before the close. */
export function converse(url, text, drip = ''): Promise<string> {
  return new Promise((resolve) => {
    let reply = '';
    const socket = connect(Number(new URL(url).port), '127.0.0.1');
    // Written at once, as a drip that came before it would spoil the request line.
    socket.write(text);
    const timer = setInterval(() => reply === '' && drip !== '' && socket.write(drip), 30);
    socket.setEncoding('utf8').on('data', (chunk) => (reply += chunk));
    socket
      .on('error', () => {})
      .on('close', () => {
        clearInterval(timer);
        resolve(reply);
      });
  });
}
