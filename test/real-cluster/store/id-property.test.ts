import { describeIdProperty } from '../../basket/id-property.ts';
import { clusterBackend, LAYOUTS, mirrorBackend } from './backend.ts';

for (const layout of LAYOUTS) describeIdProperty(layout, clusterBackend(layout), { documentsEnabled: true });
describeIdProperty('mirrored items', mirrorBackend('items'));
