import crisptex from 'crisptex/vite';

export default { base: './', plugins: [crisptex()], build: { chunkSizeWarningLimit: 1000 } };
