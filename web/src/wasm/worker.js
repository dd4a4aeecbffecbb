// Runs jobs off the main thread.

import { perform } from './jobs.js';

addEventListener('message', async ({ data: { module, job } }) => {
  const reply = await perform(module, job);
  const value = 'value' in reply ? reply.value : {};
  const arrays = [value, value.data?.bytes, value.sheet?.bytes].filter(ArrayBuffer.isView);
  postMessage(reply, { transfer: arrays.map((array) => array.buffer) });
});
