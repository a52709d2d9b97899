FROM node:22-bookworm-slim AS build
WORKDIR /src
COPY . .
RUN npm ci --include=dev && npm pack --ignore-scripts --pack-destination /tmp
# The package's own files, with the lockfile's versions of what they need to run.
WORKDIR /app
RUN tar -xzf /tmp/almoner-*.tgz --strip-components=1 \
  && cp /src/package-lock.json . \
  && npm ci --omit=dev --ignore-scripts

FROM node:22-bookworm-slim
WORKDIR /app
COPY --from=build /app .
RUN install -d -o node -g node /data && ln -s /app/bin/almoner.mjs /usr/local/bin/almoner
ENV ALMONER_DATA_DIR=/data
USER node
EXPOSE 3000
CMD ["almoner", "start"]
