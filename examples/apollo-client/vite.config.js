export default {
  server: { proxy: { '/graphql': { target: process.env.XYLEM_URL ?? 'http://127.0.0.1:4000', ws: true } } },
};
