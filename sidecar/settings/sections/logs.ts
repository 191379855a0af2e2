import { flag, oneOf, setting, text } from './setting.ts';

const level = oneOf(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
  all: 'trace',
  warning: 'warn',
  off: 'silent',
});

export const LOGS_SETTINGS = {
  indexingLogLevel: setting('indexing.log.level', level, 'warn', 'The least level logged about writes.'),
  searchingLogLevel: setting('searching.log.level', level, 'warn', 'The least level logged about searches.'),
  indexingLogFile: setting(
    'indexing.log.file',
    text,
    '',
    'A file for the log about writes, in place of standard output.',
  ),
  searchingLogFile: setting(
    'searching.log.file',
    text,
    '',
    'A file for the log about searches, in place of standard output.',
  ),
  logBodies: setting(
    'safe.to.output.index.request.data',
    flag,
    false,
    'Log the text of a refused basket beside the reason.',
  ),
  logReplies: setting(
    'searching.response.debug.output.enabled',
    flag,
    false,
    'Log every search with its reply, whatever the level.',
  ),
};
