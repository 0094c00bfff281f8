FROM node:22-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
COPY tests/package.json tests/
# The workspace holds only the test and lint tools.
RUN npm ci --workspaces=false --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --workspaces=false --ignore-scripts

FROM node:22-slim
WORKDIR /app
COPY --from=build /app/package.json /app/schema.graphql ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN install -d -o node -g node /data
USER node
# Listening beyond loopback needs a key, so first run this image with `keys create --role admin`.
ENV NODE_ENV=production XYLEM_HOST=0.0.0.0 XYLEM_DATA=/data
VOLUME /data
EXPOSE 4000
# Kubernetes and Docker's links may set XYLEM_PORT to an address, which Xylem ignores.
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:' + (Number(process.env.XYLEM_PORT) || 4000) + '/healthz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["node", "dist/services/cli/main.js"]
CMD ["serve"]
