import { expect, it, onTestFinished } from 'vitest';
import { openCluster } from '../../../sidecar/cluster/cluster.ts';
import { DEFAULTS } from '../../../sidecar/settings/table.ts';
import { checkMappings, checkTemplates } from '../../../sidecar/store/opensearch/diagnosis.ts';
import { mergeScriptId } from '../../../sidecar/store/opensearch/documents/merge-script.ts';
import { Rest } from '../../../sidecar/store/opensearch/requests/rest.ts';
import { NO_LOGS } from '../../support/backend.ts';
import { clusterBackend, indicesOf, operator, setTemplate } from './backend.ts';

it('lists every fault of mappings and templates with its cure, and changes nothing', async () => {
  const backend = clusterBackend('items');
  const settings = { ...DEFAULTS, ...backend.isolate(), documentsEnabled: true };
  const { indexPrefix: prefix } = settings;
  const cluster = openCluster(settings, NO_LOGS.service);
  const script = `/_scripts/${mergeScriptId(settings)}`;
  onTestFinished(async () => {
    await Promise.all([cluster.close(), backend.discard(settings), operator('DELETE', script)]);
  });
  const rest = new Rest(cluster.client, settings);
  const found = async (check, changed = {}) =>
    (await check(rest, { ...settings, ...changed }))
      .map(({ problem, cure }) => `${problem} | ${cure}`)
      .sort();
  expect([await found(checkMappings), await found(checkTemplates)]).toEqual([[], []]);
  expect(await indicesOf(`*${prefix}*`)).toEqual([]);
  expect((await operator('GET', script)).found).toBe(false);

  await operator('PUT', `/${prefix}-2020`);
  await operator('POST', `/${prefix}-2020/_close`);
  await operator('PUT', `/${prefix}-2021`, { mappings: { properties: { date: { type: 'text' } } } });
  await setTemplate({ settings }, { mappings: { properties: { id: { type: 'text' } } } });
  await operator('PUT', `/${prefix}-2022`);
  await operator('PUT', script, { script: { lang: 'painless', source: 'ctx.op = "none"' } });
  expect(await found(checkMappings, { indexAlias: `${prefix}_live` })).toEqual(
    [
      /_live .* points at no index. \| Add/,
      /-2020 is closed. \| Open/,
      /-2021 maps date as text.* \| .*_reindex/,
      /-2022 maps id as text.* \| .*_reindex/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
  expect(await found(checkTemplates)).toEqual([
    expect.stringMatching(/maps id as text.* \| Correct or delete the template own-/),
    expect.stringMatching(/script .* is another program's. \| Delete/),
  ]);
});
